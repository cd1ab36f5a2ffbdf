// Ties connections into sessions by ICP's socket arithmetic, and names endings and roles.
#include "services.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

namespace imp::analysis {

std::string_view name_of(Ending ending) noexcept {
  constexpr std::array names{"open",   "unanswered",  "withdrawn", "refused",   "undelivered",
                             "closed", "half_closed", "reset",     "host_dead", "superseded",
                             "limit",  "forgotten",   "broken_off"};
  return names[static_cast<std::size_t>(ending)];
}

std::string_view name_of(Role role) noexcept {
  constexpr std::array names{"unknown", "contact", "to_server", "to_user", "file_data"};
  return names[static_cast<std::size_t>(role)];
}

namespace detail {
namespace {

/// The time server's socket. The 32 bits that it sends are the time, and not a socket (RFC 738).
constexpr std::uint32_t time_socket = 37;

template <class Map>
void make_room(Map& map) {
  if (map.size() >= max_open_connections) map.erase(map.begin());
}

template <class Map>
typename Map::mapped_type* find_session(Map& map, const typename Map::key_type& key) {
  const auto found = map.find(key);
  return found == map.end() ? nullptr : &found->second;
}

bool moves_a_file(std::string_view line) {
  std::string verb(line.substr(0, line.find(' ')));
  for (char& letter : verb) {
    letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  }
  return std::ranges::count(std::array{"RETR", "STOR", "APPE", "LIST", "NLST", "MLFL"}, verb) != 0;
}

}  // namespace

void Services::add(Connection& connection, bool is_start_missed) {
  const std::uint32_t send = *connection.send_socket;
  const std::uint32_t receive = *connection.receive_socket;
  const auto partner = by_sockets_.find({{connection.to, connection.from, receive + 1}, send - 1});
  if (partner != by_sockets_.end()) {
    connection.partner = partner->second->number;
    partner->second->partner = connection.number;
  }
  by_sockets_[{{connection.from, connection.to, send}, receive}] = &connection;
  name(connection, is_start_missed);
}

void Services::begin(Connection& contact, std::optional<std::uint32_t> server_socket,
                     bool is_start_missed) {
  contact.role = Role::contact;
  contact.session = contact.number;
  contact.service_socket = contact.send_socket;
  const Session session{contact.number, *contact.send_socket, server_socket, is_start_missed};
  make_room(by_user_socket_);
  by_user_socket_[{contact.to, contact.from, *contact.receive_socket}] = session;
  if (server_socket && service_name(session.service_socket) == "ftp") {
    make_room(transfers_by_server_socket_);
    transfers_by_server_socket_[{contact.to, contact.from, *server_socket}] = session;
  }
  // The requests for its two halves may come before the socket number that explains them.
  const auto name_half = [this](const Key& key) {
    const auto half = by_sockets_.lower_bound({key, 0});
    if (half != by_sockets_.end() && half->first.first == key) name(*half->second);
  };
  name_half({contact.to, contact.from, host::to_server(*contact.receive_socket, 0).send});
  if (server_socket) name_half({contact.from, contact.to, host::to_user(0, *server_socket).send});
}

void Services::name(Connection& connection, bool is_start_missed) {
  if (connection.service_socket) return;
  const std::uint32_t send = *connection.send_socket;
  const std::uint32_t receive = *connection.receive_socket;
  const auto join = [&](const Session* session, Role role, std::optional<std::uint32_t> socket) {
    if (connection.session || session == nullptr) return;
    if (socket &&
        (session->server_socket ? session->server_socket != socket : !session->is_start_missed)) {
      return;
    }
    connection.service_socket = session->service_socket;
    connection.session = session->number;
    connection.role = role;
  };
  join(find_session(by_user_socket_, {connection.from, connection.to, send - 3}), Role::to_server,
       receive);
  join(find_session(by_user_socket_, {connection.to, connection.from, receive - 2}), Role::to_user,
       send - 1);
  join(transfers_of(connection), Role::file_data, {});
  if (connection.session || service_name(send).empty()) return;
  if (send == time_socket) {
    connection.service_socket = send;
  } else {
    begin(connection, {}, is_start_missed);
  }
}

/// The user may name any socket of its own for a file, but the server's are S+2 and S+3.
Services::Session* Services::transfers_of(const Connection& connection) {
  Session* storing = find_session(transfers_by_server_socket_,
                                  {connection.from, connection.to, *connection.receive_socket - 2});
  return storing != nullptr
             ? storing
             : find_session(transfers_by_server_socket_,
                            {connection.to, connection.from, *connection.send_socket - 3});
}

void Services::take_socket(Connection& connection, std::uint32_t socket) {
  const bool may_be_contact =
      connection.role == Role::contact ||
      (!connection.service_socket && connection.byte_size == host::contact_byte_size);
  if (!may_be_contact || !connection.send_socket || socket % 2 != 0) return;
  // Any 32-bit word is even half of the time. So a connection from a socket above 255 is not named
  // as a contact for that alone, though its session is kept in case its two halves follow.
  const Connection before = connection;
  begin(connection, socket, false);
  if (before.role != Role::contact && *connection.send_socket > 255) connection = before;
}

void Services::take_text(Connection& connection, BitView data) {
  constexpr std::size_t longest_line = 200;
  if (connection.role == Role::file_data && connection.command.empty()) {
    if (const Session* session = transfers_of(connection)) connection.command = session->command;
  }
  if (connection.role != Role::to_server || transfers_by_server_socket_.empty()) return;
  Session* session = find_session(transfers_by_server_socket_,
                                  {connection.from, connection.to, *connection.receive_socket});
  if (session == nullptr) return;
  for (const std::uint8_t byte : data.bytes()) {
    if (byte == '\r' || byte == '\n') {
      if (moves_a_file(session->line)) session->command = session->line;
      session->line.clear();
    } else if (session->line.size() < longest_line &&
               (!session->line.empty() || std::isalpha(byte) != 0)) {
      session->line += static_cast<char>(byte);
    }
  }
}

void Services::remove(Connection& connection) {
  if (!connection.send_socket) return;
  take_text(connection, {});
  const auto own = by_sockets_.find(
      {{connection.from, connection.to, *connection.send_socket}, *connection.receive_socket});
  if (own != by_sockets_.end() && own->second == &connection) by_sockets_.erase(own);
  if (connection.role != Role::to_user) return;
  const auto drop = [&](auto& sessions, std::uint32_t socket) {
    const auto found = sessions.find({connection.to, connection.from, socket});
    if (found != sessions.end() && found->second.number == connection.session) {
      sessions.erase(found);
    }
  };
  drop(by_user_socket_, *connection.receive_socket - 2);
  drop(transfers_by_server_socket_, *connection.send_socket - 1);
}

}  // namespace detail
}  // namespace imp::analysis
