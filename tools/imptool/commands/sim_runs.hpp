// Running a scenario until it ends or is interrupted: once, or on every core for many seeds.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "io/console.hpp"
#include "views/sim/run.hpp"

namespace imptool::sim {

/// From here on SIGINT and SIGTERM end the runs early, and not the program.
void catch_interrupts();
bool is_interrupted() noexcept;

/// Runs the scenario until it ends or is interrupted. The observer's `before` may sleep, and its
/// answer is ignored. Statistics take time and memory, so `Run::results` stays empty unless they
/// are wanted.
Run run_once(const imp::link::Scenario& scenario, imp::link::Observer observer,
             bool wants_statistics);

/// Tells of whatever keeps the run from being whole and right.
void report_faults(const Run& run, const std::string& prefix, Console& console);

struct Seeds {
  std::uint64_t first = 0;
  std::uint64_t last = 0;
};

/// Reads "1-20", or one number. Throws `UsageError`.
Seeds parse_seeds(const std::string& text);

/// Runs the scenario once for each seed, on every core. Calls `take` in this thread, in the order
/// of the seeds. Once a run has been interrupted, no other is begun.
void run_seeds(const imp::link::Scenario& scenario, Seeds seeds, bool wants_statistics,
               Console& console, const std::function<void(const Run&)>& take);

}  // namespace imptool::sim
