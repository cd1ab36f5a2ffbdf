/// @file
/// Builds and parses the UDP datagrams that stand in for a host link between emulators. It does no
/// I/O. docs/formats.md gives the layout.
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

/// The UDP format in which the SIMH emulator's IMP exchanges messages with its hosts.
///
/// A message travels as one or more pieces of whole 16-bit words, each in a numbered datagram.
/// Every datagram also tells the state of its sender's ready line.
namespace imp::simh {

/// The size of a datagram's header, including its word of flags.
inline constexpr std::size_t header_bytes = 12;

/// The most data in any piece of a message but the first, as the emulated IMP cuts them.
inline constexpr std::size_t later_piece_bytes = 63 * 2;

/// The fields of one datagram.
struct Datagram {
  /// Counts the sender's datagrams, from 0 when it starts or restarts.
  std::uint32_t sequence = 0;
  /// Whether this datagram ends a message.
  bool last = false;
  /// Whether the sender's ready line is up.
  bool ready = false;
  /// A view of this piece of the message. It is empty in a datagram that only ends a message, or
  /// only reports the ready line.
  std::span<const std::uint8_t> data{};
  /// Whether there is less data than the header counts, as when a capture cut the datagram.
  bool cut_short = false;
};

/// Whether the bytes start with "H316", as the datagrams of both host links and modem lines do.
bool has_magic(std::span<const std::uint8_t> bytes) noexcept;

/// Reads `bytes` into `datagram`, whose `data` then views them. Returns `unknown_format` if they do
/// not start with "H316", `cut_short` without a whole header, and `bad_syntax` for flags or a count
/// that no host link has.
[[nodiscard]] std::error_code parse_datagram(std::span<const std::uint8_t> bytes,
                                             Datagram& datagram) noexcept;

/// Writes `datagram` at the start of `bytes`, which takes `header_bytes` more than its data.
/// Returns `not_representable` unless the data is whole 16-bit words, `too_long` if the header
/// cannot count them, and `buffer_too_small` if they have no room.
[[nodiscard]] std::error_code build_datagram(const Datagram& datagram,
                                             std::span<std::uint8_t> bytes) noexcept;

/// @cond PLUMBING
/// Whether a datagram seems to come from the middle of a message, by its size or by its lack of a
/// plausible leader. This is for the first one seen from a sender that was already running.
bool looks_like_later_piece(const Datagram& datagram) noexcept;
/// @endcond

/// How a message is cut into datagrams.
enum class Framing {
  /// One datagram holds the whole message, as hosts send it.
  whole,
  /// The first datagram holds up to 65 words, and the others up to 63. The linux-ncp host takes no
  /// larger ones.
  pieces,
  /// As the emulated IMP sends: pieces of 65 and then 63 words, and after a message with text an
  /// empty last piece.
  h316,
};

/// Turns what one end of a host link sends into numbered datagrams. Use one for each direction.
///
/// ```cpp
/// std::vector<std::vector<std::uint8_t>> datagrams;
/// const auto send = [&](std::span<const std::uint8_t> bytes) {
///   datagrams.emplace_back(bytes.begin(), bytes.end());
/// };
/// imp::simh::Encoder encoder;
/// encoder.set_ready(true, send);
/// const std::error_code error = encoder.encode(message, send);
/// ```
class Encoder {
 public:
  /// A function that gets each datagram. The bytes are valid only during the call.
  using Sink = std::function<void(std::span<const std::uint8_t>)>;

  /// Starts at sequence number 0, with the ready line up.
  explicit Encoder(Framing framing = Framing::pieces) noexcept : framing_(framing) {}

  /// Sets the ready line for all later datagrams, and sends an empty one to announce it.
  void set_ready(bool ready, const Sink& sink);

  /// Passes the datagrams of `message` to `sink`. It sends nothing, and returns an error, unless
  /// the message is one or more whole 16-bit words (`not_representable`), and no longer than
  /// `max_record_bits` (`too_long`).
  ///
  /// With any `damage` but `none`, a sequence number is skipped, so that the receiver sees the
  /// message as damaged too.
  [[nodiscard]] std::error_code encode(BitView message, const Sink& sink,
                                       Damage damage = Damage::none);

 private:
  void emit(std::span<const std::uint8_t> data, bool last, const Sink& sink);

  Framing framing_;
  std::uint32_t sequence_ = 0;
  bool ready_ = true;
  std::vector<std::uint8_t> buffer_;
};

/// A message that a `Reassembler` joined from its pieces.
struct Assembled {
  /// The bits that arrived, valid until the reassembler's next call.
  BitView bits;
  /// Why they are not to be trusted, if they are not.
  Damage damage = Damage::none;
};

/// What one datagram brought. If several fields are set, handle them in the order in which they are
/// declared.
struct Arrival {
  /// Whether the datagram repeated an earlier one, or came too late, and so was ignored.
  bool duplicate = false;
  /// Whether its sequence number shows that the sender has restarted.
  bool restarted = false;
  /// How many datagrams are missing just before it.
  std::uint32_t lost = 0;
  /// An earlier message that will never be finished, because the sender restarted or dropped its
  /// ready line.
  std::optional<Assembled> abandoned{};
  /// The state of the sender's ready line. It is set for the first datagram, and after that only
  /// when the state changes.
  std::optional<bool> ready{};
  /// The message that this datagram completed, which may be damaged.
  std::optional<Assembled> message{};
};

/// Joins the datagrams of one sender into messages, and notices losses, duplicates and restarts.
///
/// ```cpp
/// imp::simh::Reassembler reassembler;
/// // For each datagram that is received:
/// imp::simh::Datagram datagram;
/// if (!imp::simh::parse_datagram(received, datagram)) {
///   const imp::simh::Arrival arrival = reassembler.feed(datagram);
///   if (arrival.message) std::cout << imp::to_hex(arrival.message->bits) << '\n';
/// }
/// ```
class Reassembler {
 public:
  /// Allocates all the memory that it can need (12 KiB), so that `feed` allocates nothing.
  void reserve();

  /// Takes the sender's next datagram. The bits in the result are valid until the next `feed` or
  /// `finish`.
  Arrival feed(const Datagram& datagram);

  /// Call this at the end of the input. It returns the message that was begun and not finished, if
  /// there is one, marked `Damage::cut_short`.
  std::optional<Assembled> finish();

  /// Whether the sender's ready line is up. It is false before the first datagram.
  [[nodiscard]] bool ready() const noexcept { return ready_.value_or(false); }

 private:
  bool check_sequence(const Datagram& datagram, Arrival& arrival);
  std::optional<Assembled> abandon(Damage damage);
  void mark(Damage damage) noexcept;

  /// The next sequence number; not set before the first datagram.
  std::optional<std::uint32_t> expected_;
  /// A hash of each of the latest datagrams, by sequence number; 0 for one that never came. An old
  /// number with new content is no duplicate: the sender restarted, and its datagram 0 was lost.
  std::array<std::uint16_t, 256> fingerprints_{};
  std::optional<bool> ready_;
  std::vector<std::uint8_t> partial_;    ///< The message that is being joined.
  std::vector<std::uint8_t> finished_;   ///< What `Arrival::message` views.
  std::vector<std::uint8_t> abandoned_;  ///< What `Arrival::abandoned` views.
  Damage damage_ = Damage::none;
  /// Set while the rest arrives of a message that was already reported as too long.
  bool discarding_ = false;
};

}  // namespace imp::simh
