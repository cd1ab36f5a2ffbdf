// Works out which service each connection belongs to, by following ICP (RFC 165).
#pragma once

#include <cstdint>
#include <map>
#include <tuple>

#include "imp/analysis/connection.hpp"

namespace imp::analysis::detail {

/// Sets each connection's service, role, session and partner, from its socket numbers.
///
/// In ICP a user at socket U connects to a well-known socket, and gets from it one 32-bit socket
/// number S. The session's two connections then run from U+3 to S, and from S+1 to U+2. FTP moves
/// files on the server's S+2 and S+3.
class Services {
 public:
  /// Takes a connection once its sockets are known. It must stay in place until `remove`.
  void add(Connection& connection, bool is_start_missed);
  /// Takes a connection's data while that is exactly 32 bits, and so may be ICP's S.
  void take_socket(Connection& connection, std::uint32_t socket);
  /// Looks for FTP's commands in the data, and gives the latest to a file's connection.
  void take_text(Connection& connection, BitView data);
  /// Forgets a connection that has ended, and its session if it was the half that ran to the user.
  void remove(Connection& connection);

 private:
  struct Session {
    /// The number of its contact connection.
    std::uint64_t number;
    std::uint32_t service_socket;
    /// S, once the contact connection has carried it.
    std::optional<std::uint32_t> server_socket;
    bool is_start_missed;
    /// The FTP line that the user is sending, and the latest whole one that moves a file.
    std::string line{};
    std::string command{};
  };
  /// Two hosts and a socket. For a session the user comes first, and for a connection the sender.
  using Key = std::tuple<HostId, HostId, std::uint32_t>;

  /// Gives the connection its service and role, if its sockets fit a session or begin one.
  void name(Connection& connection, bool is_start_missed = false);
  /// Begins a session at its contact connection, or adds S to it.
  void begin(Connection& contact, std::optional<std::uint32_t> server_socket, bool is_start_missed);
  /// The FTP session whose file this connection would carry; or null.
  Session* transfers_of(const Connection& connection);

  /// All sessions by U, and FTP's by S.
  std::map<Key, Session> by_user_socket_;
  std::map<Key, Session> transfers_by_server_socket_;
  /// The open connections, by their hosts, their sending socket and their receiving socket.
  std::map<std::pair<Key, std::uint32_t>, Connection*> by_sockets_;
};

}  // namespace imp::analysis::detail
