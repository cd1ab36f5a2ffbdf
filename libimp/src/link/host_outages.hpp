// The outages that a scenario's hosts feel: their own, and their IMPs'.
#pragma once

#include <algorithm>
#include <tuple>

#include "imp/link/scenario.hpp"

namespace imp::link {

/// An outage begins or ends for one host.
struct HostChange {
  /// Changes at one instant are made in this order, so that a host stays down between two outages
  /// that touch.
  enum class Kind : std::uint8_t { host_down, imp_down, host_up, imp_up };

  Time time;
  Kind kind;
  std::size_t host;
};

/// Every change of the scenario, the latest first, so that the next can be popped from the back.
inline std::vector<HostChange> changes_of(const Scenario& scenario) {
  using enum HostChange::Kind;
  std::vector<HostChange> changes;
  for (const Outage& outage : scenario.network.outages) {
    for (std::size_t i = 0; outage.part != Outage::Part::line && i < scenario.hosts.size(); ++i) {
      const HostAddress address = scenario.hosts[i].address;
      const bool is_hosts = outage.part == Outage::Part::host;
      if (is_hosts ? address != outage.host : address.imp != outage.imp) continue;
      changes.push_back({outage.start, is_hosts ? host_down : imp_down, i});
      if (outage.end == Time::max()) continue;
      changes.push_back({outage.end, is_hosts ? host_up : imp_up, i});
    }
  }
  std::ranges::sort(changes, std::greater(), [](const HostChange& change) {
    return std::tuple(change.time.count(), change.kind, change.host);
  });
  return changes;
}

}  // namespace imp::link
