// One event on a host link: what captures hold and links carry.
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

/// Since 1970 in a capture of real traffic; since its start in a simulation.
using Time = std::chrono::nanoseconds;

/// How far apart two times are, in either order. It cannot overflow.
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

/// The most bits that one record holds: four times the longest legal message.
inline constexpr std::size_t max_record_bits = 32768;
/// The most host links that one capture holds.
inline constexpr std::size_t max_channels = 4096;

/// Why a message's bits are not to be trusted. The numbers are those of `.impcap`.
enum class Damage : std::uint8_t {
  none = 0,
  lost_piece = 1,
  after_gap = 2,  ///< Datagrams before it were lost, and its start may have been among them.
  ready_dropped = 3,
  restarted = 4,
  cut_short = 5,
  too_long = 6,
};

/// "lost_piece", and so on.
std::string_view name_of(Damage damage) noexcept;
/// The same as a clause, for an error message.
std::string_view describe(Damage damage) noexcept;

/// What sets a host's stored words apart from the bits that a link carried.
struct HostWords {
  /// 0 where the file may have lost a zero word.
  std::size_t count = 0;
  /// How many of the bits the last word holds. Zeros fill what the message leaves of it.
  unsigned last_word_bits = 0;
  /// The KA10 emulator stored one bit more than it was sent, which may be a 1.
  bool has_surplus_bit = false;
  /// Nothing but custom says that they are padded, so a header may overrule `Record::padding`.
  bool is_padding_presumed = false;

  friend constexpr bool operator==(const HostWords&, const HostWords&) = default;
};

/// What the packets on a modem line tell of a message, beyond its leader.
struct LineOrigin {
  HostAddress destination{};
  std::uint8_t message_number = 0;
  std::uint8_t packets = 0;
};

/// The log that a channel is from, where there are several: "imp11" for "imp11:HI1". Otherwise
/// nothing. Neither the times nor the order of records from different logs can be compared.
std::string_view log_of_channel(std::string_view channel) noexcept;

struct Record {
  /// Not set in a dump, a list, or a log whose lines have no times.
  std::optional<Time> time{};
  /// Which host link.
  std::string channel{};
  Direction direction = Direction::unknown;
  /// The host's, if known.
  std::optional<WordSize> word_size{};

  /// If set, the sender's ready line changed to this, and there is no message.
  std::optional<bool> ready{};

  BitString bits{};
  /// Whether a message with text ends in padding. Not set for emulator traffic, where only
  /// the messages of fake hosts do.
  std::optional<Padding> padding{};
  Damage damage = Damage::none;
  /// The 16-bit words after a long regular leader, if whoever recorded it knew.
  std::optional<unsigned> leader_padding{};
  /// Set if the bits come from a dump or a log of the host's words.
  std::optional<HostWords> words{};
  /// Set if it was seen on a modem line, which `channel` then names. It is as its host would get
  /// it.
  std::optional<LineOrigin> line{};
  /// The capture began or ended within this message, which is no fault of its sender's. If it has
  /// no damage, nothing shows whether it is a whole message or the end of one.
  bool is_at_edge = false;

  [[nodiscard]] bool is_message() const noexcept { return !ready.has_value(); }
  /// Blanks all but the channel, and keeps the memory.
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
