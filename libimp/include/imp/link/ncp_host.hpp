// A host that speaks NCP, on its interface to an IMP. No I/O and no clock.
#pragma once

#include <functional>
#include <optional>

#include "imp/host/host.hpp"
#include "imp/link/host_interface.hpp"

namespace imp::link {

/// Moves messages between a `host::Host` and a `HostInterface`, and tells each of the other's ready
/// line. An event loop has only to call `step`:
///
///     HostInterface interface(imp, 0, interface_options(spec), [&] { schedule(now); });
///     NcpHost host(interface, ncp_options(spec));
///     host.set_program([](Time now, host::Host& ncp) { /* connect, read, write */ });
///     host.set_ready(now, true);
///     // At the start, and whenever it is scheduled:
///     if (const auto next = host.step(now)) schedule(*next);
class NcpHost {
 public:
  /// Uses the host's sessions. It is called whenever one of them may have changed, and returns when
  /// it wants to be called even if none has.
  using Program = std::function<std::optional<Time>(Time now, host::Host& ncp)>;

  /// The interface must outlive it, and have `Intake::message`; else this throws `Error`. Its word
  /// size and leaders are used in place of those in `options`.
  NcpHost(HostInterface& interface, host::Options options);

  /// After calling it from outside the program, call `step`.
  host::Host& ncp() noexcept { return ncp_; }
  void set_program(Program program) { program_ = std::move(program); }
  /// The host's ready line, which a new interface has down. Dropping it fails the sessions.
  void set_ready(Time now, bool ready);

  /// Does all that can be done at `now`, and returns when to call it again. Call it after the
  /// interface's wake, too.
  std::optional<Time> step(Time now);

  // The parts of `step`, for a host that has other traffic on the same interface. Pump that, call
  // `work`, and repeat for as long as a message was taken or sent.

  /// Runs the timers and the program. Returns the earlier of their deadlines.
  std::optional<Time> work(Time now);
  /// A message as `Lane::receive` gave it.
  void take(Time now, BitView message);
  /// Puts the next message on the interface. Nothing if there is none, or the interface is busy.
  std::optional<MessageType> send(Time now);

 private:
  void follow_ready_lines(Time now);

  HostInterface& interface_;
  host::Host ncp_;
  Program program_;
  /// Both ready lines are up, as far as `ncp_` has been told.
  bool are_both_ready_ = false;
  bool has_had_traffic_ = false;
};

}  // namespace imp::link
