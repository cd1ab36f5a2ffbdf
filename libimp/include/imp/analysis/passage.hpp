/// @file
/// One message's way through the network, put together from all the records that show it.
#pragma once

#include <cstdint>
#include <optional>

#include "imp/analysis/hosts.hpp"
#include "imp/message/decode.hpp"

namespace imp::analysis {

/// The place of one record in a capture.
struct Sighting {
  /// The message's number, from 1, as `capture::Reader::number` counts. 0 means no message.
  std::uint64_t number = 0;
  /// When it was recorded, if the capture has times.
  std::optional<Time> time{};
};

/// How far apart two records are, in either order; nothing unless both have a time.
constexpr std::optional<Time> time_between(const Sighting& one, const Sighting& other) noexcept {
  return one.time && other.time ? std::optional(distance(*one.time, *other.time)) : std::nullopt;
}

/// Why a message that was seen on its sender's host link has no reply.
enum class Silence : std::uint8_t {
  none,             ///< It has a reply, needs none, or was not seen being sent.
  overdue,          ///< The capture went on without one, or later messages had theirs.
  capture_ended,    ///< The capture ended too soon to tell.
  interface_reset,  ///< The IMP reset the interface before it replied.
  limit,            ///< More than `max_waiting_messages` records came while it waited.
};

/// Whether a message may have lost its last 4 bits. The KA10 emulator sends only whole 8-bit bytes,
/// so it drops the last 4 bits of an odd number of 36-bit words.
enum class LastBits : std::uint8_t {
  unknown,   ///< The message shows nothing either way.
  in_doubt,  ///< It ends just as it would if that emulator had dropped them.
  kept,      ///< That emulator cannot have sent it, so its sender drops no bits.
};

/// One message with text, and what became of it: where it was seen, and how the IMP replied.
struct Passage {
  /// The host that sent it.
  HostId from{};
  /// The host that it was sent to.
  HostId to{};
  /// False if the capture does not show which way it went. Both `from` and `to` are then the host
  /// that the leader names.
  bool has_direction = true;
  /// Its sender or its receiver started within the capture, so none of that host's traffic was
  /// missed.
  bool is_since_start = false;

  /// The leader of its first record. That names the receiver on the sender's host link, and the
  /// sender anywhere else.
  Leader leader{};
  /// The bits after the leader, as in `Decoded::text`. Of a damaged message, only what can be
  /// trusted.
  BitString text{};
  /// How the end of the text was found.
  Boundary boundary = Boundary::unknown;
  /// The text starts with an NCP header.
  bool is_ncp = false;
  /// Something other than zeros or padding followed the end of the text.
  bool has_trailing_bits = false;
  /// Whether the KA10 emulator may have dropped the text's last 4 bits.
  LastBits last_bits = LastBits::unknown;
  /// What is wrong with its first record; `Damage::none` if any of its records is whole.
  Damage damage = Damage::none;
  /// The capture lost a part of its first record, or something just before that.
  bool is_at_gap = false;

  /// The earliest of its records. Findings and pieces of data usually cite this one.
  Sighting first{};
  /// Its record on its sender's host link.
  std::optional<Sighting> sent{};
  /// Its record on a modem line between two IMPs.
  std::optional<Sighting> crossed{};
  /// Its record on its receiver's host link.
  std::optional<Sighting> arrived{};
  /// The record of the IMP's reply, on its sender's host link.
  std::optional<Sighting> replied{};
  /// The IMP's reply: an RFNM, or the reason why it was not delivered.
  std::optional<Leader> reply{};
  /// Why it has no reply.
  Silence silence = Silence::none;
  /// What arrived is not what was sent. `text` is what was sent.
  bool is_altered = false;
  /// Its receiver's host link was being captured, and does not show it.
  bool never_arrived = false;
  /// It arrived, but its sender's host link, which was being captured, does not show it.
  bool never_sent = false;

  /// Whether the IMP replied with something other than an RFNM.
  [[nodiscard]] bool has_failed() const noexcept {
    return reply && reply->type != MessageType::rfnm;
  }
  /// The byte size in the NCP header, in bits. `is_ncp` must be set.
  [[nodiscard]] unsigned byte_size() const noexcept { return text.bytes()[1]; }
  /// How many bits of data the NCP header counts. `is_ncp` must be set.
  [[nodiscard]] std::size_t counted_bits() const noexcept {
    return byte_size() * (std::size_t{text.bytes()[2]} << 8 | text.bytes()[3]);
  }
  /// As much of the counted data as came, as a view into `text`. `is_ncp` must be set.
  [[nodiscard]] BitView data() const noexcept {
    return text.view().after_bytes(ncp::header_bits / 8).first(counted_bits());
  }
  /// By how many bits the data is short of its count. `is_ncp` must be set.
  [[nodiscard]] std::size_t missing_bits() const noexcept {
    return counted_bits() - data().bit_count();
  }
};

}  // namespace imp::analysis
