// One run of a simulation, as every view of it gets it.
#pragma once

#include <chrono>
#include <string_view>
#include <vector>

#include "imp/link/simulation.hpp"

namespace imptool::sim {

inline constexpr std::string_view partial_notice = "interrupted, so the results are partial";

/// How one stream, a transfer over an NCP connection, went.
struct StreamResult {
  /// The hosts' names.
  std::string_view from{};
  std::string_view to{};
  imp::link::Stream stream{};
  imp::link::StreamOutcome outcome{};
};

/// A scenario and its results. `is_partial` says that it was interrupted.
struct Run {
  const imp::link::Scenario& scenario;
  imp::link::Outcome outcome{};
  imp::link::Results results{};
  std::vector<StreamResult> streams{};
  bool is_partial = false;

  /// Whether any traffic was sent or dropped. The messages that carry streams do not count.
  [[nodiscard]] bool has_messages() const noexcept { return outcome.sent + outcome.dropped != 0; }

  /// The outages that began before the run ended.
  [[nodiscard]] std::vector<imp::link::Outage> outages() const {
    std::vector<imp::link::Outage> begun = scenario.network.outages;
    std::erase_if(begun, [this](const auto& outage) { return outage.start > results.duration; });
    return begun;
  }
};

inline double in_seconds(imp::Time time) noexcept {
  return std::chrono::duration<double>(time).count();
}

inline double in_milliseconds(imp::Time time) noexcept {
  return std::chrono::duration<double, std::milli>(time).count();
}

}  // namespace imptool::sim
