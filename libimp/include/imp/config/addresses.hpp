/// @file
/// The IP addresses and ports at the two ends of a host link, as users write them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace imp::config {

/// The two ends of a host link over UDP or TCP. "Host" here means a machine on the Internet, and
/// the peer is the program at the other end of the host link.
struct Addresses {
  /// Our own port. With 0 the system picks one.
  std::uint16_t local_port = 0;
  /// The peer's name or IP address. Nothing from any other address is accepted. "localhost" stands
  /// for the loopback address of both IPv4 and IPv6.
  std::string peer_host = "127.0.0.1";
  /// The peer's port. `net::listen_tcp` ignores it.
  std::uint16_t peer_port = 0;
  /// The name or IP address that we bind to. If empty it is loopback, so the peer must be too.
  std::string local_host{};
};

/// Reads "LOCALPORT:HOST:REMOTEPORT", as SIMH writes it: for example "22001:127.0.0.1:22002". HOST
/// may be empty, for 127.0.0.1, or an IPv6 address in brackets. It is not looked up here. Throws
/// `Error` with `Errc::bad_syntax`.
Addresses parse_addresses(std::string_view text);

}  // namespace imp::config

// Released programs know these names in `imp::net`.
namespace imp::net {
using config::Addresses;
using config::parse_addresses;
}  // namespace imp::net
