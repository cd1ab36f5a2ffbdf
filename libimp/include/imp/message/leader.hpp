// The leader that starts every message, in its short (32-bit) and long (96-bit) form.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <system_error>

#include "imp/codec/bits.hpp"
#include "imp/codec/marking.hpp"

namespace imp {

inline constexpr std::size_t long_leader_bits = 96;
/// A long control message may leave out the length field.
inline constexpr std::size_t long_control_bits = 80;
inline constexpr std::size_t max_text_bits = 8063;
/// What a packet holds, with any padding (RFC 635).
inline constexpr std::size_t packet_data_bits = 1008;
/// In 16-bit words. A NOP asks for them in its four bits of subtype.
inline constexpr unsigned max_leader_padding = 15;

enum class Direction : std::uint8_t { unknown, to_host, to_imp };

/// Types 3 and 6 changed meaning. Long leaders came later than all three, and ignore the era.
enum class Era : std::uint8_t {
  of_1971,  ///< Until August 1972: 3 is "blocked link", 6 "link table full".
  of_1973,  ///< Neither is in use. The IMP program that emulators run, and the default.
  of_1974,  ///< From 1974: 3 is an uncontrolled message, 6 "dead host status".
};

/// Reads "1971", "1973" or "1974". Throws `Error`.
Era parse_era(std::string_view text);

struct HostAddress {
  /// Hosts from here up are the IMP's own "fake" ones, in either form of leader.
  static constexpr std::uint8_t first_fake_host = 252;

  std::uint8_t host = 0;
  std::uint16_t imp = 0;

  [[nodiscard]] constexpr bool is_fake() const noexcept { return host >= first_fake_host; }
  /// The two fake hosts that deal in characters.
  [[nodiscard]] constexpr bool is_teletype_or_ddt() const noexcept {
    return is_fake() && host - first_fake_host < 2;
  }
  [[nodiscard]] constexpr bool fits_short_leader() const noexcept {
    return imp < 64 && (host < 4 || is_fake());
  }
  friend constexpr auto operator<=>(HostAddress, HostAddress) = default;
};

/// Reads decimal ("70"), octal ("0106") or host/IMP ("1/6"). Throws `Error`.
HostAddress parse_host_address(std::string_view text);
/// Octal ("0106") for hosts 0 to 3 on IMPs up to 63, else host/IMP.
std::string to_string(HostAddress address);

enum class LeaderFormat : std::uint8_t { short_form, long_form };

/// Any value may occur. Where directions or eras differ, names.hpp gives the right name.
enum class MessageType : std::uint8_t {
  regular = 0,
  leader_error = 1,
  going_down = 2,
  uncontrolled = 3,
  nop = 4,
  rfnm = 5,
  dead_host_status = 6,
  destination_dead = 7,
  data_error = 8,
  incomplete = 9,
  interface_reset = 10,
};

/// Whether it is one of the types that settle a regular message.
constexpr bool is_final_reply(MessageType type) noexcept {
  return type == MessageType::rfnm ||
         (type >= MessageType::destination_dead && type <= MessageType::incomplete);
}

/// In a long regular leader.
inline constexpr std::uint8_t uncontrolled_subtype = 3;

/// The values of `Leader::subtype` that say why an IMP did not deliver a message. Each belongs to
/// one `MessageType`.
namespace reply_subtype {

/// With `leader_error`: the host's ready line had dropped, which sets the IMP's error flip-flop.
inline constexpr std::uint8_t line_error = 0;
/// With `leader_error`: the message was shorter than a leader.
inline constexpr std::uint8_t too_short = 1;
/// With `leader_error`: hosts may not send a message of that type.
inline constexpr std::uint8_t illegal_type = 2;
/// With `leader_error`: the leader was short where the IMP expected long, or the reverse.
inline constexpr std::uint8_t wrong_style = 3;

/// With `destination_dead`: the destination's IMP cannot be reached.
inline constexpr std::uint8_t imp_dead = 0;
/// With `destination_dead`: the destination's IMP is up, and the host is not.
inline constexpr std::uint8_t host_dead = 1;
/// With `destination_dead`: the destination uses short leaders, and this message needs a long one.
inline constexpr std::uint8_t needs_long_leader = 2;

/// With `incomplete`: the destination was too slow to take the message.
inline constexpr std::uint8_t tardy = 0;
/// With `incomplete`: the message was longer than an IMP carries.
inline constexpr std::uint8_t too_long = 1;
/// With `incomplete`: the message was lost between the IMPs.
inline constexpr std::uint8_t lost_in_subnet = 3;
/// With `incomplete`: the IMP got no room for the message in time.
inline constexpr std::uint8_t no_resources = 4;

}  // namespace reply_subtype

struct Leader {
  LeaderFormat format = LeaderFormat::short_form;
  MessageType type = MessageType::regular;
  /// The destination on the way to the IMP, the source on the way out.
  HostAddress address{};
  std::uint8_t link = 0;
  std::uint8_t id = 0;       ///< The message-id's four bits after the link.
  std::uint8_t subtype = 0;  ///< Four bits.
  bool priority = false;
  bool trace = false;
  bool octal = false;

  // Only in long leaders.
  std::uint8_t network = 0;
  std::uint8_t flags = 0;     ///< Bits 23 and 24.
  std::uint8_t handling = 0;  ///< The seven bits after priority; the last three are the size.
  std::uint16_t length = 0;   ///< Of the text, in bits.

  [[nodiscard]] constexpr bool is_long() const noexcept {
    return format == LeaderFormat::long_form;
  }
  [[nodiscard]] constexpr std::size_t bit_count() const noexcept {
    return is_long() ? long_leader_bits : short_leader_bits;
  }
  /// Where the text starts: only a long regular leader is followed by the padding words.
  [[nodiscard]] constexpr std::size_t text_start(unsigned leader_padding) const noexcept {
    return bit_count() + (is_long() && type == MessageType::regular ? 16 * leader_padding : 0);
  }
  /// Link, id and subtype as the one field that going-down and dead-host messages make of them.
  [[nodiscard]] constexpr std::uint16_t status() const noexcept {
    return static_cast<std::uint16_t>(link << 8 | id << 4 | subtype);
  }
  constexpr void set_status(std::uint16_t status) noexcept {
    link = static_cast<std::uint8_t>(status >> 8);
    id = status >> 4 & 15;
    subtype = status & 15;
  }
  [[nodiscard]] constexpr bool is_uncontrolled(Era era) const noexcept {
    return is_long() ? type == MessageType::regular && subtype == uncontrolled_subtype
                     : type == MessageType::uncontrolled && era == Era::of_1974;
  }
  [[nodiscard]] constexpr bool carries_text(Era era) const noexcept {
    return type == MessageType::regular || is_uncontrolled(era);
  }
  /// Whether it is an IMP's answer to one message: a final reply, or a bidding to send that again.
  [[nodiscard]] constexpr bool is_reply(Era era) const noexcept {
    using enum MessageType;
    return is_final_reply(type) ||
           (is_long() ? type == MessageType{11} || type == MessageType{12}
                      : era == Era::of_1971 && (type == uncontrolled || type == dead_host_status));
  }
  friend constexpr bool operator==(const Leader&, const Leader&) = default;
};

/// Nothing if the message has under 32 bits. Type 15 with under 80 bits reads as a short leader.
std::optional<Leader> parse_leader(BitView message) noexcept;

/// For 32 to 79 bits that start as a long leader for network 0 does: the type that they give.
std::optional<MessageType> type_of_cut_long_leader(BitView message) noexcept;

/// Writes `bit_count() / 8` bytes. `not_representable` if a field does not fit the format.
[[nodiscard]] std::error_code build_leader(const Leader& leader,
                                           std::span<std::uint8_t> bytes) noexcept;

/// The leader, then for a long regular one `leader_padding` zero words of 16 bits, then the text.
/// Throws `Error` that names the field that does not fit.
BitString build_message(const Leader& leader, BitView text = {}, unsigned leader_padding = 0);

/// The same leader in the other format. The length and the size hint, which a short leader does
/// without, become 0. Throws `Error` (`not_representable`) for anything else that would be lost.
Leader convert_leader(Leader leader, LeaderFormat format, Era era = Era::of_1973);

/// Whether stripping `wire_bits` down to `stripped` cut into what looks like the leader of an
/// RFNM, a NOP or another control message, which the IMP does not pad.
bool looks_like_unpadded_control(BitView stripped, std::size_t wire_bits) noexcept;

}  // namespace imp
