// One message's way through the network, from all the records that show it.
#pragma once

#include <cstdint>
#include <optional>

#include "imp/analysis/hosts.hpp"
#include "imp/message/decode.hpp"

namespace imp::analysis {

/// One of the capture's messages.
struct Sighting {
  /// From 1, as `Reader::number` counts.
  std::uint64_t number = 0;
  std::optional<Time> time{};
};

/// Nothing unless both have a time.
constexpr std::optional<Time> time_between(const Sighting& one, const Sighting& other) noexcept {
  return one.time && other.time ? std::optional(distance(*one.time, *other.time)) : std::nullopt;
}

/// Why a message that was seen on its sender's link has no reply.
enum class Silence : std::uint8_t {
  none,
  overdue,
  capture_ended,  ///< Too soon to tell.
  interface_reset,
  limit,  ///< Too many messages came after it.
};

/// The KA10 emulator drops the last 4 bits of an odd number of 36-bit words.
enum class LastBits : std::uint8_t {
  unknown,   ///< The message shows nothing about that.
  in_doubt,  ///< It is just as that emulator would have left it.
  kept,      ///< That emulator cannot have sent it.
};

struct Passage {
  /// Without a direction, both are the host that the leader names.
  HostId from{};
  HostId to{};
  bool has_direction = true;
  /// Its sender or its receiver came up within the capture, so nothing of theirs was missed.
  bool is_since_start = false;

  /// As it was first seen.
  Leader leader{};
  /// As `Decoded` has it; of a damaged one, only what can be trusted is kept.
  BitString text{};
  Boundary boundary = Boundary::unknown;
  bool is_ncp = false;
  bool has_trailing_bits = false;
  LastBits last_bits = LastBits::unknown;
  /// Unless one of its records is whole.
  Damage damage = Damage::none;
  /// The capture lost something just before it, or of it.
  bool is_at_gap = false;

  Sighting first{};
  std::optional<Sighting> sent{};
  std::optional<Sighting> crossed{};  ///< A modem line.
  std::optional<Sighting> arrived{};
  std::optional<Sighting> replied{};
  std::optional<Leader> reply{};
  Silence silence = Silence::none;
  /// What arrived is not what was sent, which `text` is.
  bool is_altered = false;
  /// The receiver's link is in the capture, and went on without it.
  bool never_arrived = false;
  /// The same of the sender's link.
  bool never_sent = false;

  [[nodiscard]] bool has_failed() const noexcept {
    return reply && reply->type != MessageType::rfnm;
  }
  /// With `is_ncp`:
  [[nodiscard]] unsigned byte_size() const noexcept { return text.bytes()[1]; }
  [[nodiscard]] std::size_t counted_bits() const noexcept {
    return byte_size() * (std::size_t{text.bytes()[2]} << 8 | text.bytes()[3]);
  }
  [[nodiscard]] BitView data() const noexcept {
    return text.view().after_bytes(ncp::header_bits / 8).first(counted_bits());
  }
  [[nodiscard]] std::size_t missing_bits() const noexcept {
    return counted_bits() - data().bit_count();
  }
};

}  // namespace imp::analysis
