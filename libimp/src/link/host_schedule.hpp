// When each host of an event loop next has work.
#pragma once

#include <queue>
#include <vector>

#include "imp/message/record.hpp"

namespace imp::link {

/// Keeps one time for each host, and runs the hosts in the order of those times. Hosts are numbered
/// from 0, and of two that are due at one time, the lower goes first.
class HostSchedule {
 public:
  /// Makes the host due at this time, unless it is due earlier already.
  void wake_at(std::size_t host, Time time) {
    if (host >= times_.size()) times_.resize(host + 1, Time::max());
    if (time >= times_[host]) return;
    times_[host] = time;
    heap_.emplace(time, host);
  }

  /// When the first host is due, or `Time::max()` if none is.
  Time next() {
    while (!heap_.empty() && heap_.top().first != times_[heap_.top().second]) heap_.pop();
    return heap_.empty() ? Time::max() : heap_.top().first;
  }

  /// Calls `step(host)` for each host that is due by `now`. That must do all that the host can do,
  /// and return its next time. So a `wake_at` for the same host during its step is ignored.
  template <class Step>
  void run_due(Time now, Step step) {
    while (next() <= now) {
      const std::size_t host = heap_.top().second;
      heap_.pop();
      const std::optional<Time> again = step(host);
      times_[host] = Time::max();
      wake_at(host, again.value_or(Time::max()));
    }
  }

 private:
  using Entry = std::pair<Time, std::size_t>;

  /// When each host is due.
  std::vector<Time> times_;
  /// An entry whose time is not the one in `times_` has been replaced, and is skipped.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> heap_;
};

}  // namespace imp::link
