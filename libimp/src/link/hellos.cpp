// Works out, from a line's outages, when its IMPs stop using it and when they start again.
#include "hellos.hpp"

#include <algorithm>

namespace imp::link {
namespace {

// How many hellos in a row change a line's state, in the IMP program of 1973.
constexpr Time::rep misses_to_withdraw = 3;
constexpr Time::rep misses_to_declare_dead = 5;
constexpr Time::rep hellos_to_restore = 12;

}  // namespace

std::vector<Interval> merged(std::vector<Interval> intervals) {
  std::ranges::sort(intervals, {}, &Interval::start);
  std::vector<Interval> result;
  for (const Interval& one : intervals) {
    if (result.empty() || result.back().end < one.start) result.push_back(one);
    result.back().end = std::max(result.back().end, one.end);
  }
  return result;
}

LineHistory follow_hellos(std::vector<Interval> down, Time period) {
  const auto time_of = [period](Time::rep hello) {
    return hello > Time::max() / period ? Time::max() : hello * period;
  };
  const auto first_from = [period](Time time) {
    return time <= Time(0) ? 1 : (time - Time(1)) / period + 1;
  };

  LineHistory history;
  Time::rep first_missed = 0;     // The first hello of the latest run of missed ones.
  Time::rep first_heard = 0;      // The first hello after that run.
  Time dead_until = Time::min();  // A line that was declared dead stays so until then.
  for (const auto& [start, end] : merged(std::move(down))) {
    Time retry = end;
    if (const Time::rep first = first_from(start); first < first_from(end)) {
      if (first != first_heard) first_missed = first;
      first_heard = first_from(end);
      const Time withdrawal = time_of(first_missed + misses_to_withdraw - 1);
      const Time declared_dead =
          time_of(first) <= dead_until ? start : time_of(first_missed + misses_to_declare_dead - 1);
      if (declared_dead < end) {
        retry = declared_dead;
        dead_until = time_of(first_heard + hellos_to_restore - 1);
        history.withdrawals.push_back({std::min(withdrawal, declared_dead), dead_until});
      } else if (withdrawal < end) {
        history.withdrawals.push_back({withdrawal, time_of(first_heard)});
      }
    }
    history.breaks.push_back({start, end, retry});
  }
  history.withdrawals = merged(std::move(history.withdrawals));
  return history;
}

}  // namespace imp::link
