/// @file
/// The programs of a scenario's hosts, for a simulator that moves messages by itself.
#pragma once

#include "imp/link/observer.hpp"

namespace imp::link {

/// A function that gives the fewest lines between two IMPs, or nothing if no path joins them.
/// `Network::hops` is one.
using HopCount = std::function<std::optional<unsigned>(std::uint16_t from, std::uint16_t to)>;

/// Decides what each host of a scenario sends and when, checks what arrives, and keeps the
/// statistics. It plays the scenario's traffic, its recording and its hosts' outages, but not its
/// streams. Hosts are named by their index in `Scenario::hosts`.
///
/// It does no I/O and has no clock, and the caller moves the messages. If those go through `Imp`
/// objects, `SimulatedHosts` does all of this:
///
/// ```cpp
/// Workload workload(scenario, observer, hops, wake);
/// // At workload.next_event():
/// workload.advance(now);
/// // For a host that is woken, or whose interface has become free:
/// set_ready_line(index, workload.is_host_up(index));
/// if (const auto message = workload.next_message(now, index)) transmit(*message);
/// if (const auto start = workload.next_start(now, index)) schedule(*start);
/// // For each message that the host's IMP gives it:
/// workload.take(now, index, received);
/// // When nothing more happens:
/// std::cout << workload.finish(Workload::Ending::complete, now).delivered << " delivered\n";
/// ```
class Workload {
 public:
  /// Prepares the hosts' programs. The scenario and the observer must outlive this object. Throws
  /// `Error` for an impossible scenario.
  ///
  /// `wake` is called when a host may have a message to send, or has gone down or come up. It must
  /// only arrange for that host to be looked at, and must not call the workload.
  Workload(const Scenario& scenario, const Observer& observer, HopCount hops,
           std::function<void(std::size_t host)> wake);
  /// Takes over the run. `other` may then only be destroyed or assigned to.
  Workload(Workload&& other) noexcept;
  /// Replaces this run with that of `other`, which may then only be destroyed or assigned to.
  Workload& operator=(Workload&& other) noexcept;
  ~Workload();

  /// When `advance` is next due, if ever: a message comes into its sender's queue, or an outage of
  /// a host or its IMP begins or ends.
  [[nodiscard]] std::optional<Time> next_event() const noexcept;
  /// Queues the messages that are due by `now`, and begins and ends outages. It wakes the hosts
  /// concerned.
  void advance(Time now);
  /// Whether the host is outside all its outages, so that its ready line should be up.
  [[nodiscard]] bool is_host_up(std::size_t host) const;

  /// The host's next message, with its leader, if it has one to send now. The message counts as
  /// sent from this call on. The view is valid until the next call of any kind.
  std::optional<BitView> next_message(Time now, std::size_t host);
  /// The next time after `now` at which the host has a message to send without being woken, if any.
  std::optional<Time> next_start(Time now, std::size_t host);
  /// Gives a host a message from its IMP, with its padding. All but regular messages and the
  /// replies to them are ignored.
  void take(Time now, std::size_t host, BitView message);

  /// Returns true with this probability. It draws from the scenario's seed, so that the caller's
  /// faults are the same in each run.
  bool happens(double probability) noexcept;
  /// Whether a message has been sent and still awaits its reply.
  [[nodiscard]] bool awaits_replies() const noexcept;

  /// Why a run ends.
  enum class Ending : std::uint8_t {
    complete,     ///< Nothing more can happen. Messages that are still queued count as dropped.
    interrupted,  ///< It was stopped early. Messages on their way do not count as failed.
  };
  /// Ends the run, calls `Observer::on_results`, and returns the counts.
  ///
  /// `last_use` is when the network last carried anything that the workload does not know of, such
  /// as a stream; or when the run was interrupted. The results last at least until then. `lines`,
  /// if given, is called with the run's length, and returns `Results::lines`.
  Outcome finish(Ending ending, Time last_use,
                 const std::function<std::vector<LineResult>(Time until)>& lines = {});

 private:
  class Hosts;
  std::unique_ptr<Hosts> hosts_;
};

}  // namespace imp::link
