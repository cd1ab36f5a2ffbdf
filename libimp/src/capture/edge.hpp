// A capture may begin or end at any packet, and so within a message. Such a message is "at the
// edge" of the capture: it is incomplete, but the network is not at fault.
#pragma once

#include <optional>

#include "imp/message/record.hpp"

namespace imp::capture {

/// Whether a piece of a message came so near the capture's start or end that the rest may lie
/// outside the capture. A message's pieces follow each other quickly, so two seconds is ample. True
/// if either time is unknown.
inline bool is_near_edge(std::optional<Time> piece, std::optional<Time> edge) noexcept {
  return !piece || !edge || distance(*piece, *edge) < std::chrono::seconds(2);
}

}  // namespace imp::capture
