// What the two IMPs of a line make of its outages, by the hellos that they miss.
#pragma once

#include <vector>

#include "imp/link/packets.hpp"

namespace imp::link {

/// A stretch of time, which ends just before `end`.
struct Interval {
  Time start;
  Time end;
};

/// The same times, in order, with a gap between any two stretches.
std::vector<Interval> merged(std::vector<Interval> intervals);

struct LineHistory {
  std::vector<Break> breaks;
  /// When no route takes the line.
  std::vector<Interval> withdrawals;
};

/// A hello is due at each multiple of `period`, and is missed if the line is down just then.
LineHistory follow_hellos(std::vector<Interval> down, Time period);

}  // namespace imp::link
