// What lies between IMPs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "imp/codec/bits.hpp"
#include "imp/codec/padding.hpp"
#include "imp/message/leader.hpp"
#include "imp/message/record.hpp"

namespace imp::link {

// Both were first released in this namespace.
using imp::is_final_reply;  // NOLINT(misc-unused-using-decls)
using imp::packet_data_bits;

/// `Time::max()`, which means never, if the sum is more than that.
constexpr Time after(Time now, Time wait) noexcept {
  return now > Time(0) && wait > Time::max() - now ? Time::max() : now + wait;
}

/// What a packet costs besides its data (RFC 635).
inline constexpr std::size_t packet_overhead_bits = 168;

constexpr std::size_t packet_count(std::size_t text_bits) noexcept {
  return text_bits / packet_data_bits + 1;
}

/// The part of a text that one of its packets holds.
constexpr BitView packet_text(BitView text, std::size_t index) noexcept {
  return text.after_bytes(index * packet_data_bits / 8).first(packet_data_bits);
}

/// The handling type of a host that states none: messages of up to eight packets.
inline constexpr std::uint8_t default_handling = 7;

/// A message, or the reply to one, on its way from one IMP to another.
struct Transit {
  HostAddress source{};
  HostAddress destination{};
  /// `regular`, `uncontrolled`, or the type of the reply. A `nop` is for the IMP itself: it asks
  /// for an allocation, or gives one.
  MessageType type = MessageType::regular;
  /// The leader's link, id and subtype; in a reply, the subtype alone.
  std::uint16_t status = 0;
  /// Pairs a reply with its message.
  std::uint32_t serial = 0;
  /// After this the source has given the message up, and it must not be delivered.
  Time expiry{};
  /// With `destination_dead`: why, and until when.
  std::uint16_t dead_host_status = 0;
  /// Whether the source's interface added the 1 and zeros. `text` is without them.
  Padding padding = Padding::none;
  BitString text{};
  bool octal = false;
  /// All eight bits of a long leader's, of which the first is priority.
  std::uint8_t handling = default_handling;
  /// How many of its packets `Subnet::send_ahead` has taken.
  std::uint8_t packets_ahead = 0;

  [[nodiscard]] bool is_reply() const noexcept {
    return type != MessageType::regular && type != MessageType::uncontrolled;
  }
};

struct Packet {
  /// With only this packet's part of the text.
  Transit transit;
  std::uint8_t index = 0;
  bool is_last = true;
};

class Subnet {
 public:
  virtual ~Subnet() = default;

  [[nodiscard]] virtual bool reaches(std::uint16_t imp) const = 0;
  /// Passes it to the destination's `Imp::from_subnet` after this call returns, or loses it.
  /// From one host to another the order must hold.
  virtual void send(Time now, Transit transit) = 0;

  /// For a subnet in which not every IMP reaches every other.
  [[nodiscard]] virtual bool connects(std::uint16_t /*from*/, std::uint16_t to) const {
    return reaches(to);
  }
  /// For a subnet with outages: the first time from `now` to `limit` at which the two IMPs take
  /// each other for dead.
  [[nodiscard]] virtual std::optional<Time> dead_at(Time /*now*/, std::uint16_t /*from*/,
                                                    std::uint16_t /*to*/, Time /*limit*/) const {
    return std::nullopt;
  }
  /// Offers a packet of a message that is still coming in from its host; false declines it. The
  /// whole message follows in `send`, unless it breaks off.
  virtual bool send_ahead(Time /*now*/, const Packet& /*packet*/) { return false; }
  /// Whether its IMPs keep to four unanswered messages a pair, and get an allocation for each
  /// message of several packets.
  [[nodiscard]] virtual bool has_end_to_end_limits() const { return false; }
};

}  // namespace imp::link
