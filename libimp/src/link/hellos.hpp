// How the two IMPs of a line notice its outages. Each sends the other a hello at regular times, and
// learns that the line is down only by missing some. docs/timing.md has the rules.
#pragma once

#include <vector>

#include "imp/link/packets.hpp"

namespace imp::link {

/// A stretch of time, which ends just before `end`.
struct Interval {
  Time start;
  Time end;
};

/// The times that these intervals cover, in order, with a gap between any two.
std::vector<Interval> merged(std::vector<Interval> intervals);

/// What a line's outages amount to.
struct LineHistory {
  std::vector<Break> breaks;
  /// When no route takes the line.
  std::vector<Interval> withdrawals;
};

/// The history of a line that is down at these times. A hello is due at each multiple of `period`,
/// and is missed if the line is down just then.
LineHistory follow_hellos(std::vector<Interval> down, Time period);

}  // namespace imp::link
