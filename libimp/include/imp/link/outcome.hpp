// What became of a simulation's messages.
#pragma once

#include <cstdint>

#include "imp/message/record.hpp"

namespace imp::link {

struct Outcome {
  std::uint64_t sent = 0;
  std::uint64_t delivered = 0;
  /// Delivered, but with another text, twice, or out of order.
  std::uint64_t wrong = 0;
  std::uint64_t rfnms = 0;
  std::uint64_t failures = 0;
  Time duration{};
  /// Sent to the IMPs' fake hosts, which show nothing of what they get.
  std::uint64_t discarded = 0;
  /// Recorded messages whose turn never came.
  std::uint64_t unsent = 0;
  /// Sent, and left without a reply since the sender or its IMP went down.
  std::uint64_t unanswered = 0;
  /// Never sent: the host's queue was full, the host was down, or the run's time was up.
  std::uint64_t dropped = 0;
  /// Replies that no message awaited. An IMP that works gives none.
  std::uint64_t stray_replies = 0;
};

}  // namespace imp::link
