// What an IMP reports as the status of a host that is down and has given no reason.
#pragma once

#include <cstdint>

namespace imp::link {

/// The host's ready line is down, and nobody knows when it will be back.
inline constexpr std::uint16_t ready_line_down_status = 0xffe1;
/// The host was too slow to take its messages, and nobody knows when it will be back.
inline constexpr std::uint16_t tardy_status = 0xffe2;

}  // namespace imp::link
