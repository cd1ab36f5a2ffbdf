// Tells connections which service they belong to, by following ICP (RFC 165).
#pragma once

#include <cstdint>
#include <map>
#include <tuple>

#include "imp/analysis/connection.hpp"

namespace imp::analysis::detail {

class Services {
 public:
  /// Call once its sockets are known. It must stay in place until it is removed.
  void add(Connection& connection, bool is_start_missed);
  /// The connection has carried these 32 bits, and no others.
  void take_socket(Connection& connection, std::uint32_t socket);
  /// Looks for FTP's commands, and gives the latest to a file's connection.
  void take_text(Connection& connection, BitView data);
  void remove(Connection& connection);

 private:
  struct Session {
    std::uint64_t number;
    std::uint32_t service_socket;
    std::optional<std::uint32_t> server_socket;
    bool is_start_missed;
    std::string line{};
    std::string command{};
  };
  /// Two hosts and a socket; for a session, the user first.
  using Key = std::tuple<HostId, HostId, std::uint32_t>;

  void name(Connection& connection, bool is_start_missed = false);
  void begin(Connection& contact, std::optional<std::uint32_t> server_socket, bool is_start_missed);
  Session* transfers_of(const Connection& connection);

  std::map<Key, Session> by_user_socket_;
  std::map<Key, Session> transfers_by_server_socket_;
  std::map<std::pair<Key, std::uint32_t>, Connection*> by_sockets_;
};

}  // namespace imp::analysis::detail
