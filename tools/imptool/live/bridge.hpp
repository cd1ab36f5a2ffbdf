// Joins sessions to TCP connections, so that today's programs can talk to a host.
#pragma once

#include "live_host.hpp"

namespace imptool {

/// Makes a `Relay` for each caller, from TCP or from a host, and resets them all when the live host
/// stops.
class Bridge {
 public:
  /// `wait` is for `Session::finish`, when a TCP peer has sent its last. `service` is the
  /// well-known socket.
  Bridge(LiveHost& live, imp::Time wait, std::uint32_t service);
  ~Bridge();

  /// Listens for TCP callers, and uses `open` to get a session with `peer` for each. Returns the
  /// address and port that it listens at. Throws `imp::Error` if it cannot listen there.
  std::string take_callers(const std::string& local_host, std::uint16_t port, imp::HostAddress peer,
                           std::function<void(Then<imp::net::Session>)> open);
  /// Sets the TCP server that `forward` calls. Throws `imp::Error` if the name cannot be resolved.
  void set_target(const std::string& host, std::uint16_t port);
  /// Calls the TCP server, and joins the session to that connection.
  void forward(imp::net::Session session);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace imptool
