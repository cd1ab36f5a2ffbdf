/// @file
/// What lies between IMPs: the interface that a network implements, and what it carries.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "imp/codec/bits.hpp"
#include "imp/codec/padding.hpp"
#include "imp/message/leader.hpp"
#include "imp/message/record.hpp"

namespace imp::link {

/// @cond PLUMBING
// Released programs know these two by their names in this namespace.
using imp::is_final_reply;  // NOLINT(misc-unused-using-decls)
using imp::packet_data_bits;
/// @endcond

/// The time `wait` after `now`. If that would overflow, it is `Time::max()`, which means never.
constexpr Time after(Time now, Time wait) noexcept {
  return now > Time(0) && wait > Time::max() - now ? Time::max() : now + wait;
}

/// The bits that a packet takes on a line besides its data: header, checksum and framing (RFC 635).
inline constexpr std::size_t packet_overhead_bits = 168;

/// How many packets carry a text of this length. The padding needs at least one bit, so a text that
/// just fills its packets takes one more.
constexpr std::size_t packet_count(std::size_t text_bits) noexcept {
  return text_bits / packet_data_bits + 1;
}

/// The part of a text that one of its packets holds. `index` counts from 0.
constexpr BitView packet_text(BitView text, std::size_t index) noexcept {
  return text.after_bytes(index * packet_data_bits / 8).first(packet_data_bits);
}

/// The handling type of a host whose leaders state none. It stands for messages of up to eight
/// packets.
inline constexpr std::uint8_t default_handling = 7;

/// A message, or the reply to one, on its way from one IMP to another. A `Subnet` needs to look
/// only at the two addresses, and at the text's length if that costs time. It must deliver all the
/// fields as they are.
struct Transit {
  /// The host that sent the message. In a reply, it is the host that the message was for.
  HostAddress source{};
  /// The host that is to get the message, or the reply.
  HostAddress destination{};
  /// `regular`, `uncontrolled`, or the type of the reply. A `nop` is for the other IMP itself: it
  /// asks for room for a message of several packets, or grants that.
  MessageType type = MessageType::regular;
  /// The leader's link, id and subtype, as `Leader::status` joins them. In a reply it is the
  /// subtype alone.
  std::uint16_t status = 0;
  /// A number that the source's IMP gives the message, and that the reply repeats.
  std::uint32_t serial = 0;
  /// When the source's IMP gives the message up. From then on it is not delivered.
  Time expiry{};
  /// In a reply of "destination dead" (type 7): why the host is down, and until when, in the form
  /// of `Leader::status`.
  std::uint16_t dead_host_status = 0;
  /// Whether the source's interface added the 1 and zeros, so that the message is to be delivered
  /// with them.
  Padding padding = Padding::none;
  /// The bits after the leader, without padding. It is empty in a reply.
  BitString text{};
  /// The leader's octal flag, which the destination gets too.
  bool octal = false;
  /// All eight bits of a long leader's handling type, of which the highest is priority.
  std::uint8_t handling = default_handling;
  /// How many of the message's first packets `Subnet::send_ahead` has taken already.
  std::uint8_t packets_ahead = 0;

  /// Whether it is anything but a host's message, and so has no text.
  [[nodiscard]] bool is_reply() const noexcept {
    return type != MessageType::regular && type != MessageType::uncontrolled;
  }
};

/// One piece of a message, as it crosses a line. It has up to `packet_data_bits` of the text.
struct Packet {
  Transit transit;         ///< The message's fields, with only this packet's part of the text.
  std::uint8_t index = 0;  ///< Its place in the message, from 0.
  bool is_last = true;     ///< Whether it ends the message.
};

/// All that lies between IMPs, as an `Imp` uses it. `Network` is the built-in one. To put IMPs on
/// lines and routing of your own, derive from this and override `reaches` and `send`.
///
/// ```cpp
/// // schedule(time, action) is your simulator's.
/// struct FixedDelay : Subnet {
///   bool reaches(std::uint16_t imp) const override { return imps.contains(imp); }
///   void send(Time now, Transit transit) override {
///     const Time then = now + std::chrono::milliseconds(20);
///     Imp& far = imps.at(transit.destination.imp);
///     schedule(then, [&far, then, transit] { far.from_subnet(then, transit); });
///   }
///   std::map<std::uint16_t, Imp> imps;
/// };
/// ```
class Subnet {
 public:
  virtual ~Subnet() = default;

  /// Whether the subnet has an IMP with this number.
  [[nodiscard]] virtual bool reaches(std::uint16_t imp) const = 0;
  /// Carries a message or a reply to the IMP of its destination, or loses it. That IMP's
  /// `Imp::from_subnet` must be called only after this call has returned. What goes from one host
  /// to another must keep its order.
  virtual void send(Time now, Transit transit) = 0;

  /// Whether any path leads from one IMP to another. If not, a message gets "destination dead"
  /// (type 7) at once. Override it if not every IMP reaches every other.
  [[nodiscard]] virtual bool connects(std::uint16_t /*from*/, std::uint16_t to) const {
    return reaches(to);
  }
  /// The first time from `now` to `limit` at which the two IMPs take each other for dead, if any.
  /// Override it in a subnet with outages; by default they never do.
  [[nodiscard]] virtual std::optional<Time> dead_at(Time /*now*/, std::uint16_t /*from*/,
                                                    std::uint16_t /*to*/, Time /*limit*/) const {
    return std::nullopt;
  }
  /// Offers a packet of a message that is still coming in from its host, and returns whether the
  /// subnet has taken it. By default it declines. The whole message follows in `send` in either
  /// case, unless it breaks off; see `Transit::packets_ahead`.
  virtual bool send_ahead(Time /*now*/, const Packet& /*packet*/) { return false; }
  /// Whether the IMPs keep the real ones' limits (RFC 619); by default they do not. At most four
  /// messages from one IMP to another are then unanswered, and a message of several packets waits
  /// until the far IMP has allocated room for it.
  [[nodiscard]] virtual bool has_end_to_end_limits() const { return false; }
};

}  // namespace imp::link
