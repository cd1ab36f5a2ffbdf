/// @file
/// The sockets of the Initial Connection Protocol (ICP, RFC 165), which opens a session.
///
/// A caller, the "user", picks an even socket U of its own, and opens a connection from the
/// server's well-known socket to U. On this contact connection the server sends the number of an
/// even socket S of its own, and the connection is closed. The two hosts then open the session's
/// two connections, at sockets that they reckon from U and S.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "imp/host/connection.hpp"

namespace imp::host {

/// The byte size of ICP's contact connection, in bits. Its one byte is the server's socket number.
inline constexpr unsigned contact_byte_size = 32;

/// The sockets of a session's connection from user to server. `user` is the even socket from which
/// the user made contact, and `server` is the even socket that the server named.
constexpr Sockets to_server(std::uint32_t user, std::uint32_t server) noexcept {
  return {user + 3, server};
}
/// The sockets of a session's connection from server to user. `user` is the even socket from which
/// the user made contact, and `server` is the even socket that the server named.
constexpr Sockets to_user(std::uint32_t user, std::uint32_t server) noexcept {
  return {server + 1, user + 2};
}

/// The name of the service at a well-known socket, such as "telnet" for 1 and 23. Empty for any
/// other socket. The text is static.
std::string_view service_name(std::uint32_t socket) noexcept;
/// The well-known socket of a service, by its lower-case name; nothing for an unknown name. Telnet
/// and FTP have had two sockets each, and this gives the later: 23 and 21.
std::optional<std::uint32_t> service_socket(std::string_view name) noexcept;

}  // namespace imp::host
