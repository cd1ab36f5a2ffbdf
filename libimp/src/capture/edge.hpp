// A capture may begin or end at any packet, and so within a message.
#pragma once

#include <optional>

#include "imp/message/record.hpp"

namespace imp::capture {

/// A message's pieces follow each other quickly. So a piece that is far from the capture's start is
/// not one whose start was missed, and a message that stops far from the capture's end was given
/// up.
inline bool is_near_edge(std::optional<Time> piece, std::optional<Time> edge) noexcept {
  return !piece || !edge || distance(*piece, *edge) < std::chrono::seconds(2);
}

}  // namespace imp::capture
