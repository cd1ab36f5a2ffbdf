// What the directors share for dealing in messages: naming the remote host, and making up messages
// that look like the recorded ones.
#pragma once

#include "imp/host/switchboard.hpp"
#include "imp/link/subnet.hpp"
#include "imp/replay/director.hpp"

namespace imp::replay {

using link::after;

/// The most messages and commands of a peer's that may wait to be dealt with.
inline constexpr std::size_t max_backlog = 4096;

/// One NCP that we talk to: the host link that leads to it, and the address in the leaders there.
/// If we play a host, that is the NCP's own address. If we play the IMP, it is that of the host
/// whom the peer is talking to, and for whom we speak.
struct Remote {
  std::size_t host_link;
  HostAddress address;

  friend auto operator<=>(const Remote&, const Remote&) = default;
};

/// How one side writes its regular messages on one host link.
struct MessageFormat {
  /// A leader to copy the form and the flags from.
  Leader leader{};
  /// The 16-bit words after a long leader.
  unsigned leader_padding = 0;
  /// Whether a message ends in the IMP's padding, rather than in zeros up to a 16-bit word.
  bool is_padded = false;

  /// The format of a decoded regular message.
  static MessageFormat of(const Decoded& decoded) {
    return {*decoded.leader, decoded.leader_padding, decoded.boundary == Boundary::padding};
  }
  /// Makes a regular message in this format.
  [[nodiscard]] Record compose(HostAddress address, std::uint8_t link, BitView text) const;
};

/// Gives a live message the channel and the direction that a `Decoder` goes by.
void set_origin(Record& message, const Context& context, host::From from, std::size_t host_link);

/// The RFNM ("ready for next message") with which an IMP would acknowledge this message.
Leader rfnm_for(const Leader& message);

}  // namespace imp::replay
