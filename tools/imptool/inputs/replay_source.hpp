// The capture of `sim --replay`.
#pragma once

#include "capture_analysis.hpp"
#include "imp/replay/recording.hpp"

namespace imptool {

/// Nothing, with the error told, if there is nothing to play.
std::optional<imp::link::Recording> read_recording(const Captures& captures, Console& console);

}  // namespace imptool
