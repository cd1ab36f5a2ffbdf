// The clock that drives the state machines in real time.
#pragma once

#include <algorithm>
#include <chrono>

#include "imp/message/record.hpp"

namespace imp::net {

inline Time now() noexcept { return std::chrono::steady_clock::now().time_since_epoch(); }

/// Shortens a wait such as `Time::max()` to one that still never ends, and that can be added to
/// `now()` without overflow.
constexpr void make_addable(Time& wait) noexcept {
  wait = std::min<Time>(wait, std::chrono::years(100));
}

}  // namespace imp::net
