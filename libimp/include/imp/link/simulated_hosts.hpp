/// @file
/// A scenario's hosts, for a simulator that has its own network and clock.
#pragma once

#include <memory>

#include "imp/link/workload.hpp"

namespace imp::link {

/// Runs a scenario's hosts on IMPs that the caller provides, with their interfaces, traffic,
/// streams, checks and statistics. `simulate` and the ns-3 adapter both use it, and differ only in
/// the network and the clock that they give it.
///
/// ```cpp
/// SimulatedHosts hosts(scenario, observer, world);  // world is yours, and leads to network.
/// for (;;) {
///   const Time next = std::min(hosts.next_event(), network.next_event().value_or(Time::max()));
///   if (next == Time::max()) break;
///   network.advance(now = next);
///   hosts.advance(now);
/// }
/// std::cout << hosts.finish(Workload::Ending::complete, now).delivered << " delivered\n";
/// ```
class SimulatedHosts {
 public:
  /// What the hosts need of the simulator. Derive from it.
  class World {
   public:
    virtual ~World() = default;

    /// The IMP with this number, to which hosts are to be attached.
    virtual Imp& imp(std::uint16_t number) = 0;
    /// The fewest lines between two IMPs, with all lines up. Nothing if no path joins them.
    [[nodiscard]] virtual std::optional<unsigned> hops(std::uint16_t from,
                                                       std::uint16_t to) const = 0;
    /// How busy each line was from time 0 to `until`, for `Results::lines`. It may be empty.
    [[nodiscard]] virtual std::vector<LineResult> line_results(Time until) const = 0;
    /// Called when a host has work to do at once, so that `SimulatedHosts::advance` is due at the
    /// present time. It must return that time, and must not make the call itself.
    virtual Time wake() = 0;
  };

  /// Attaches the hosts to their IMPs, and raises their ready lines. The three arguments must
  /// outlive this object, and the IMPs must not be used after it is gone. Throws `Error` for an
  /// impossible scenario.
  SimulatedHosts(const Scenario& scenario, const Observer& observer, World& world);
  SimulatedHosts(const SimulatedHosts&) = delete;
  SimulatedHosts& operator=(const SimulatedHosts&) = delete;
  ~SimulatedHosts();

  /// When `advance` is next due, or `Time::max()` if no host has anything to do.
  Time next_event();
  /// Lets each host do all that is due by `now`. Call it after the network has done the same.
  void advance(Time now);
  /// Whether a message, other than a stream's, has been sent and still awaits its reply.
  [[nodiscard]] bool awaits_replies() const noexcept;
  /// Draws whether `Faults::lost_in_subnet` strikes this message. The caller's subnet asks once for
  /// each that it is given, as with `Network::set_loss`.
  bool loses(const Transit& transit);

  /// Ends the run at `now`, calls `Observer::on_stream` and `Observer::on_results`, and returns the
  /// counts.
  Outcome finish(Workload::Ending ending, Time now);

 private:
  class Hosts;
  std::unique_ptr<Hosts> hosts_;
};

}  // namespace imp::link
