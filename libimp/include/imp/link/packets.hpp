// How messages cross lines: in packets, in turn, and by the fewest hops. `Network` and the ns-3
// adapter are both built from these. No I/O and no clock.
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

inline constexpr std::uint64_t default_line_bits_per_second = 50'000;
/// RFC 619 and RFC 635: each IMP sent one of these on each line.
inline constexpr std::size_t routing_message_bits = 1160;
inline constexpr Time routing_interval = std::chrono::milliseconds(640);
/// Assumed for a telephone circuit, with its detours and repeaters: 100,000 miles a second.
inline constexpr Time delay_per_mile = std::chrono::microseconds(10);

/// Between two routing messages. On a slow line they keep their share, rather than crowd all else
/// out.
Time routing_period_at(std::uint64_t bits_per_second) noexcept;

/// Whether the packet is still of use after waiting from `now` to `until`.
bool can_wait(const Packet& packet, Time now, Time until) noexcept;

/// With its framing, and in the last one the padding.
std::size_t line_bits(const Packet& packet) noexcept;

/// Calls `send(Packet)` for each packet that has not gone ahead.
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

/// Puts messages together again at their destination.
class Joiner {
 public:
  /// The message, if this completes it. After a lost packet nothing is said: the source's timeout
  /// tells its host.
  std::optional<Transit> add(Packet&& packet);

 private:
  struct Partial {
    std::uint32_t serial = 0;
    unsigned next_index = 0;
    BitString text;
  };

  /// A host sends one message at a time, and its packets keep their order.
  std::map<HostAddress, Partial> by_source_;
};

/// A time in which a line carries nothing.
struct Break {
  Time start;
  Time end;
  /// When what it has kept back is routed again: at its end, or once the line is declared dead.
  Time retry;
};

/// One direction of a line. Packets take it in the order in which they came, with a routing message
/// between two of them whenever one is due.
class LineQueue {
 public:
  struct Slot {
    Time start;
    Time end;
  };

  /// A rate of 0 means no limit. No routing message is sent in the breaks, which are in order and
  /// must outlive the queue; it is for `Topology` to keep packets out of them.
  explicit LineQueue(std::uint64_t bits_per_second = 0,
                     std::span<const Break> breaks = {}) noexcept;

  [[nodiscard]] std::span<const Break> breaks() const noexcept { return breaks_; }

  /// When the packet has the line. Nothing if it would wait until it is of no use.
  std::optional<Slot> reserve(Time now, const Packet& packet);
  /// When the slot would end that `reserve` gives.
  Time next_end(Time now, const Packet& packet) noexcept;
  /// For `max_queue`: a packet waits for the line. `reserve` counts its own.
  void count_waiting(Time now, Time until);
  /// From time 0 to `until`, which is not before the last call. It names no IMPs.
  [[nodiscard]] LineResult result(Time until) const;

 private:
  /// When a packet that comes now could start.
  Time send_routing(Time now) noexcept;

  std::uint64_t bits_per_second_;
  Time routing_time_;
  Time routing_period_;
  Time next_routing_;
  Time free_ = Time::min();
  std::span<const Break> breaks_;
  Time packet_time_{};
  std::uint64_t packets_ = 0;
  std::size_t max_queue_ = 0;
  std::vector<Time> waits_;     // When each packet that had to wait leaves, earliest first.
  std::size_t waits_over_ = 0;  // So many of those have left.
};

/// A two-way line.
struct Line {
  std::uint16_t from = 0;
  std::uint16_t to = 0;
  /// 0 for no limit.
  std::uint64_t bits_per_second = default_line_bits_per_second;
  Time delay{};
};

}  // namespace imp::link
