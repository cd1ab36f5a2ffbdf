// Reads the times that SIMH and tcpdump print at the start of a line.
#pragma once

#include <optional>
#include <string_view>

#include "imp/message/record.hpp"

namespace imp::capture {

/// Reads the times of one log in order, so that it can tell when a time of day has passed midnight.
class ClockReader {
 public:
  /// The time that `text` starts with: "08:33:23.185", "2026-12-20 08:33:23.185" or
  /// "1797755595.911". A time without a date counts from the midnight before the log began. One
  /// that is over 12 hours earlier than the time before it is taken to be on the next day.
  std::optional<Time> read(std::string_view text) noexcept;

 private:
  Time previous_{};
};

}  // namespace imp::capture
