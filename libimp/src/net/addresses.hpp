// Turns the names in `Addresses` into the two IP addresses of a socket.
#pragma once

#include "imp/net/link.hpp"

#include <boost/asio/ip/address.hpp>

namespace imp::net {

/// The IP addresses of a socket's two ends, of the same family.
struct Resolved {
  boost::asio::ip::address local;
  boost::asio::ip::address peer;
};

/// Looks both ends up. Throws `Error` if that fails, or the local address cannot reach the peer.
Resolved resolve(const Addresses& addresses);

/// The IPv6 loopback addresses, if the peer is "localhost" and `resolve` chose IPv4. The peer may
/// have bound either.
std::optional<Resolved> resolve_other_family(const Addresses& addresses);

/// Whether the error says only that this machine has no IPv6.
bool lacks_family(ErrorCode error) noexcept;

/// If `error` is set, throws an `Error` that names the action, the port and the address.
void check(ErrorCode error, const char* action, const boost::asio::ip::address& address,
           std::uint16_t port);

}  // namespace imp::net
