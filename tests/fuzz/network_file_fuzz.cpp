// A network file is refused, or it runs: every text exact, and every message answered.
#include "imp/config/network_file.hpp"

#include "fuzz.hpp"

FUZZ_TARGET(network_file) {
  imp::link::Scenario scenario;
  try {
    imp::Input input = imp::Input::from_memory({data, size});
    scenario = read_network_file(input, imp::config::NetworkUse::simulation).scenario;
  } catch (const imp::Error&) {
    return;
  }
  for (auto& traffic : scenario.traffic) traffic.count = std::min<std::uint64_t>(traffic.count, 40);
  const imp::link::Outcome outcome = simulate(scenario);
  fuzz::require(outcome.wrong == 0, "texts arrive bit for bit");
  fuzz::require(outcome.sent == outcome.rfnms + outcome.failures, "one reply each");
}
