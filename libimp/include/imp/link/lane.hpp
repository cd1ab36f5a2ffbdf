/// @file
/// One direction of a host interface, and the time that bits take to cross it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <system_error>

#include "imp/codec/bits.hpp"
#include "imp/codec/padding.hpp"
#include "imp/message/record.hpp"

namespace imp::link {

/// The usual rate of a host interface, in each direction.
inline constexpr std::uint64_t default_bits_per_second = 100'000;

/// How long so many bits take at this rate, rounded up to a nanosecond. A rate of 0 means no limit,
/// and gives no time at all.
constexpr Time transfer_time(std::uint64_t bit_count, std::uint64_t bits_per_second) noexcept {
  if (bits_per_second == 0 || bit_count == 0) return {};
  return Time((bit_count * 1'000'000'000 - 1) / bits_per_second + 1);
}

/// @cond PLUMBING
// Released programs know it as imp::link::earliest.
using imp::earliest;
/// @endcond

/// How much the receiving end of a `Lane` can hold. The lane stalls while that is full.
enum class Intake {
  word,     ///< One word, as in a register. Read it with `Lane::take`.
  message,  ///< A whole message, as in a buffer. Read it with `Lane::receive`.
};

/// The two ends of a `Lane`, and its rate.
struct LaneOptions {
  /// The size of the words that are given to `Lane::put`.
  WordSize sender = imp_word_size;
  /// The size of the words that `Lane::take` returns.
  WordSize receiver = imp_word_size;
  /// With `Padding::hardware`, the lane ends each message with a 1 and zeros up to a multiple of 16
  /// bits, as an IMP's interface does on the way in. Those bits take no time.
  Padding padding = Padding::none;
  /// Whether the receiver holds a word or a message.
  Intake intake = Intake::word;
  /// The rate at which bits cross, or 0 for no limit.
  std::uint64_t bits_per_second = default_bits_per_second;
};

/// What `Lane::take` gives: a word, or the news that the message has broken off.
struct TakenWord {
  /// `Errc::not_ready` if a ready line dropped. There is no word then, and those already taken of
  /// this message must be discarded.
  std::error_code error{};
  Word word = 0;      ///< The word, in the low bits.
  bool last = false;  ///< Whether it ends the message.
};

/// What `Lane::receive` gives: a message, or the news that it has broken off.
struct TakenMessage {
  /// `Errc::not_ready` if a ready line dropped. `bits` then has at most the lost message's first 96
  /// bits, which is enough for its leader.
  std::error_code error{};
  /// The message, with any padding. It is valid until the next `Lane::put` or `Lane::send`.
  BitView bits{};
};

/// One direction of the cable between a host and its IMP. It carries a message a bit at a time,
/// from a sender of one word size to a receiver of another, and holds one message at most.
///
/// Each end has a ready line, a wire that says that it is running. If either drops, the message
/// that is crossing is lost. A lane does no I/O and has no clock: each call is given the time,
/// which must not go back.
///
/// ```cpp
/// Lane lane({.sender = WordSize(36), .receiver = WordSize(16), .padding = Padding::hardware});
/// if (const auto error = lane.put(now, 0123456701234, true)) throw std::system_error(error);
/// for (; !lane.is_idle(); now = lane.next_event(now).value_or(now)) {
///   if (const auto taken = lane.take(now)) std::cout << taken->word << '\n';  // Three words.
/// }
/// ```
class Lane {
 public:
  /// Makes an idle lane, with both ready lines up.
  explicit Lane(const LaneOptions& options) : options_(options) {}

  /// Raises or drops the sender's ready line. Dropping it loses a message that has not yet crossed
  /// whole.
  void set_sender_ready(Time now, bool ready);
  /// Raises or drops the receiver's ready line. Dropping it loses any message that has not been
  /// taken.
  void set_receiver_ready(Time now, bool ready);
  /// Whether the sender's ready line is up.
  [[nodiscard]] bool sender_ready() const noexcept { return sender_ready_; }

  /// Whether the sender may go on: both ready lines are up, its last word has crossed, and no
  /// earlier message waits to be taken.
  [[nodiscard]] bool can_put(Time now) const noexcept;
  /// Sends a word, or only its leftmost `bit_count` bits. `last` ends the message. The errors are:
  ///
  /// - `Errc::word_too_wide` if the word or `bit_count` exceeds the sender's word size.
  /// - `Errc::not_ready` while a ready line is down. If the receiver's dropped in the middle of a
  ///   message, the rest of that message gets this too, up to its last word.
  /// - `std::errc::operation_would_block` if it is too early; see `can_put`.
  /// - `Errc::invalid_argument` for no bits.
  /// - `Errc::too_long` if the message would reach `max_record_bits`.
  [[nodiscard]] std::error_code put(Time now, Word word, bool last,
                                    std::optional<unsigned> bit_count = {});
  /// Sends a copy of a whole message, as a computer's data channel does. It has the errors of
  /// `put`, except for `Errc::word_too_wide`.
  [[nodiscard]] std::error_code send(Time now, BitView message);

  /// Removes the receiver's next word, if it has arrived. Zeros fill a message's last word.
  std::optional<TakenWord> take(Time now);
  /// Removes the whole message, if all of it has arrived. It needs `Intake::message`.
  std::optional<TakenMessage> receive(Time now);

  /// Whether no message is crossing or waiting to be taken.
  [[nodiscard]] bool is_idle() const noexcept { return state_ == State::idle; }
  /// What the sender has given so far of the current message, without padding. It is empty if there
  /// is none, and valid until the next `put` or `send`.
  [[nodiscard]] BitView under_way() const noexcept {
    return state_ == State::open || state_ == State::closed ? bits_.view().first(sent_) : BitView();
  }
  /// When the current message's first `bit_count` bits reach the receiver. Nothing if fewer have
  /// started across.
  [[nodiscard]] std::optional<Time> arrival_of(std::size_t bit_count) const noexcept {
    if (bit_count > crossed_) return std::nullopt;
    return due_ - transfer_time(crossed_ - bit_count, options_.bits_per_second);
  }
  /// When the bits that are crossing will have arrived. Nothing if none are crossing, so that the
  /// lane waits for one of its ends.
  [[nodiscard]] std::optional<Time> next_event(Time now) const noexcept {
    return due_ > now ? std::optional(due_) : std::nullopt;
  }

 private:
  /// A message is `open` until the sender has given its last bit, and then `closed` until it is
  /// taken. One that a ready line has cut is `broken` until the receiver has been told.
  enum class State { idle, open, closed, broken };

  std::error_code begin(Time now, std::size_t bit_count, bool last);
  void extend(Time now, bool last);
  void start_bits_across(Time now) noexcept;
  void break_message(Time now) noexcept;
  [[nodiscard]] bool has_arrived(Time now) const noexcept;

  LaneOptions options_;
  State state_ = State::idle;
  BitString bits_;
  /// The bits that the sender has given. The padding is left out, since it takes no time.
  std::size_t sent_ = 0;
  /// The bits that will have crossed at `due_`.
  std::size_t crossed_ = 0;
  std::size_t taken_ = 0;
  Time due_ = Time::min();
  bool sender_ready_ = true;
  bool receiver_ready_ = true;
  /// The receiver cut the message, and the sender has not yet come to its end.
  bool discarding_ = false;
};

}  // namespace imp::link
