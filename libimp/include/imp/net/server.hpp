/// @file
/// The IMPs of a whole network, in real time, for hosts that are attached by host links.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "imp/link/network.hpp"
#include "imp/net/link.hpp"

namespace imp::net {

/// The network that a `Server` runs, and who is told of what happens in it.
///
/// The callbacks run on the server's executor, one at a time, and each may be left empty. Any
/// timeout, delay or interval may be `Time::max()`, which means never.
struct ServerOptions {
  /// The lines between the IMPs, their speeds and delays, and how the IMPs behave.
  link::NetworkOptions network{};
  /// Gets each message and ready-line change on every host link, as for a capture. The record's
  /// channel is the host's address.
  std::function<void(const Record&)> on_record{};
  /// Is told when a host comes up or goes down, sends something that cannot be used, or has a
  /// message refused.
  std::function<void(HostAddress, const Diagnostic&)> on_notice{};
  /// If set, every IMP sends status and throughput reports, to this host and at this interval.
  std::optional<link::ReportOptions> reports{};
  /// The neighbours that each IMP names in its status reports. An IMP that is not listed names the
  /// far ends of its lines in `network`, in their order.
  link::Neighbours neighbours{};
  /// Is told when the server learns something new of a host, such as its leader format, or whether
  /// it is up. The options are those with which to `Server::attach` that host after a restart of
  /// the server.
  std::function<void(HostAddress, const link::PortOptions&)> on_learnt{};
};

/// Plays all the IMPs of a network in real time, and carries messages between the hosts that are
/// attached to it.
///
/// ```cpp
/// asio::io_context io;
/// imp::net::Server server(io.get_executor(), {});
/// for (const char* text : {"2=22001::22002", "3=22003::22004"}) {
///   const imp::config::Attachment host = imp::config::parse_attachment(text);
///   server.attach(host.address, imp::net::open_attachment(io.get_executor(), host), host.port);
/// }
/// io.run();  // Until `finish` or `stop` is called.
/// ```
///
/// Any thread may call a server. The work is done on its executor.
class Server {
 public:
  /// Makes a server that has no hosts yet. Throws `Error` if the interval between reports is not
  /// positive.
  Server(const Executor& executor, ServerOptions options);
  /// A server cannot be copied or moved.
  Server(const Server&) = delete;
  /// A server cannot be assigned to.
  Server& operator=(const Server&) = delete;
  /// Stops at once, as `stop` does.
  ~Server();

  /// Serves the host at `address` on the host link `link`, which should have been opened with its
  /// ready line down. The host's IMP exists from now on. Throws `Error` if the address is taken, or
  /// is that of a fake host, one of the IMP's own.
  void attach(HostAddress address, Link link, const link::PortOptions& options = {});

  /// Makes an IMP exist even if it has no host, so that a message for one of its hosts gets the
  /// reply "host dead" and not "IMP dead". It does nothing if the IMP exists already.
  void add_imp(std::uint16_t number);

  /// Stops in good order within a second, and then calls `done` on the executor. Until then the
  /// server delivers the messages that it has taken, and answers those that it cannot deliver with
  /// "incomplete transmission" (type 9). Call it only once.
  void finish(std::function<void()> done = {});

  /// Drops every ready line and closes every host link at once. Messages that are under way are
  /// lost, and get no reply.
  void stop();

 private:
  class State;
  std::shared_ptr<State> state_;
};

}  // namespace imp::net
