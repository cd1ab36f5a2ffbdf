// UDP has no flow control, so a sender finds other ways not to overrun its peer.
#pragma once

#include "peer_queue.hpp"

#include <chrono>
#include <cstdint>

namespace imp::net {

/// Decides when the next datagrams may go. It watches the peer's receive queue where the system
/// shows that, and keeps to a rate where one is set or the queue cannot be seen.
class Pacer {
 public:
  using Clock = std::chrono::steady_clock;

  /// `bits_per_second` has the meaning of `LinkOptions::bits_per_second`.
  Pacer(boost::asio::ip::udp::endpoint sender, boost::asio::ip::udp::endpoint peer,
        std::optional<std::uint64_t> bits_per_second)
      : sender_(std::move(sender)), peer_(std::move(peer)), bits_per_second_(bits_per_second) {}

  /// Nothing if datagrams of this many bytes in all may go now; else when to ask again.
  std::optional<Clock::time_point> wait_for(std::size_t datagram_count, std::size_t bytes);
  void count_sent(std::size_t bytes);

 private:
  boost::asio::ip::udp::endpoint sender_;
  boost::asio::ip::udp::endpoint peer_;
  std::optional<std::uint64_t> bits_per_second_;
  Clock::time_point not_before_;
  /// What was free when the queue was last looked at, less what has been sent since.
  std::size_t room_ = 0;
  bool is_watching_ = true;
  Clock::duration pause_{};
};

}  // namespace imp::net
