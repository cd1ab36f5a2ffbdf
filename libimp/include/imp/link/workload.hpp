// The programs of a scenario's hosts: what each sends and when, the check of what arrives, and the
// statistics. No I/O and no clock, so that any simulator can drive it.
#pragma once

#include "imp/link/observer.hpp"

namespace imp::link {

/// The fewest lines between two IMPs, as `Network::hops` gives it.
using HopCount = std::function<std::optional<unsigned>(std::uint16_t from, std::uint16_t to)>;

/// It plays the scenario's traffic and recording, and its hosts' outages; not its streams. Hosts
/// are named by their index in the scenario. The caller moves the messages:
///
///     at next_event():               advance(now)
///     for a host that is woken:      set its ready line to is_host_up(host)
///     when its interface is free:    send next_message(now, host), and else wake it at next_start
///     for what its IMP gives it:     take(now, host, message)
///     when nothing more happens:     finish(now, lines)
class Workload {
 public:
  /// The scenario and the observer must outlive it. `wake` asks for a look at a host soon, and must
  /// not call back. Throws `Error` for an impossible scenario.
  Workload(const Scenario& scenario, const Observer& observer, HopCount hops,
           std::function<void(std::size_t host)> wake);
  Workload(Workload&& other) noexcept;
  Workload& operator=(Workload&& other) noexcept;
  ~Workload();

  /// When a message next arrives at a host, or an outage begins or ends.
  [[nodiscard]] std::optional<Time> next_event() const noexcept;
  void advance(Time now);
  [[nodiscard]] bool is_host_up(std::size_t host) const;

  /// A whole message, which counts as sent from now. Valid until the next call of any kind.
  std::optional<BitView> next_message(Time now, std::size_t host);
  /// When the host has more to send with no other cause, if that is after `now`.
  std::optional<Time> next_start(Time now, std::size_t host);
  /// A message as the IMP gave it, with its padding. Other than regular ones and replies are
  /// ignored.
  void take(Time now, std::size_t host, BitView message);

  /// Draws from the scenario's seed, for a fault.
  bool happens(double probability) noexcept;
  [[nodiscard]] bool awaits_replies() const noexcept;

  enum class Ending : std::uint8_t { complete, interrupted };
  /// Ends the run, and tells `Observer::on_results`. `last_use` is when the network last carried
  /// anything else, such as a stream; or when it was interrupted. `lines(until)` gives their
  /// results.
  Outcome finish(Ending ending, Time last_use,
                 const std::function<std::vector<LineResult>(Time until)>& lines = {});

 private:
  class Hosts;
  std::unique_ptr<Hosts> hosts_;
};

}  // namespace imp::link
