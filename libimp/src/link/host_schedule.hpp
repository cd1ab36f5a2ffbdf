// When each host of an event loop next has work.
#pragma once

#include <queue>
#include <vector>

#include "imp/message/record.hpp"

namespace imp::link {

/// Hosts are numbered from 0. Of two that are due at one time, the lower goes first.
class HostSchedule {
 public:
  /// Of no effect if the host has an earlier one.
  void wake_at(std::size_t host, Time time) {
    if (host >= times_.size()) times_.resize(host + 1, Time::max());
    if (time >= times_[host]) return;
    times_[host] = time;
    heap_.emplace(time, host);
  }

  /// `Time::max()` if there is none.
  Time next() {
    while (!heap_.empty() && heap_.top().first != times_[heap_.top().second]) heap_.pop();
    return heap_.empty() ? Time::max() : heap_.top().first;
  }

  /// Calls `step(host)` for all that are due by `now`. That does all that the host can do, and
  /// returns its next time, so a wake of the same host meanwhile needs no appointment.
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

  std::vector<Time> times_;
  /// It may hold later ones that no longer count.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> heap_;
};

}  // namespace imp::link
