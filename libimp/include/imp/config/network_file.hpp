// The network file: proto/imp/v1/network.proto, in Protobuf's text format.
#pragma once

#include <cstddef>
#include <vector>

#include "imp/codec/input.hpp"
#include "imp/config/addresses.hpp"
#include "imp/link/simulation.hpp"

namespace imp::config {

inline constexpr std::size_t max_network_file_bytes = 16 << 20;

/// Where a server meets one host.
struct Attachment {
  HostAddress address{};
  Addresses addresses{};
  bool is_tcp = false;
  link::PortOptions port{.padding = Padding::none, .known = link::Known::nothing};
  /// As in `LinkOptions`.
  std::optional<std::uint64_t> bits_per_second{};
};

/// Reads "ADDRESS=LOCALPORT:HOST:REMOTEPORT", then any of ",pad", ",long", ",long=N", ",short",
/// ",up", ",rate=N" and ",tcp". Throws `Error`.
Attachment parse_attachment(std::string_view text);

inline constexpr std::size_t max_lines = 65536;
/// Of IMPs, and of hosts, in a simulation. A server has at most `max_channels` of each.
inline constexpr std::size_t max_simulated_nodes = 16384;

/// `replay` is a simulation with a recording for its traffic. With `part_of_server`, the hosts may
/// all come from elsewhere.
enum class NetworkUse { simulation, server, replay, part_of_server };

struct NetworkFile {
  link::Scenario scenario;
  /// For the hosts that have a port.
  std::vector<Attachment> attachments;
  /// Every IMP, with hosts or without, in order.
  std::vector<std::uint16_t> imps{};
  std::optional<link::ReportOptions> reports{};
  /// What the file holds that is of no effect in this use.
  std::vector<Diagnostic> notes{};
  link::Neighbours neighbours{};
};

/// Throws `Error` with line and column, also if something that `use` needs is missing.
NetworkFile read_network_file(Input& input, NetworkUse use);

/// A network file with all of this that a server uses.
std::string to_network_text(const NetworkFile& file);

}  // namespace imp::config

// Released programs know these names in `imp::net`.
namespace imp::net {
using config::Attachment;
using config::max_lines;
using config::max_network_file_bytes;
using config::max_simulated_nodes;
using config::NetworkFile;
using config::NetworkUse;
using config::parse_attachment;
using config::read_network_file;
using config::to_network_text;
}  // namespace imp::net
