// A packet's length and its turn on a line, and the joining of packets into messages.
#include "imp/link/packets.hpp"

#include <algorithm>

#include "imp/link/lane.hpp"

namespace imp::link {
namespace {

/// Nothing answers an uncontrolled message, so only this bounds how many wait for a line.
constexpr Time longest_uncontrolled_wait = std::chrono::seconds(1);

}  // namespace

Time routing_period_at(std::uint64_t bits_per_second) noexcept {
  if (bits_per_second == 0 || bits_per_second >= default_line_bits_per_second) {
    return routing_interval;
  }
  return routing_interval * static_cast<Time::rep>(default_line_bits_per_second) /
         static_cast<Time::rep>(bits_per_second);
}

bool can_wait(const Packet& packet, Time now, Time until) noexcept {
  const Transit& transit = packet.transit;
  if (transit.type == MessageType::uncontrolled) return until - now <= longest_uncontrolled_wait;
  return transit.type != MessageType::regular || until < transit.expiry;
}

std::size_t line_bits(const Packet& packet) noexcept {
  if (packet.transit.is_reply()) return packet_overhead_bits;
  const std::size_t text_bits = packet.transit.text.bit_count();
  return packet_overhead_bits + (packet.is_last ? padded_bit_count(text_bits) : text_bits);
}

std::optional<Transit> Joiner::add(Packet&& packet) {
  Transit& transit = packet.transit;
  if (packet.index == 0 && packet.is_last) return std::move(transit);
  Partial& partial = by_source_[transit.source];
  if (packet.index == 0) partial = {transit.serial, 0, {}};
  if (partial.serial != transit.serial || partial.next_index != packet.index) return std::nullopt;
  ++partial.next_index;
  partial.text.append(transit.text);
  if (!packet.is_last) return std::nullopt;
  transit.text = std::move(partial.text);
  by_source_.erase(transit.source);
  return std::move(transit);
}

LineQueue::LineQueue(std::uint64_t bits_per_second, std::span<const Break> breaks) noexcept
    : bits_per_second_(bits_per_second),
      routing_time_(transfer_time(routing_message_bits, bits_per_second)),
      routing_period_(routing_period_at(bits_per_second)),
      next_routing_(routing_period_),
      breaks_(breaks) {}

/// Gives the line to each routing message that is due before a packet that comes now.
Time LineQueue::send_routing(Time now) noexcept {
  for (; next_routing_ <= std::max(now, free_); next_routing_ += routing_period_) {
    // On an idle line, skip to the latest routing message. The earlier ones delay nothing.
    if (free_ <= next_routing_) {
      next_routing_ = std::max(next_routing_, now - now % routing_period_);
    }
    const auto next_break = std::ranges::upper_bound(breaks_, next_routing_, {}, &Break::end);
    if (next_break == breaks_.end() || next_break->start > next_routing_) {
      free_ = std::max(free_, next_routing_) + routing_time_;
    }
  }
  return std::max(now, free_);
}

Time LineQueue::next_end(Time now, const Packet& packet) noexcept {
  if (bits_per_second_ == 0) return now;
  return send_routing(now) + transfer_time(line_bits(packet), bits_per_second_);
}

void LineQueue::count_waiting(Time now, Time until) {
  if (until <= now) return;
  while (waits_over_ < waits_.size() && waits_[waits_over_] <= now) ++waits_over_;
  if (waits_over_ > waits_.size() / 2) {
    waits_.erase(waits_.begin(), waits_.begin() + static_cast<std::ptrdiff_t>(waits_over_));
    waits_over_ = 0;
  }
  // Only a packet that is held by a break can leave after one that came later.
  if (waits_.empty() || waits_.back() <= until) {
    waits_.push_back(until);
  } else {
    const auto first = waits_.begin() + static_cast<std::ptrdiff_t>(waits_over_);
    waits_.insert(std::upper_bound(first, waits_.end(), until), until);
  }
  max_queue_ = std::max(max_queue_, waits_.size() - waits_over_);
}

std::optional<LineQueue::Slot> LineQueue::reserve(Time now, const Packet& packet) {
  if (bits_per_second_ == 0) {
    ++packets_;
    return Slot{now, now};
  }
  const Time start = send_routing(now);
  if (!can_wait(packet, now, start)) return std::nullopt;
  free_ = start + transfer_time(line_bits(packet), bits_per_second_);
  packet_time_ += free_ - start;
  ++packets_;
  count_waiting(now, start);
  return Slot{start, free_};
}

LineResult LineQueue::result(Time until) const {
  LineResult result{.packets = packets_, .max_queue = max_queue_};
  if (bits_per_second_ == 0 || until <= Time(0)) return result;
  LineQueue ended = *this;
  ended.send_routing(until);
  const auto due_before = [&](Time time) {
    return (std::clamp(time, Time(1), ended.next_routing_) - Time(1)) / routing_period_;
  };
  Time::rep routing_messages = due_before(Time::max());
  for (const Break& one : breaks_) routing_messages -= due_before(one.end) - due_before(one.start);
  // The line is busy without a gap from `until` to `free_`, and that part is past the run's end.
  const Time busy =
      packet_time_ + routing_messages * routing_time_ - (std::max(ended.free_, until) - until);
  result.utilisation =
      std::clamp(static_cast<double>(busy.count()) / static_cast<double>(until.count()), 0.0, 1.0);
  return result;
}

}  // namespace imp::link
