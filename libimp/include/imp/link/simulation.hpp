/// @file
/// Runs a whole scenario in simulated time.
#pragma once

#include "imp/link/observer.hpp"

namespace imp::link {

/// Runs a scenario on the built-in `Network`, from time 0 until every message has its reply, or
/// until `Observer::before` ends it. Each text is checked on arrival. Throws `Error` for an
/// impossible scenario.
///
/// ```cpp
/// Scenario scenario;
/// scenario.hosts = {{.name = "Sigma 7", .address = {0, 1}, .word_size = WordSize(32)},
///                   {.name = "PDP-10", .address = {0, 4}, .word_size = WordSize(36)}};
/// scenario.network.lines = arpanet_lines("december-1969");
/// scenario.traffic = {{.from = 0, .to = 1, .min_bits = 8, .max_bits = 800, .count = 100}};
/// const auto print = [](const Results& results) {
///   std::cout << "mean round trip: " << results.totals.round_trip.mean.count() << " ns\n";
/// };
/// const Outcome outcome = simulate(scenario, {.on_results = print});
/// std::cout << outcome.delivered << " delivered, " << outcome.wrong << " wrong\n";
/// ```
Outcome simulate(const Scenario& scenario, const Observer& observer = {});

}  // namespace imp::link
