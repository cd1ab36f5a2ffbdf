// What an IMP reports as the status of a host that is down and has given no reason.
#pragma once

#include <cstdint>

namespace imp::link {

/// "Back at an unknown time", because the ready line is down, or because the host was tardy.
inline constexpr std::uint16_t ready_line_down_status = 0xffe1;
inline constexpr std::uint16_t tardy_status = 0xffe2;

}  // namespace imp::link
