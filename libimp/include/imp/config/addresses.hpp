// The two ends of a socket, as users write them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace imp::config {

struct Addresses {
  /// 0 lets the system pick.
  std::uint16_t local_port = 0;
  /// A name or a number. Nothing from any other peer is accepted. "localhost" is the loopback
  /// address of either family.
  std::string peer_host = "127.0.0.1";
  std::uint16_t peer_port = 0;
  /// Empty for loopback.
  std::string local_host{};
};

/// Reads SIMH's "LOCALPORT:HOST:REMOTEPORT". HOST may be empty, or IPv6 in brackets.
/// Throws `Error`.
Addresses parse_addresses(std::string_view text);

}  // namespace imp::config

// Released programs know these names in `imp::net`.
namespace imp::net {
using config::Addresses;
using config::parse_addresses;
}  // namespace imp::net
