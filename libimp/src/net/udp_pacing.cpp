// Paces UDP by the peer's receive queue or by a rate, for a host link and for a replay.
#include "udp_pacing.hpp"

#include <algorithm>

#include "addresses.hpp"
#include "imp/link/lane.hpp"
#include "imp/net/replay.hpp"

namespace imp::net {
namespace {

using namespace std::chrono_literals;

constexpr Pacer::Clock::duration shortest_pause = 100us;
constexpr Pacer::Clock::duration longest_pause = 20ms;
/// The most that we let wait in the peer's queue. More would only delay the moment at which the IMP
/// finds that a host has stopped reading.
constexpr std::size_t max_queue_bytes = 128 << 10;

/// How much of a receive queue these datagrams may take up. It is no less than Linux counts, which
/// rounds each buffer up to a power of two and adds its own records.
constexpr std::size_t charge(std::size_t datagram_count, std::size_t bytes) noexcept {
  return datagram_count * 1152 + 2 * bytes;
}

/// How much more we may put into the queue. Half is left for other senders, and for what the kernel
/// frees late.
constexpr std::size_t room_in(const QueueBytes& queue) noexcept {
  const std::size_t limit = std::min(queue.capacity / 2, max_queue_bytes);
  return limit - std::min(limit, queue.used);
}

}  // namespace

std::optional<Pacer::Clock::time_point> Pacer::wait_for(std::size_t datagram_count,
                                                        std::size_t bytes) {
  if (bits_per_second_.value_or(0) != 0 && Clock::now() < not_before_) return not_before_;
  if (!is_watching_ || room_ >= charge(datagram_count, bytes)) return std::nullopt;
  const auto queue = peer_queue(sender_, peer_);
  if (!queue) {
    is_watching_ = false;
    bits_per_second_ = bits_per_second_.value_or(link::default_bits_per_second);
    return std::nullopt;
  }
  room_ = room_in(*queue);
  if (queue->used == 0 || room_ >= charge(datagram_count, bytes)) {
    pause_ = {};
    return std::nullopt;
  }
  pause_ = std::clamp(2 * pause_, shortest_pause, longest_pause);
  return Clock::now() + pause_;
}

void Pacer::count_sent(std::size_t bytes) {
  room_ -= std::min(room_, charge(1, bytes));
  if (bits_per_second_.value_or(0) == 0) return;
  // A timer that fires a little late must not lower the rate.
  not_before_ =
      std::max(not_before_, Clock::now() - 1ms) + link::transfer_time(8 * bytes, *bits_per_second_);
}

void pace_for_udp(ReplayOptions& options, const Addresses& addresses) {
  const Resolved resolved = resolve(addresses);
  const auto look = [resolved, addresses] {
    return peer_queue({resolved.local, addresses.local_port}, {resolved.peer, addresses.peer_port});
  };
  if (!look()) {
    options.bits_per_second = link::default_bits_per_second;
    return;
  }
  options.peer_is_busy = [look] {
    const QueueBytes queue = look().value_or(QueueBytes{});
    return queue.used != 0 && room_in(queue) == 0;
  };
}

}  // namespace imp::net
