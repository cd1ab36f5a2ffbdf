// NCP's simplex connections, and the data on them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "imp/analysis/passage.hpp"
#include "imp/host/icp.hpp"

namespace imp::analysis {

/// One more ends the oldest, as `Ending::limit`.
inline constexpr std::size_t max_open_connections = 16384;

enum class Ending : std::uint8_t {
  open,         ///< When the capture ended.
  unanswered,   ///< A request, still waiting.
  withdrawn,    ///< A request, closed by the host that made it.
  refused,      ///< A request, closed by the other host.
  undelivered,  ///< A request that the IMP did not deliver.
  closed,
  half_closed,  ///< A CLS went one way only.
  reset,
  host_dead,
  superseded,  ///< Its link or its sockets were taken again.
  limit,
  forgotten,   ///< A host restarted, or said with NXR or NXS that it has no such connection.
  broken_off,  ///< A host sent NXR or NXS, and a CLS too: it had the connection, and gave it up.
};

/// What a connection is to its service.
enum class Role : std::uint8_t {
  unknown,
  contact,  ///< From the well-known socket: ICP's first connection.
  to_server,
  to_user,
  file_data,
};

using host::service_name;
using host::Side;

std::string_view name_of(Ending ending) noexcept;
std::string_view name_of(Role role) noexcept;

/// What the capture does not show is not set.
struct Connection {
  /// From 1, in the order in which they were first asked for or seen.
  std::uint64_t number = 0;
  HostId from{};
  HostId to{};
  /// Without one, both are the host that the leaders name.
  bool has_direction = true;
  std::optional<std::uint32_t> send_socket{};
  std::optional<std::uint32_t> receive_socket{};
  std::optional<std::uint8_t> link{};
  std::optional<unsigned> byte_size{};

  /// The socket at which the service was asked for.
  std::optional<std::uint32_t> service_socket{};
  Role role = Role::unknown;
  /// The number of the contact connection.
  std::optional<std::uint64_t> session{};
  /// The number of the connection that runs the other way between the same two programs.
  std::optional<std::uint64_t> partner{};

  /// The length of its data, with the bits that are missing from it.
  std::uint64_t bits = 0;
  std::uint64_t missing_bits = 0;
  std::uint64_t messages = 0;

  /// Its RTS, its STR or both came before the capture.
  bool is_start_missed = false;
  /// Both did, so data may have come before too.
  bool may_lack_data = false;
  /// They are those of a CLS, which no other connection fitted.
  bool are_sockets_inferred = false;
  Ending ending = Ending::open;
  std::optional<Side> closed_by{};
  Sighting first{};
  Sighting last{};
  /// For FTP's data, the line that asked for it: "RETR sys1;ts tctyp". It is the user's text.
  std::string command{};
  /// Its sockets are not known, and a CLS that came after its data may be its own.
  bool may_be_closed = false;
  /// With `Ending::broken_off`, which end did so.
  std::optional<Side> broken_by{};
  /// The first of its messages whose last 4 bits are in doubt, and how many are. Known at its end.
  Sighting first_in_doubt{};
  std::uint64_t messages_in_doubt = 0;
};

/// For one with `messages_in_doubt`. `ncp::lost_last_bits_remedy` says what to do.
std::string explain_last_bits(const Connection& connection);

/// The next of a connection's data: `data`, and then `missing_bits` that did not come. Together
/// they are whole bytes.
struct Piece {
  Sighting where;
  BitView data{};
  std::size_t missing_bits = 0;
  /// What is wrong with the message, if anything.
  std::string fault{};
};

}  // namespace imp::analysis
