// A simulated host's NCP, and the streams that it serves.
#pragma once

#include "imp/link/stream.hpp"
#include "imp/message/names.hpp"

namespace imp::link {

struct Ncp {
  explicit Ncp(const host::Options& options) : host(options) {}

  /// Returns when it next has work of its own.
  std::optional<Time> work(Time now) {
    host.advance(now);
    const auto next_start = streams.work(now, host);
    return earliest(next_start, host.next_deadline());
  }

  /// False for a message that belongs to other traffic.
  bool take(Time now, WordSize size, const Leader& leader, BitView wire) {
    if (names_a_host(leader) &&
        (leader.link > host::last_link || !streams.has_peer(leader.address))) {
      return false;
    }
    host.take(now, {.bits = pack(size, unpack(size, wire)), .padding = Padding::hardware});
    return true;
  }

  host::Host host;
  Streams streams;
};

}  // namespace imp::link
