// Sessions that are joined to TCP connections.
#pragma once

#include "live_host.hpp"

namespace imptool {

class Bridge {
 public:
  /// `wait` is for `Session::finish`, when a TCP peer has sent its last. `service` is the
  /// well-known socket.
  Bridge(LiveHost& live, imp::Time wait, std::uint32_t service);
  ~Bridge();

  /// Opens a session with `peer` for each TCP caller. Returns the address and port that it listens
  /// at. These two throw `imp::Error` for an address that cannot be used.
  std::string take_callers(const std::string& local_host, std::uint16_t port, imp::HostAddress peer,
                           std::function<void(Then<imp::net::Session>)> open);
  /// Where `forward` calls.
  void set_target(const std::string& host, std::uint16_t port);
  void forward(imp::net::Session session);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace imptool
