/// @file
/// `Record`, one event on a host link. Captures hold records, and live host links carry them.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "imp/codec/bits.hpp"
#include "imp/codec/padding.hpp"
#include "imp/message/leader.hpp"

namespace imp {

/// A moment or a duration, in nanoseconds. Moments count from 1970 in a capture of real traffic,
/// and from the start in a simulation.
using Time = std::chrono::nanoseconds;

/// How far apart two times are, in either order. A result that would overflow is `Time::max()`.
constexpr Time distance(Time one, Time other) noexcept {
  const auto low = static_cast<std::uint64_t>(std::min(one, other).count());
  const auto high = static_cast<std::uint64_t>(std::max(one, other).count());
  return Time(std::min<std::uint64_t>(high - low, Time::max().count()));
}

/// The earlier of two times, either of which may be missing.
constexpr std::optional<Time> earliest(std::optional<Time> one,
                                       std::optional<Time> other) noexcept {
  return !one || (other && *other < *one) ? other : one;
}

/// The most bits that one record holds, which is about four times the longest legal message.
inline constexpr std::size_t max_record_bits = 32768;

/// The most host links that one capture holds.
inline constexpr std::size_t max_channels = 4096;

/// Why a message's bits are not to be trusted. The numbers are those that an `.impcap` file stores.
enum class Damage : std::uint8_t {
  none = 0,           ///< The message is whole, as far as is known.
  lost_piece = 1,     ///< A datagram, a packet or a line of a log is missing from it.
  after_gap = 2,      ///< Datagrams just before it were lost, and may have held its start.
  ready_dropped = 3,  ///< The sender's ready line dropped in the middle of it.
  restarted = 4,      ///< The sender restarted in the middle of it.
  cut_short = 5,      ///< The input ended, or a datagram was cut, before it was whole.
  too_long = 6,       ///< It had not ended within `max_record_bits`.
};

/// The enumerator's name as text, such as "lost_piece".
std::string_view name_of(Damage damage) noexcept;

/// The damage as a clause for an error message, such as "it lost a piece".
std::string_view describe(Damage damage) noexcept;

/// How a host stored a message as words. Such words may end in bits that never crossed the host
/// link, and their number is a check on where the message ends.
struct HostWords {
  /// How many words there were; 0 if that is uncertain, as where the file's format may have lost a
  /// last word of zero.
  std::size_t count = 0;
  /// How many of the record's bits the last word holds: the word size, or 32 in 32-bit mode. Zeros
  /// fill what the message leaves of it.
  unsigned last_word_bits = 0;
  /// Whether the KA10 emulator, a PDP-10, stored the words. It stores one bit more than it was
  /// sent, and if that is a 1 it can pass for the padding's.
  bool has_surplus_bit = false;
  /// Whether `Record::padding` is only a presumption, as for any word dump. An NCP or IP header
  /// that counts the last 1 as data then overrules it.
  bool is_padding_presumed = false;

  /// Whether every field is equal.
  friend constexpr bool operator==(const HostWords&, const HostWords&) = default;
};

/// What the packets on a modem line tell of a message, beyond its leader.
struct LineOrigin {
  HostAddress destination{};        ///< The host that it was going to. The leader names its source.
  std::uint8_t message_number = 0;  ///< The number that the source IMP gave it, modulo 256.
  std::uint8_t packets = 0;         ///< How many of its packets were seen.
};

/// The name of the log that a channel is from, where several SIMH logs are read together: "imp11"
/// for "imp11:HI1". It is empty for any other channel. Neither the times nor the order of records
/// from different logs can be compared.
std::string_view log_of_channel(std::string_view channel) noexcept;

/// One event on a host link, the attachment between a host and its IMP: a message, or a change in a
/// ready line.
///
/// A message's bits are as they were seen, with leader and any padding. `decode` finds its parts.
///
/// ```cpp
/// const imp::Record record{.direction = imp::Direction::to_host,
///                          .bits = imp::parse_message("05450700")};
/// const imp::Decoded decoded = imp::decode(record);  // An RFNM, for link 7 to host 0105.
/// ```
struct Record {
  /// When it happened. It is not set in a dump, a list of messages, or a log whose lines have no
  /// times.
  std::optional<Time> time{};
  /// The capture's name for the host link, such as "22001-22002" for its UDP ports or "HI1" for a
  /// SIMH device.
  std::string channel{};
  /// Whether the IMP or the host sent it.
  Direction direction = Direction::unknown;
  /// The host's word size, if it is known.
  std::optional<WordSize> word_size{};

  /// If set, the record has no message, and tells that the sender's ready line went up (true) or
  /// down (false).
  std::optional<bool> ready{};

  /// The message, from the first bit of its leader.
  BitString bits{};
  /// Whether the message, if it has text, ends in the IMP's padding. It is not set for an
  /// emulator's traffic, where as a rule only the messages of fake hosts do.
  std::optional<Padding> padding{};
  /// Why the bits are not to be trusted, if they are not.
  Damage damage = Damage::none;
  /// How many 16-bit words follow a long regular leader, if whoever made the record knew.
  std::optional<unsigned> leader_padding{};
  /// Set if the bits come from a dump or a log of the words in the host's memory.
  std::optional<HostWords> words{};
  /// Set if the message was seen on a modem line between IMPs, which `channel` then names. The bits
  /// are as the destination host would get them.
  std::optional<LineOrigin> line{};
  /// Whether the capture began or ended within this message, which is no fault of its sender's. If
  /// it has no `damage`, nothing shows whether it is a whole message or only the end of one.
  bool is_at_edge = false;

  /// Whether the record holds a message, rather than a change in a ready line.
  [[nodiscard]] bool is_message() const noexcept { return !ready.has_value(); }

  /// Gives every field but `channel` its default, and keeps the memory for the next use.
  void clear() noexcept {
    // `reset` would cost a branch each.
    time = {};
    direction = Direction::unknown;
    word_size = {};
    ready = {};
    bits.clear();
    padding = {};
    damage = Damage::none;
    leader_padding = {};
    words = {};
    line = {};
    is_at_edge = false;
  }
};

}  // namespace imp
