// Reads the capture whose messages `sim --replay` sends.
#pragma once

#include "capture_analysis.hpp"
#include "imp/replay/recording.hpp"

namespace imptool {

/// The messages to play. If there are none, the error is reported and nothing is returned.
std::optional<imp::link::Recording> read_recording(const Captures& captures, Console& console);

}  // namespace imptool
