/// @file
/// Lines between IMPs, and how a message crosses one: as packets, each in its turn. `Network` and
/// the ns-3 adapter are built from these parts, and a `Subnet` of your own may be. None does I/O or
/// has a clock.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "imp/link/results.hpp"
#include "imp/link/routes.hpp"
#include "imp/link/subnet.hpp"

namespace imp::link {

/// The rate of the ARPANET's usual line.
inline constexpr std::uint64_t default_line_bits_per_second = 50'000;
/// The length of the routing message that each IMP sent regularly on each of its lines (RFC 619,
/// RFC 635). Here it only takes up the line's time.
inline constexpr std::size_t routing_message_bits = 1160;
/// The time between two routing messages on a line of 50 kbit/s or more.
inline constexpr Time routing_interval = std::chrono::milliseconds(640);
/// The delay that is assumed for a telephone circuit, with its detours and repeaters. It amounts to
/// 100,000 miles a second.
inline constexpr Time delay_per_mile = std::chrono::microseconds(10);

/// @cond PLUMBING

/// The time between two routing messages on a line of this rate. On a slow line it is longer, so
/// that they take the same share of the line, and do not crowd all else out.
Time routing_period_at(std::uint64_t bits_per_second) noexcept;

/// Whether the packet is still of use after waiting from `now` to `until`. A reply always is, a
/// regular message until its expiry, and an uncontrolled one for a second.
bool can_wait(const Packet& packet, Time now, Time until) noexcept;

/// @endcond

/// How many bits a packet takes on a line: `packet_overhead_bits`, its text, and in a message's
/// last packet the padding.
std::size_t line_bits(const Packet& packet) noexcept;

/// Cuts a message into packets, and calls `send(Packet)` with each in order. It leaves out those
/// that `Transit::packets_ahead` says have gone already.
template <class Send>
void split(Transit&& transit, Send send) {
  const auto last = static_cast<std::uint8_t>(packet_count(transit.text.bit_count()) - 1);
  if (last == 0) return send(Packet{std::move(transit), 0, true});
  const BitString text = std::move(transit.text);
  transit.text = {};
  for (std::uint8_t index = transit.packets_ahead; index <= last; ++index) {
    Packet packet{transit, index, index == last};
    packet.transit.text.assign(packet_text(text, index));
    send(std::move(packet));
  }
}

/// Puts packets together into messages again, at one destination IMP. It undoes `split`.
class Joiner {
 public:
  /// Takes a packet, and returns the whole message if this completes it. Each source host's packets
  /// must come in order. A message that lacks a packet is dropped silently, and its source's
  /// timeout tells the sender.
  std::optional<Transit> add(Packet&& packet);

 private:
  struct Partial {
    std::uint32_t serial = 0;
    unsigned next_index = 0;
    BitString text;
  };

  /// One entry a source is enough, since a host sends one message at a time.
  std::map<HostAddress, Partial> by_source_;
};

/// A time in which a line is down, and carries nothing.
struct Break {
  Time start;  ///< When the line goes down.
  Time end;    ///< When it is up again.
  /// When the packets that wait for it are routed again: at `end`, or earlier if the line is
  /// declared dead.
  Time retry;
};

/// Decides when each packet has one direction of a line. Packets take it in the order in which they
/// came, with a routing message between two of them whenever one is due. It keeps only times, and
/// no packets.
class LineQueue {
 public:
  /// The time for which one packet has the line, without the line's delay.
  struct Slot {
    Time start;  ///< When its first bit leaves.
    Time end;    ///< When its last bit has left.
  };

  /// Makes an idle queue for a line of this rate, where 0 means no limit. `breaks` must be in
  /// order, and must outlive the queue. No routing message is sent during one, but it is the caller
  /// who must keep packets out of them.
  explicit LineQueue(std::uint64_t bits_per_second = 0,
                     std::span<const Break> breaks = {}) noexcept;

  /// The times when the line is down, as they were given.
  [[nodiscard]] std::span<const Break> breaks() const noexcept { return breaks_; }

  /// Gives a packet that comes now the next free time on the line. Nothing, and the packet is lost,
  /// if its message would have expired by then, or if it is uncontrolled and would wait over a
  /// second.
  std::optional<Slot> reserve(Time now, const Packet& packet);
  /// When the packet's last bit would leave, if `reserve` were called now.
  Time next_end(Time now, const Packet& packet) noexcept;
  /// Counts toward `LineResult::max_queue` a packet that waits from `now` to `until` without a
  /// slot, as during a break. `reserve` counts its own packets.
  void count_waiting(Time now, Time until);
  /// How busy the line was from time 0 to `until`, which must not be before the last call's time.
  /// The IMPs' numbers in the result are left 0.
  [[nodiscard]] LineResult result(Time until) const;

 private:
  /// Gives the line to the routing messages that are due, and returns when a packet that comes now
  /// could start.
  Time send_routing(Time now) noexcept;

  std::uint64_t bits_per_second_;
  Time routing_time_;
  Time routing_period_;
  Time next_routing_;
  /// When the line has sent all that it has been given.
  Time free_ = Time::min();
  std::span<const Break> breaks_;
  Time packet_time_{};
  std::uint64_t packets_ = 0;
  std::size_t max_queue_ = 0;
  std::vector<Time> waits_;     // When each packet that had to wait leaves, earliest first.
  std::size_t waits_over_ = 0;  // How many of those have left.
};

/// A line between two IMPs, which carries packets both ways at once.
struct Line {
  /// The number of the IMP at one end.
  std::uint16_t from = 0;
  /// The number of the IMP at the other end.
  std::uint16_t to = 0;
  /// The rate in each direction, or 0 for no limit.
  std::uint64_t bits_per_second = default_line_bits_per_second;
  /// How long a bit takes from one end to the other.
  Time delay{};
};

}  // namespace imp::link
