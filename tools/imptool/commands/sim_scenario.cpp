#include "sim_scenario.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <set>

#include "inputs/network_option.hpp"

namespace imptool::sim {
namespace {

/// Multiplies a count. A product that is too large becomes the largest count, which means "without
/// end".
std::uint64_t repeated(std::uint64_t count, std::uint64_t times) noexcept {
  return count > UINT64_MAX / times ? UINT64_MAX : count * times;
}

void warn_of_isolated_hosts(const imp::link::Scenario& scenario, Console& console) {
  if (scenario.network.lines.empty()) return;
  std::set<std::uint16_t> joined;
  for (const imp::link::Line& line : scenario.network.lines) joined.insert({line.from, line.to});
  for (const imp::link::HostSpec& host : scenario.hosts) {
    if (joined.contains(host.address.imp)) continue;
    console.warn(fmt::format(
        "no line leads to IMP {}, so host {} reaches no other IMP{}", host.address.imp, host.name,
        scenario.recording ? "; in a network file, a host of that name stands in for it" : ""));
  }
}

}  // namespace

std::optional<imp::link::Scenario> load_scenario(const std::string& network_path,
                                                 const Captures& replay, std::uint64_t repeat,
                                                 Console& console) {
  const bool replays = !replay.paths.empty();
  if (replays && repeat != 1) {
    throw UsageError("a recording is played once; --repeat is for other traffic");
  }
  if (!replays && !replay.addresses.empty()) throw UsageError("--address is for --replay");
  std::optional<imp::link::Scenario> scenario;
  if (std::error_code absent; network_path.empty()) {
    scenario = imp::link::december_1969();
    if (replays) {
      scenario = imp::link::Scenario{
          .network = {.imp = {replay.read.decode.era},
                      .bits_per_second = imp::link::default_line_bits_per_second}};
    }
  } else if (!std::filesystem::exists(network_path, absent)) {
    scenario = imp::link::named_scenario(network_path);
    if (scenario && replays) scenario = imp::link::Scenario{.network = scenario->network};
  }
  if (!scenario) {
    using Use = imp::config::NetworkUse;
    const auto file =
        load_network({network_path}, replays ? Use::replay : Use::simulation, console);
    if (!file) return std::nullopt;
    scenario = file->scenario;
  }
  if (replays) {
    auto recording = read_recording(replay, console);
    if (!recording) return std::nullopt;
    scenario = with_recording(std::move(*scenario), std::move(*recording));
  }
  warn_of_isolated_hosts(*scenario, console);
  for (auto& traffic : scenario->traffic) traffic.count = repeated(traffic.count, repeat);
  for (auto& stream : scenario->streams) stream.bytes = repeated(stream.bytes, repeat);
  return scenario;
}

}  // namespace imptool::sim
