/// @file
/// Reads and writes the network file, which describes IMPs, lines, hosts and traffic.
///
/// The file is in Protobuf's text format. Its fields are in proto/imp/v1/network.proto, and
/// docs/links.md explains them.
#pragma once

#include <cstddef>
#include <vector>

#include "imp/codec/input.hpp"
#include "imp/config/addresses.hpp"
#include "imp/link/simulation.hpp"

namespace imp::config {

/// The size of the largest network file that is read.
inline constexpr std::size_t max_network_file_bytes = 16 << 20;

/// One host of a server: its address, and the host link on which the server meets it.
struct Attachment {
  /// The host's address on the ARPANET.
  HostAddress address{};
  /// The ends of the host link. The local end is the server's.
  Addresses addresses{};
  /// Whether the server listens for a TCP connection. Otherwise the host link is SIMH's UDP.
  bool is_tcp = false;
  /// How the IMP treats this host. By default it adds no padding, and learns the leader format from
  /// the host's messages.
  link::PortOptions port{.padding = Padding::none, .known = link::Known::nothing};
  /// The most that is sent to this host over UDP, or 0 for no limit. If empty, the default of
  /// `net::LinkOptions::bits_per_second` applies.
  std::optional<std::uint64_t> bits_per_second{};
};

/// Reads "ADDRESS=LOCALPORT:HOST:REMOTEPORT" and its options, as in "2=22001::22002,long=5,up".
///
/// - `,pad`: messages are delivered with the hardware's padding.
/// - `,short`, `,long`: the host has this leader format.
/// - `,long=N`: it has long leaders, with N words of leader padding.
/// - `,up`: it counts as up before it has been heard.
/// - `,rate=N`: at most N bits a second go to it, over UDP.
/// - `,tcp`: the host link is TCP, with padding.
///
/// Throws `Error` for bad syntax, a fake host's address, a remote UDP port of 0, or a rate with
/// TCP.
Attachment parse_attachment(std::string_view text);

/// The most lines between IMPs that a network file may have.
inline constexpr std::size_t max_lines = 65536;
/// The most IMPs, and the most hosts, in a simulation. A server has at most `max_channels` of each.
inline constexpr std::size_t max_simulated_nodes = 16384;

/// What a network file is read for. This decides what it must contain.
enum class NetworkUse {
  simulation,      ///< A simulation: it needs traffic or a stream, and each host's word size.
  server,          ///< A server: at least one host must have a UDP or TCP port.
  replay,          ///< A simulation whose traffic is a recording: it needs no traffic of its own.
  part_of_server,  ///< A server whose hosts may all come from elsewhere: no host needs a port.
};

/// The contents of a network file, ready for a simulation or a server.
///
/// ```cpp
/// auto input = imp::Input::from_file("two-hosts.textproto");
/// const auto file = imp::config::read_network_file(input, imp::config::NetworkUse::server);
/// imp::net::Server server(executor, {.network = file.scenario.network});
/// for (const imp::config::Attachment& host : file.attachments) {
///   server.attach(host.address, imp::net::open_attachment(executor, host), host.port);
/// }
/// ```
struct NetworkFile {
  /// The network, its hosts and its traffic, as a simulation takes them.
  link::Scenario scenario;
  /// The hosts that have a UDP or TCP port, in the file's order.
  std::vector<Attachment> attachments;
  /// The number of every IMP, with hosts or without, in rising order.
  std::vector<std::uint16_t> imps{};
  /// Where and how often the IMPs send status and throughput reports; empty if they send none.
  std::optional<link::ReportOptions> reports{};
  /// Warnings about what the file holds that has no effect in this use.
  std::vector<Diagnostic> notes{};
  /// The neighbours that an IMP names in its reports, for each IMP that the file gives them for.
  link::Neighbours neighbours{};
};

/// Reads a network file to its end. Throws `Error` if it is malformed or over a limit, or lacks
/// something that `use` needs. The error has a line and a column where one entry is at fault.
NetworkFile read_network_file(Input& input, NetworkUse use);

/// The text of a network file with the parts of `file` that a server uses: the attachments, IMPs,
/// lines and reports. Traffic, and hosts that have no port, are left out.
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
