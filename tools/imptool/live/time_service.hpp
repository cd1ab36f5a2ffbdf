// The time service of RFC 738, which has no ICP: the first connection carries the answer.
#pragma once

#include "live_host.hpp"

namespace imptool {

inline constexpr std::uint32_t time_socket = 37;

/// Runs the live host until it has printed that host's date and time, or told why not.
void ask_time(LiveHost& live, imp::HostAddress peer, imp::Time timeout, Console& console,
              const std::string& whom);

}  // namespace imptool
