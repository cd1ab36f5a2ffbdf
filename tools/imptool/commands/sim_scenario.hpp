// What `sim` runs: a network by its name or from a file, and perhaps a capture as its traffic.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "imp/link/simulation.hpp"
#include "inputs/replay_source.hpp"

namespace imptool::sim {

/// The scenario to run, with its traffic `repeat` times over. If an input is bad, the error is
/// reported and nothing is returned.
std::optional<imp::link::Scenario> load_scenario(const std::string& network_path,
                                                 const Captures& replay, std::uint64_t repeat,
                                                 Console& console);

}  // namespace imptool::sim
