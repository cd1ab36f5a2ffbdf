// How full the receive queue of a UDP socket on this machine is.
#pragma once

#include "imp/net/completion.hpp"

#include <boost/asio/ip/udp.hpp>

#include "system/sockets.hpp"

namespace imp::net {

using system::QueueBytes;

/// The state of the queue in which `peer` receives from `sender`. Nothing if the peer is not on
/// loopback, or the system does not show it.
inline std::optional<QueueBytes> peer_queue(const boost::asio::ip::udp::endpoint& sender,
                                            const boost::asio::ip::udp::endpoint& peer) {
  return peer.address().is_loopback() ? system::udp_queue(*sender.data(), *peer.data())
                                      : std::nullopt;
}

}  // namespace imp::net
