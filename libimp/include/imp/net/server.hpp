// The IMPs of a whole network, in real time, for hosts on links.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "imp/link/network.hpp"
#include "imp/net/link.hpp"

namespace imp::net {

/// The callbacks run one at a time, and each may be left empty. Any timeout, delay or interval
/// may be `Time::max()`, for never.
struct ServerOptions {
  link::NetworkOptions network{};
  /// Every message and ready-line change. The channel is the host's address.
  std::function<void(const Record&)> on_record{};
  /// A host came up or went down, sent something that could not be used, or had a message refused.
  std::function<void(HostAddress, const Diagnostic&)> on_notice{};
  /// If set, every IMP sends status and throughput reports.
  std::optional<link::ReportOptions> reports{};
  /// For those reports. An IMP that is not in it has the network's lines, in their order.
  link::Neighbours neighbours{};
  /// A host's port has other options than it was last known to have. `is_up` is as the host is now,
  /// so that they are those with which to attach it after a restart.
  std::function<void(HostAddress, const link::PortOptions&)> on_learnt{};
};

class Server {
 public:
  /// Throws `Error` for an interval between reports that is not positive.
  Server(const Executor& executor, ServerOptions options);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  /// Stops.
  ~Server();

  /// Serves a host on `link`, which should be opened with its ready line down. Its IMP exists
  /// from now on. Throws `Error` for an address that is fake or taken.
  void attach(HostAddress address, Link link, const link::PortOptions& options = {});

  /// An IMP that may have no host.
  void add_imp(std::uint16_t number);

  /// Stops within a second, and then calls `done`. Until then it delivers what it has taken, and
  /// answers the rest as incomplete. Any thread may call it, once.
  void finish(std::function<void()> done = {});

  /// Drops every ready line and closes every link at once. Any thread may call it.
  void stop();

 private:
  class State;
  std::shared_ptr<State> state_;
};

}  // namespace imp::net
