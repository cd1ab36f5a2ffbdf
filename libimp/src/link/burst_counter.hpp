// Bounds how often the IMP does something that a host may answer, and so cause again.
#pragma once

#include <chrono>
#include <cstdint>

#include "imp/message/record.hpp"

namespace imp::link {

/// Counts the events of a burst, which ends when ten seconds pass without one.
class BurstCounter {
 public:
  /// Counts an event, and returns how many the burst has had, with this one.
  std::uint64_t count(Time now) noexcept {
    if (now >= burst_end_) length_ = 0;
    burst_end_ = now + std::chrono::seconds(10);
    return ++length_;
  }
  void reset() noexcept { length_ = 0; }

 private:
  Time burst_end_ = Time::min();
  std::uint64_t length_ = 0;
};

}  // namespace imp::link
