// The UDP datagrams of SIMH's host links. No I/O. docs/formats.md gives the layout.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <system_error>
#include <vector>

#include "imp/codec/bits.hpp"
#include "imp/message/record.hpp"

namespace imp::simh {

/// With the flags word.
inline constexpr std::size_t header_bytes = 12;
/// The most data that a message's pieces have, after the first.
inline constexpr std::size_t later_piece_bytes = 63 * 2;

struct Datagram {
  std::uint32_t sequence = 0;
  bool last = false;
  bool ready = false;
  std::span<const std::uint8_t> data{};
  /// The count promises more data than there is.
  bool cut_short = false;
};

/// Whether the bytes start with "H316", as host links and modem lines both do.
bool has_magic(std::span<const std::uint8_t> bytes) noexcept;

/// `unknown_format` without the magic, `cut_short` without a whole header, `bad_syntax` for
/// flags or a count that no host link has.
[[nodiscard]] std::error_code parse_datagram(std::span<const std::uint8_t> bytes,
                                             Datagram& datagram) noexcept;

/// Writes `header_bytes` more than the data. `not_representable` unless that is whole words.
[[nodiscard]] std::error_code build_datagram(const Datagram& datagram,
                                             std::span<std::uint8_t> bytes) noexcept;

/// Whether the first datagram ever seen, from a sender long under way, is a later piece.
bool looks_like_later_piece(const Datagram& datagram) noexcept;

enum class Framing {
  whole,   ///< One datagram a message, as hosts send.
  pieces,  ///< 65 words, then 63 at a time: linux-ncp takes no larger ones.
  h316,    ///< Those pieces and then an empty last one, as the emulated IMP sends.
};

/// Numbers and frames what one end sends.
class Encoder {
 public:
  /// Gets each datagram, which is valid during the call.
  using Sink = std::function<void(std::span<const std::uint8_t>)>;

  explicit Encoder(Framing framing = Framing::pieces) noexcept : framing_(framing) {}

  void set_ready(bool ready, const Sink& sink);
  /// `not_representable` unless the message is one or more whole 16-bit words; `too_long` past
  /// `max_record_bits`. A damaged one is framed with a gap, so that it stays damaged.
  [[nodiscard]] std::error_code encode(BitView message, const Sink& sink,
                                       Damage damage = Damage::none);

 private:
  void emit(std::span<const std::uint8_t> data, bool last, const Sink& sink);

  Framing framing_;
  std::uint32_t sequence_ = 0;
  bool ready_ = true;
  std::vector<std::uint8_t> buffer_;
};

struct Assembled {
  BitView bits;
  Damage damage = Damage::none;
};

/// What one datagram brought, in this order. Its views last until the next call.
struct Arrival {
  bool duplicate = false;  ///< It was old, and changed nothing.
  bool restarted = false;
  std::uint32_t lost = 0;  ///< Datagrams missing just before it.
  /// A message that it showed will never be finished.
  std::optional<Assembled> abandoned{};
  /// Set when the ready line is first seen, and when it changes.
  std::optional<bool> ready{};
  std::optional<Assembled> message{};
};

/// Joins the datagrams of one sender into messages.
class Reassembler {
 public:
  /// Takes all the memory that it can need (12 KiB), so that `feed` allocates nothing.
  void reserve();

  Arrival feed(const Datagram& datagram);
  /// At the end of the input: the message that was never finished, if any.
  std::optional<Assembled> finish();

  [[nodiscard]] bool ready() const noexcept { return ready_.value_or(false); }

 private:
  bool check_sequence(const Datagram& datagram, Arrival& arrival);
  std::optional<Assembled> abandon(Damage damage);
  void mark(Damage damage) noexcept;

  std::optional<std::uint32_t> expected_;
  /// Of the latest datagrams, by sequence number; 0 for one that never came. An old number with
  /// new content is no duplicate: the sender restarted, and its 0 was lost.
  std::array<std::uint16_t, 256> fingerprints_{};
  std::optional<bool> ready_;
  std::vector<std::uint8_t> partial_;
  std::vector<std::uint8_t> finished_;
  std::vector<std::uint8_t> abandoned_;
  Damage damage_ = Damage::none;
  bool discarding_ = false;  // The rest of a message already reported as too long.
};

}  // namespace imp::simh
