// Moves a message's bits across a lane, as fast as its rate and its receiver allow.
#include "imp/link/lane.hpp"

#include <algorithm>

#include "imp/codec/error.hpp"

namespace imp::link {

void Lane::set_sender_ready(Time now, bool ready) {
  sender_ready_ = ready;
  if (ready) return;
  if (!has_arrived(now)) break_message(now);
  discarding_ = false;  // The sender knows, and starts afresh.
}

void Lane::set_receiver_ready(Time now, bool ready) {
  receiver_ready_ = ready;
  if (ready) return;
  discarding_ |= state_ == State::open;
  break_message(now);
}

void Lane::break_message(Time now) noexcept {
  if (state_ == State::idle) return;
  state_ = State::broken;
  due_ = now;
}

bool Lane::has_arrived(Time now) const noexcept {
  return state_ == State::closed && crossed_ == sent_ && now >= due_;
}

bool Lane::can_put(Time now) const noexcept {
  return sender_ready_ && receiver_ready_ &&
         (state_ == State::idle || (state_ == State::open && crossed_ == sent_ && now >= due_));
}

/// Checks that the sender may give so many bits now, and starts a new message if none is open.
std::error_code Lane::begin(Time now, std::size_t bit_count, bool last) {
  if (discarding_ || !sender_ready_ || !receiver_ready_) {
    discarding_ &= !last;
    return Errc::not_ready;
  }
  if (!can_put(now)) return std::make_error_code(std::errc::operation_would_block);
  if (bit_count == 0) return Errc::invalid_argument;
  // Room is left for the padding.
  if (bit_count + (state_ == State::idle ? 0 : sent_) >= max_record_bits) return Errc::too_long;
  if (state_ == State::idle) {
    bits_.clear();
    sent_ = crossed_ = taken_ = 0;
  }
  return {};
}

void Lane::extend(Time now, bool last) {
  sent_ = bits_.bit_count();
  state_ = last ? State::closed : State::open;
  if (last && options_.padding == Padding::hardware) append_padding(bits_);
  start_bits_across(now);
}

/// Starts across as many bits as the receiver has room for.
void Lane::start_bits_across(Time now) noexcept {
  const std::size_t limit =
      options_.intake == Intake::word ? std::min(sent_, taken_ + options_.receiver.bits()) : sent_;
  due_ = std::max(due_, now) + transfer_time(limit - crossed_, options_.bits_per_second);
  crossed_ = limit;
}

std::error_code Lane::put(Time now, Word word, bool last, std::optional<unsigned> bit_count) {
  const unsigned width = options_.sender.bits();
  const unsigned count = bit_count.value_or(width);
  if (!options_.sender.holds(word) || count > width) return Errc::word_too_wide;
  if (const auto error = begin(now, count, last)) return error;
  bits_.append_word(word >> (width - count), count);
  extend(now, last);
  return {};
}

std::error_code Lane::send(Time now, BitView message) {
  if (const auto error = begin(now, message.bit_count(), true)) return error;
  bits_.append(message);
  extend(now, true);
  return {};
}

std::optional<TakenWord> Lane::take(Time now) {
  if (state_ == State::broken) {
    state_ = State::idle;
    return TakenWord{Errc::not_ready};
  }
  const unsigned width = options_.receiver.bits();
  const bool is_full = state_ != State::idle && crossed_ >= taken_ + width && now >= due_;
  if (!is_full && !has_arrived(now)) return std::nullopt;
  const Word word = bits_.view().read(taken_, width);
  taken_ += width;
  if (state_ == State::closed && taken_ >= bits_.bit_count()) state_ = State::idle;
  start_bits_across(now);
  return TakenWord{{}, word, state_ == State::idle};
}

std::optional<TakenMessage> Lane::receive(Time now) {
  if (state_ == State::broken) {
    state_ = State::idle;
    return TakenMessage{Errc::not_ready, bits_.view().first(std::min(sent_, long_leader_bits))};
  }
  if (!has_arrived(now)) return std::nullopt;
  state_ = State::idle;
  return TakenMessage{{}, bits_};
}

}  // namespace imp::link
