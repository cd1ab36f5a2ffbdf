// Resolves and checks the addresses of a host link's socket.
#include "addresses.hpp"

#include <algorithm>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/udp.hpp>

namespace imp::net {
namespace {

namespace ip = boost::asio::ip;

bool is_localhost(std::string_view host) {
  return std::ranges::equal(host, std::string_view("localhost"),
                            [](char one, char other) { return (one | ' ') == other; });
}

/// Prefers IPv4, which is what most emulators speak.
ip::address resolve_host(const std::string& host) {
  if (is_localhost(host)) return ip::address_v4::loopback();
  ErrorCode error;
  if (auto address = ip::make_address(host, error); !error) return address;
  boost::asio::io_context context;
  const auto results =
      ip::udp::resolver(context).resolve(host, "", ip::udp::resolver::flags{}, error);
  if (error || results.empty()) {
    throw Error(Errc::invalid_argument, "cannot resolve " + excerpt(host) + ": " + error.message());
  }
  for (const auto& result : results) {
    if (result.endpoint().address().is_v4()) return result.endpoint().address();
  }
  return results.begin()->endpoint().address();
}

}  // namespace

Resolved resolve(const Addresses& addresses) {
  Resolved resolved{.local = ip::address_v4::loopback(), .peer = resolve_host(addresses.peer_host)};
  if (!addresses.local_host.empty()) {
    resolved.local = resolve_host(addresses.local_host);
    if (resolved.local.is_v6() && is_localhost(addresses.peer_host)) {
      resolved.peer = ip::address_v6::loopback();
    }
  } else if (resolved.peer.is_v6()) {
    resolved.local = ip::address_v6::loopback();
  }
  if (resolved.local.is_v6() != resolved.peer.is_v6()) {
    throw Error(Errc::invalid_argument, "the local address and the peer " +
                                            resolved.peer.to_string() +
                                            " must both be IPv4 or both IPv6");
  }
  if (resolved.local.is_loopback() && !resolved.peer.is_loopback()) {
    throw Error(
        Errc::invalid_argument,
        "the peer " + resolved.peer.to_string() + " is not on loopback, where the local address is",
        {}, {{"to give a local address that reaches it", Setting::local_host}});
  }
  return resolved;
}

std::optional<Resolved> resolve_other_family(const Addresses& addresses) {
  if (!is_localhost(addresses.peer_host) || resolve(addresses).peer.is_v6()) return std::nullopt;
  return Resolved{ip::address_v6::loopback(), ip::address_v6::loopback()};
}

bool lacks_family(ErrorCode error) noexcept {
  return error.value() == EAFNOSUPPORT || error.value() == EADDRNOTAVAIL;
}

void check(ErrorCode error, const char* action, const ip::address& address, std::uint16_t port) {
  if (!error) return;
  throw Error({error.value(), std::generic_category()},
              std::string("cannot ") + action + " port " + std::to_string(port) + " of " +
                  address.to_string() + ": " + error.message());
}

}  // namespace imp::net
