/// @file
/// The leader that starts every message, and the host addresses and message types in it.
///
/// A leader is the header that a host and its IMP exchange. The original, short one has 32 bits,
/// and can name 4 hosts on each of 63 IMPs. The long one of 1975 has 96 bits. Their bits are
/// numbered from 1, most significant first.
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

/// The length of a long leader. That of a short one is `short_leader_bits`.
inline constexpr std::size_t long_leader_bits = 96;

/// The length of a long leader without its last field, the length. A message that has no text may
/// end there.
inline constexpr std::size_t long_control_bits = 80;

/// The most text that an IMP takes in one message, not counting the leader or any padding.
inline constexpr std::size_t max_text_bits = 8063;

/// The most text that one packet between IMPs holds, including any padding (RFC 635).
inline constexpr std::size_t packet_data_bits = 1008;

/// The most 16-bit words that a host can ask to have between a long leader and its text. It asks in
/// the four subtype bits of a NOP.
inline constexpr unsigned max_leader_padding = 15;

/// Which way a message crossed a host link.
enum class Direction : std::uint8_t {
  unknown,  ///< The source of the record does not show it.
  to_host,  ///< From the IMP to its host.
  to_imp    ///< From the host to its IMP.
};

/// The period of the IMP's program, which decides what types 3 and 6 mean in a short leader. Long
/// leaders came later than all three, and ignore the era.
enum class Era : std::uint8_t {
  of_1971,  ///< Until August 1972: type 3 is "blocked link", and type 6 is "link table full".
  of_1973,  ///< Neither type is in use. This is the program that emulators run, and the default.
  of_1974,  ///< From 1974: type 3 is an uncontrolled message, and type 6 is "dead host status".
};

/// Reads "1971", "1973" or "1974". Throws `Error` (`invalid_argument`) for anything else.
Era parse_era(std::string_view text);

/// A host's address: the number of its IMP, and its own number on that IMP.
///
/// ```cpp
/// const imp::HostAddress address = imp::parse_host_address("70");  // Host 1 on IMP 6.
/// const std::string text = imp::to_string(address);                // "0106"
/// ```
struct HostAddress {
  /// The number of the first of the four fake hosts, which are programs inside the IMP. A short
  /// leader marks them with a flag and numbers them 0 to 3, but here they are always 252 to 255.
  static constexpr std::uint8_t first_fake_host = 252;

  std::uint8_t host = 0;  ///< Which of the IMP's hosts it is, from 0.
  std::uint16_t imp = 0;  ///< The number of the IMP.

  /// Whether this is one of the programs inside the IMP, rather than a real host.
  [[nodiscard]] constexpr bool is_fake() const noexcept { return host >= first_fake_host; }

  /// Whether this is one of the two fake hosts that deal in characters: the IMP's teletype (252),
  /// or its debugger, DDT (253).
  [[nodiscard]] constexpr bool is_teletype_or_ddt() const noexcept {
    return is_fake() && host - first_fake_host < 2;
  }

  /// Whether a short leader can name it: the IMP is below 64, and the host is below 4 or fake.
  [[nodiscard]] constexpr bool fits_short_leader() const noexcept {
    return imp < 64 && (host < 4 || is_fake());
  }

  /// Compares addresses by host number, and then by IMP.
  friend constexpr auto operator<=>(HostAddress, HostAddress) = default;
};

/// Reads an address as host/IMP ("1/6"), or as the number 64 x host + IMP in decimal ("70") or,
/// after a leading 0, in octal ("0106"). Throws `Error` (`bad_syntax`) for anything else.
HostAddress parse_host_address(std::string_view text);

/// Writes an address in octal ("0106") for hosts 0 to 3 on IMPs up to 63, and otherwise as host/IMP
/// ("255/6").
std::string to_string(HostAddress address);

/// Which of the two forms a leader has.
enum class LeaderFormat : std::uint8_t {
  short_form,  ///< The original leader, of 32 bits.
  long_form    ///< The leader of 96 bits (RFC 704).
};

/// What a message is, by the type field of its leader. Values that have no name here may occur too.
/// Some types depend on the direction or the era; `type_name` allows for both.
enum class MessageType : std::uint8_t {
  /// A message from one host to another, with text.
  regular = 0,
  /// The other end of the host link could not use a message, and cannot say which one.
  leader_error = 1,
  /// The IMP or the host warns that it is about to go down.
  going_down = 2,
  /// In a short leader from 1974, a message with text that gets no reply and may be lost. See
  /// `Era`.
  uncontrolled = 3,
  /// No operation. In a long leader from a host, the subtype asks for leader padding.
  nop = 4,
  /// "Ready for next message": the reply that a message was delivered.
  rfnm = 5,
  /// From 1974, follows `destination_dead` to say why the host is down and when it will be back.
  /// See `Era`.
  dead_host_status = 6,
  /// The reply that a message was not delivered, because its host or that host's IMP is down or
  /// cannot be reached.
  destination_dead = 7,
  /// The reply that a message was spoiled on the host link after its leader.
  data_error = 8,
  /// "Incomplete transmission": the reply that a message was not delivered, for the reason in the
  /// subtype.
  incomplete = 9,
  /// The IMP has dropped and raised its ready line, so messages may have been lost.
  interface_reset = 10,
};

/// Whether this type tells the sender how a regular message ended: RFNM, destination dead, error in
/// data, or incomplete transmission. From August 1972 each such message got exactly one of these.
constexpr bool is_final_reply(MessageType type) noexcept {
  return type == MessageType::rfnm ||
         (type >= MessageType::destination_dead && type <= MessageType::incomplete);
}

/// The subtype that marks a long regular leader as an uncontrolled message, which gets no reply.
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

/// The fields of a leader, in either form. The defaults are those of a short regular leader.
///
/// ```cpp
/// const imp::Leader leader{.address = {.host = 1, .imp = 5}, .link = 7};
/// const imp::BitString bits = imp::build_message(leader);  // 00450700 in hex.
/// const std::optional<imp::Leader> parsed = imp::parse_leader(bits);
/// ```
struct Leader {
  /// Whether the leader is short or long.
  LeaderFormat format = LeaderFormat::short_form;
  /// What kind of message it starts.
  MessageType type = MessageType::regular;
  /// The other host: the destination of a message to the IMP, or the source of one to the host. A
  /// reply has the destination of the message that it answers.
  HostAddress address{};
  /// The link number, which the hosts use to tell their conversations apart. A reply repeats it.
  std::uint8_t link = 0;
  /// The four bits after the link. Together they are the 12-bit message-id, which a reply repeats.
  std::uint8_t id = 0;
  /// Four bits whose meaning depends on the type. See `reply_subtype` and `subtype_name`.
  std::uint8_t subtype = 0;
  /// Asks the IMPs to handle the message ahead of ordinary ones.
  bool priority = false;
  /// Asks the IMPs that the message passes through to report on it. See `report::Trace`.
  bool trace = false;
  /// Asks an IMP's teletype to print the message in octal, rather than as characters.
  bool octal = false;

  /// Long leaders only: the number of the network, normally 0.
  std::uint8_t network = 0;
  /// Long leaders only: bits 23 and 24, the two flags after `octal`.
  std::uint8_t flags = 0;
  /// Long leaders only: the seven bits of the handling type that follow `priority`. The last three
  /// give the largest size of message to expect.
  std::uint8_t handling = 0;
  /// Long leaders only: the length of the text in bits, without any padding. A host may leave it 0.
  std::uint16_t length = 0;

  /// Whether this is a 96-bit leader.
  [[nodiscard]] constexpr bool is_long() const noexcept {
    return format == LeaderFormat::long_form;
  }

  /// The leader's own length: 32 or 96 bits.
  [[nodiscard]] constexpr std::size_t bit_count() const noexcept {
    return is_long() ? long_leader_bits : short_leader_bits;
  }

  /// The bit at which the text starts, for a host that uses `leader_padding` words of 16 bits. Only
  /// a long regular leader is followed by those words.
  [[nodiscard]] constexpr std::size_t text_start(unsigned leader_padding) const noexcept {
    return bit_count() + (is_long() && type == MessageType::regular ? 16 * leader_padding : 0);
  }

  /// `link`, `id` and `subtype` as one 16-bit field, which is how "going down" and "dead host
  /// status" use them. `imp_going_down` and `host_down` read it.
  [[nodiscard]] constexpr std::uint16_t status() const noexcept {
    return static_cast<std::uint16_t>(link << 8 | id << 4 | subtype);
  }

  /// Sets `link`, `id` and `subtype` from one 16-bit field, with the link in its high byte.
  constexpr void set_status(std::uint16_t status) noexcept {
    link = static_cast<std::uint8_t>(status >> 8);
    id = status >> 4 & 15;
    subtype = status & 15;
  }

  /// Whether this starts an uncontrolled message: one that gets no reply, and that the network may
  /// lose or reorder.
  [[nodiscard]] constexpr bool is_uncontrolled(Era era) const noexcept {
    return is_long() ? type == MessageType::regular && subtype == uncontrolled_subtype
                     : type == MessageType::uncontrolled && era == Era::of_1974;
  }

  /// Whether text follows this leader, as in a regular or an uncontrolled message. All others are
  /// control messages, which end with their leader.
  [[nodiscard]] constexpr bool carries_text(Era era) const noexcept {
    return type == MessageType::regular || is_uncontrolled(era);
  }

  /// Whether this is an IMP's answer to one message. That is a final reply (see `is_final_reply`),
  /// or a refusal after which the host must send the message again: types 11 and 12 in a long
  /// leader, and "blocked link" and "link table full" in `Era::of_1971`.
  [[nodiscard]] constexpr bool is_reply(Era era) const noexcept {
    using enum MessageType;
    return is_final_reply(type) ||
           (is_long() ? type == MessageType{11} || type == MessageType{12}
                      : era == Era::of_1971 && (type == uncontrolled || type == dead_host_status));
  }

  /// Whether every field is equal.
  friend constexpr bool operator==(const Leader&, const Leader&) = default;
};

/// Reads the leader at the start of `message`; nothing if that has under 32 bits. A leader is long
/// if bits 5 to 8 are 15 and the message has at least 80 bits. With fewer, it reads as a short
/// leader of type 15.
std::optional<Leader> parse_leader(BitView message) noexcept;

/// @cond PLUMBING
/// The type in a long leader that was cut short: a message of 32 to 79 bits that starts as a long
/// leader for network 0 does. Nothing for any other message.
std::optional<MessageType> type_of_cut_long_leader(BitView message) noexcept;
/// @endcond

/// Writes the leader at the start of `bytes`, which takes 4 or 12 of them. Returns
/// `not_representable` if a field does not fit the leader's format, and `buffer_too_small` if there
/// is no room.
[[nodiscard]] std::error_code build_leader(const Leader& leader,
                                           std::span<std::uint8_t> bytes) noexcept;

/// Joins a leader and a text into a message, without the IMP's padding. A long regular leader is
/// followed by `leader_padding` zero words of 16 bits. `leader.length` is written as it is. Throws
/// `Error` (`not_representable`), naming the field, if one does not fit the leader's format.
BitString build_message(const Leader& leader, BitView text = {}, unsigned leader_padding = 0);

/// Returns a leader that means the same in the given format. If the format changes, `length` and
/// the size in `handling` become 0, since a short leader does without them. Throws `Error`
/// (`not_representable`) if anything else would be lost, such as an IMP number over 63.
Leader convert_leader(Leader leader, LeaderFormat format, Era era = Era::of_1973);

/// @cond PLUMBING
/// Whether stripping a message of `wire_bits` bits down to `stripped` seems to have cut into the
/// leader of an RFNM, a NOP or another control message. The IMP does not pad those.
bool looks_like_unpadded_control(BitView stripped, std::size_t wire_bits) noexcept;
/// @endcond

}  // namespace imp
