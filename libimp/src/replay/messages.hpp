// Messages that a replay makes up itself, in the style of those that it plays.
#pragma once

#include "imp/host/switchboard.hpp"
#include "imp/link/subnet.hpp"
#include "imp/replay/director.hpp"

namespace imp::replay {

using link::after;

/// The most messages and commands of a peer's that may wait to be dealt with.
inline constexpr std::size_t max_backlog = 4096;

/// The NCP at the other end: which of our links leads to it, and the host that leaders there name.
struct Remote {
  std::size_t host_link;
  HostAddress address;

  friend auto operator<=>(const Remote&, const Remote&) = default;
};

/// How one side writes its messages on one link.
struct MessageFormat {
  Leader leader{};
  unsigned leader_padding = 0;
  bool is_padded = false;

  static MessageFormat of(const Decoded& decoded) {
    return {*decoded.leader, decoded.leader_padding, decoded.boundary == Boundary::padding};
  }
  [[nodiscard]] Record compose(HostAddress address, std::uint8_t link, BitView text) const;
};

/// Gives a live message the channel and the direction that a `Decoder` goes by.
void set_origin(Record& message, const Context& context, host::From from, std::size_t host_link);

/// What an IMP would answer.
Leader rfnm_for(const Leader& message);

}  // namespace imp::replay
