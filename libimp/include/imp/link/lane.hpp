// One direction of a host interface: a bit-serial line between two ends with their own word
// sizes. No I/O and no clock: the caller passes the time, which must not go back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <system_error>

#include "imp/codec/bits.hpp"
#include "imp/codec/padding.hpp"
#include "imp/message/record.hpp"

namespace imp::link {

inline constexpr std::uint64_t default_bits_per_second = 100'000;

/// How long the bits take, rounded up. A rate of 0 means no time at all.
constexpr Time transfer_time(std::uint64_t bit_count, std::uint64_t bits_per_second) noexcept {
  if (bits_per_second == 0 || bit_count == 0) return {};
  return Time((bit_count * 1'000'000'000 - 1) / bits_per_second + 1);
}

// Released programs know it by this name.
using imp::earliest;

/// How much the receiver holds. The line stalls while that is full.
enum class Intake {
  word,     ///< A register: read with `take`.
  message,  ///< A buffer: read with `receive`.
};

struct LaneOptions {
  WordSize sender = imp_word_size;
  WordSize receiver = imp_word_size;
  /// `hardware` on the way into an IMP, whose interface adds the 1 and zeros.
  Padding padding = Padding::none;
  Intake intake = Intake::word;
  std::uint64_t bits_per_second = default_bits_per_second;
};

struct TakenWord {
  /// `not_ready`: a ready line dropped, and the words taken of this message are void.
  std::error_code error{};
  Word word = 0;
  bool last = false;
};

struct TakenMessage {
  /// `not_ready`: a ready line dropped, and `bits` is at most the lost message's leader.
  std::error_code error{};
  /// Valid until the next `put` or `send`.
  BitView bits{};
};

class Lane {
 public:
  /// Both ready lines start up.
  explicit Lane(const LaneOptions& options) : options_(options) {}

  void set_sender_ready(Time now, bool ready);
  void set_receiver_ready(Time now, bool ready);
  [[nodiscard]] bool sender_ready() const noexcept { return sender_ready_; }

  /// Whether the lines are up and all that the sender gave has crossed.
  [[nodiscard]] bool can_put(Time now) const noexcept;
  /// Sends a word, or with `bit_count` its first bits. `last` marks the message's last bit.
  /// Errors: `operation_would_block` unless `can_put`; `word_too_wide`; `too_long`; `not_ready`,
  /// also for the rest of a message that a dropped line has cut.
  [[nodiscard]] std::error_code put(Time now, Word word, bool last,
                                    std::optional<unsigned> bit_count = {});
  /// Sends a whole message, as a data channel does. Errors as for `put`.
  [[nodiscard]] std::error_code send(Time now, BitView message);

  /// The next word, if it has arrived. Zeros fill the last.
  std::optional<TakenWord> take(Time now);
  /// The message, with any padding, if all of it has arrived.
  std::optional<TakenMessage> receive(Time now);

  /// No message is under way or waiting to be taken.
  [[nodiscard]] bool is_idle() const noexcept { return state_ == State::idle; }
  /// What the sender has given of the message that is under way.
  [[nodiscard]] BitView under_way() const noexcept {
    return state_ == State::open || state_ == State::closed ? bits_.view().first(sent_) : BitView();
  }
  /// When its first bits have crossed, if that many have started across.
  [[nodiscard]] std::optional<Time> arrival_of(std::size_t bit_count) const noexcept {
    if (bit_count > crossed_) return std::nullopt;
    return due_ - transfer_time(crossed_ - bit_count, options_.bits_per_second);
  }
  /// When bits now on the line arrive. Nothing if it waits for one of its ends.
  [[nodiscard]] std::optional<Time> next_event(Time now) const noexcept {
    return due_ > now ? std::optional(due_) : std::nullopt;
  }

 private:
  enum class State { idle, open, closed, broken };

  std::error_code begin(Time now, std::size_t bit_count, bool last);
  void extend(Time now, bool last);
  void start_bits_across(Time now) noexcept;
  void break_message(Time now) noexcept;
  [[nodiscard]] bool has_arrived(Time now) const noexcept;

  LaneOptions options_;
  State state_ = State::idle;
  BitString bits_;
  std::size_t sent_ = 0;     // Without the padding, which takes no time.
  std::size_t crossed_ = 0;  // By `due_`.
  std::size_t taken_ = 0;
  Time due_ = Time::min();
  bool sender_ready_ = true;
  bool receiver_ready_ = true;
  bool discarding_ = false;
};

}  // namespace imp::link
