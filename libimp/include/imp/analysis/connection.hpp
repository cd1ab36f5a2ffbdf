/// @file
/// The NCP connections that a capture shows, and the data on them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "imp/analysis/passage.hpp"
#include "imp/host/icp.hpp"

namespace imp::analysis {

/// The most connections that are followed at once. One more ends the oldest, as `Ending::limit`.
inline constexpr std::size_t max_open_connections = 16384;

/// How a connection ended. A request is an RTS or an STR that has not yet opened a connection.
enum class Ending : std::uint8_t {
  open,         ///< It was still open when the capture ended.
  unanswered,   ///< A request that had no answer when the capture ended.
  withdrawn,    ///< A request that the host that made it closed again.
  refused,      ///< A request that the other host answered with CLS.
  undelivered,  ///< A request that the IMP did not deliver.
  closed,       ///< A CLS went each way.
  half_closed,  ///< A CLS went one way only.
  reset,        ///< An RST ended all connections between its hosts.
  host_dead,    ///< The IMP last said that one of its hosts is dead.
  superseded,   ///< Another connection took its link or its sockets.
  limit,        ///< It was followed no further; see `max_open_connections`.
  forgotten,    ///< A host restarted, or said with NXR or NXS that it has no such connection.
  broken_off,   ///< A host sent NXR or NXS, and a CLS too: it knew the connection, and gave it up.
};

/// The part that a connection plays in a session.
enum class Role : std::uint8_t {
  unknown,    ///< It is part of no session that the capture shows.
  contact,    ///< ICP's first connection, from the well-known socket.
  to_server,  ///< The half of a session that runs from the user to the server.
  to_user,    ///< The half of a session that runs from the server to the user.
  file_data,  ///< It carries a file for an FTP session.
};

/// Names the service at a well-known socket, such as `Connection::service_socket`.
using host::service_name;
/// One end of a connection: its sender or its receiver.
using host::Side;

/// The ending's name as it is spelled in the code, such as "half_closed".
std::string_view name_of(Ending ending) noexcept;
/// The role's name as it is spelled in the code, such as "to_server".
std::string_view name_of(Role role) noexcept;

/// One NCP connection, which carries data one way, or a request for one. An optional field is empty
/// where the capture does not show its value.
struct Connection {
  /// Counts from 1, in the order in which connections were first asked for or seen.
  std::uint64_t number = 0;
  /// The host that sends the data.
  HostId from{};
  /// The host that receives the data.
  HostId to{};
  /// False if the capture does not show which way messages went. Both `from` and `to` are then the
  /// host that the leaders name.
  bool has_direction = true;
  /// The sender's socket, which is odd.
  std::optional<std::uint32_t> send_socket{};
  /// The receiver's socket, which is even.
  std::optional<std::uint32_t> receive_socket{};
  /// The link in the leaders of its data, which the receiver chose in its RTS.
  std::optional<std::uint8_t> link{};
  /// The bits in each of its bytes, as the STR or else the first data gave them.
  std::optional<unsigned> byte_size{};

  /// The socket at which its service was asked for, such as 23 for Telnet.
  std::optional<std::uint32_t> service_socket{};
  /// The part that it plays in its session.
  Role role = Role::unknown;
  /// The number of its session's contact connection.
  std::optional<std::uint64_t> session{};
  /// The number of the connection that runs the other way between the same two programs.
  std::optional<std::uint64_t> partner{};

  /// The length of its data, including `missing_bits`.
  std::uint64_t bits = 0;
  /// The bits of its data that were lost, damaged or cut off.
  std::uint64_t missing_bits = 0;
  /// The messages of data that it carried, less those that the IMP did not deliver.
  std::uint64_t messages = 0;

  /// Its RTS, its STR or both are not in the capture. Known at its end.
  bool is_start_missed = false;
  /// It was open before the capture showed it, so earlier data may be missing.
  bool may_lack_data = false;
  /// Its sockets are those of a CLS that fitted no other connection.
  bool are_sockets_inferred = false;
  /// How it ended. Known at its end.
  Ending ending = Ending::open;
  /// The end that sent the first CLS.
  std::optional<Side> closed_by{};
  /// The first message that showed it.
  Sighting first{};
  /// The last message that opened it or carried its data; or its first CLS, if it has one.
  Sighting last{};
  /// For FTP's data, the line that asked for it, such as "RETR sys1;ts tctyp". It comes from the
  /// capture, so escape it before it goes to a terminal.
  std::string command{};
  /// Its sockets are not known, and a CLS that came after its data may be its own.
  bool may_be_closed = false;
  /// With `Ending::broken_off`, the end that broke it off.
  std::optional<Side> broken_by{};
  /// The first of its messages that may have lost its last 4 bits; see `LastBits`. Known at its
  /// end.
  Sighting first_in_doubt{};
  /// How many of its messages may have lost their last 4 bits. Known at its end.
  std::uint64_t messages_in_doubt = 0;
};

/// Says in a sentence which of the connection's messages may have lost their last 4 bits, and why.
/// `Connection::messages_in_doubt` must not be 0. `ncp::lost_last_bits_remedy` says what to do.
std::string explain_last_bits(const Connection& connection);

/// The next part of a connection's data: `data`, and then `missing_bits` that did not come.
/// Together they are whole bytes. A piece with neither only reports a fault.
struct Piece {
  /// The message that it is from.
  Sighting where;
  /// The bits that came. They last only for the call that gets the piece.
  BitView data{};
  /// How many bits are missing after `data`. Write as many zeros to keep later bytes aligned.
  std::size_t missing_bits = 0;
  /// What is wrong with the message, as a clause; empty if nothing is.
  std::string fault{};
};

}  // namespace imp::analysis
