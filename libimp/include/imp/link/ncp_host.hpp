/// @file
/// A simulated host that speaks NCP, joined to its IMP.
#pragma once

#include <functional>
#include <optional>

#include "imp/host/host.hpp"
#include "imp/link/host_interface.hpp"

namespace imp::link {

/// A host that speaks NCP, the protocol between hosts, on its interface to a simulated IMP. It
/// moves messages between a `host::Host` and a `HostInterface`, and tells each of the other's ready
/// line. It does no I/O and has no clock, and an event loop has only to call `step`.
///
/// ```cpp
/// // schedule(time) is yours, and has the last line below run at that time.
/// HostInterface cable(network.imp(1), 0, interface_options(spec), [&] { schedule(now); });
/// NcpHost echo_server(cable, ncp_options(spec));
/// echo_server.ncp().listen(7);
/// echo_server.set_program([](Time /*now*/, host::Host& /*ncp*/) {
///   return std::optional<Time>();  // Accept, read and write here.
/// });
/// echo_server.set_ready(now, true);
/// if (const auto next = echo_server.step(now)) schedule(*next);
/// ```
///
/// A host that has other traffic on the same interface calls the parts of `step` itself. It pumps
/// the interface, calls `work`, and then `take` or `send`, and repeats that for as long as a
/// message was taken or sent.
class NcpHost {
 public:
  /// The host's software, which opens, reads and writes sessions. It is called whenever a session
  /// may have changed. It returns a time at which it wants to be called in any case, or nothing.
  using Program = std::function<std::optional<Time>(Time now, host::Host& ncp)>;

  /// Joins a new NCP to the interface, which must outlive it. The interface's word size, leader
  /// format and leader padding replace those in `options`. Throws `Error` unless the interface has
  /// `Intake::message`, and for impossible options.
  NcpHost(HostInterface& interface, host::Options options);

  /// The host's NCP. After using it from outside the program, call `step`.
  host::Host& ncp() noexcept { return ncp_; }
  /// Sets the program, in place of any earlier one.
  void set_program(Program program) { program_ = std::move(program); }
  /// Raises or drops the host's ready line, which a new interface has down. Dropping it makes the
  /// sessions fail.
  void set_ready(Time now, bool ready);

  /// Does all that can be done at `now`, and returns when to call it again, if ever. Call it also
  /// at the start, and when the interface has called its `wake`.
  std::optional<Time> step(Time now);

  /// Runs the NCP's timers and the program, as one part of `step`. Returns the earlier of their
  /// deadlines.
  std::optional<Time> work(Time now);
  /// Gives the NCP a message that `Lane::receive` returned, as one part of `step`.
  void take(Time now, BitView message);
  /// Puts the NCP's next message on the interface, as one part of `step`, and returns its type.
  /// Nothing if there is none, or if the interface is busy.
  std::optional<MessageType> send(Time now);

 private:
  void follow_ready_lines(Time now);

  HostInterface& interface_;
  host::Host ncp_;
  Program program_;
  /// Whether both ready lines are up, as far as `ncp_` has been told.
  bool are_both_ready_ = false;
  bool has_had_traffic_ = false;
};

}  // namespace imp::link
