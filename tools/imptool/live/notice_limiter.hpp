// Standard error, for a command that runs live.
#pragma once

#include <poll.h>
#include <unistd.h>

#include <utility>

#include "io/console.hpp"

namespace imptool {

/// Prints notices, but drops them past 300 a minute, and while standard error would block. So a
/// noisy peer cannot fill a disk, and a log that nobody reads cannot stall the other hosts.
class NoticeLimiter {
 public:
  explicit NoticeLimiter(Console& console) : console_(console) {}

  void post(imp::Severity severity, const std::string& text) {
    if (const auto now = std::chrono::steady_clock::now(); now >= period_end_) {
      period_end_ = now + std::chrono::minutes(1);
      shown_ = 0;
    }
    pollfd log{STDERR_FILENO, POLLOUT, 0};
    if (shown_ == max_per_minute || poll(&log, 1, 0) != 1) {
      ++withheld_;
      return;
    }
    ++shown_;
    tell_withheld();
    if (severity == imp::Severity::note) return console_.say(text);
    console_.warn(text);
  }

  /// Says how many notices were dropped since this was last said, if any were.
  void tell_withheld() {
    if (withheld_ != 0) console_.say(counted(std::exchange(withheld_, 0), "notice") + " not shown");
  }

 private:
  static constexpr unsigned max_per_minute = 300;

  Console& console_;
  std::chrono::steady_clock::time_point period_end_;
  unsigned shown_ = 0;
  std::uint64_t withheld_ = 0;
};

}  // namespace imptool
