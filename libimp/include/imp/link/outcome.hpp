/// @file
/// The counts of what became of a simulation's messages.
#pragma once

#include <cstdint>

#include "imp/message/record.hpp"

namespace imp::link {

/// How many regular messages of a run were sent, delivered and answered. The messages of an NCP
/// `Stream` are not counted.
struct Outcome {
  /// Messages that hosts have sent.
  std::uint64_t sent = 0;
  /// Messages that hosts have received, the `wrong` ones included.
  std::uint64_t delivered = 0;
  /// Messages that arrived with another text than was sent, twice, or out of order.
  std::uint64_t wrong = 0;
  /// Messages that got an RFNM, the IMP's acknowledgement.
  std::uint64_t rfnms = 0;
  /// Messages that got a failure reply in place of an RFNM.
  std::uint64_t failures = 0;
  /// The time of the last delivery or reply.
  Time duration{};
  /// Messages acknowledged by an IMP's fake hosts. They count in `rfnms`, and not in `delivered`.
  std::uint64_t discarded = 0;
  /// Messages of a recording that were not sent, since their turn never came.
  std::uint64_t unsent = 0;
  /// Messages that were left without a reply, since the sender or its IMP went down.
  std::uint64_t unanswered = 0;
  /// Messages that were never sent: the host's queue was full, the host was down, or the run's time
  /// was up.
  std::uint64_t dropped = 0;
  /// Replies that no message awaited. An IMP that works gives none.
  std::uint64_t stray_replies = 0;
};

}  // namespace imp::link
