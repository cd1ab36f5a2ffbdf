// A scenario's hosts at work: each one's programs, joined to its interface and its IMP. `simulate`
// and the ns-3 adapter differ only in the network and the clock that they give it.
#pragma once

#include <memory>

#include "imp/link/workload.hpp"

namespace imp::link {

class SimulatedHosts {
 public:
  /// What the hosts need of the simulator.
  class World {
   public:
    virtual ~World() = default;

    virtual Imp& imp(std::uint16_t number) = 0;
    /// As `Network::hops` and `Network::line_results`.
    [[nodiscard]] virtual std::optional<unsigned> hops(std::uint16_t from,
                                                       std::uint16_t to) const = 0;
    [[nodiscard]] virtual std::vector<LineResult> line_results(Time until) const = 0;
    /// A host has work at once, so `advance` is due. Returns the time.
    virtual Time wake() = 0;
  };

  /// Attaches the hosts and raises their ready lines. All three must outlive it, and it must
  /// outlive the IMPs' use. Throws `Error` for an impossible scenario.
  SimulatedHosts(const Scenario& scenario, const Observer& observer, World& world);
  SimulatedHosts(const SimulatedHosts&) = delete;
  SimulatedHosts& operator=(const SimulatedHosts&) = delete;
  ~SimulatedHosts();

  /// `Time::max()` if no host has anything to do.
  Time next_event();
  /// Call it after the network has done all that it has to do by `now`.
  void advance(Time now);
  [[nodiscard]] bool awaits_replies() const noexcept;
  /// Draws whether the scenario's faults lose this in the subnet.
  bool loses(const Transit& transit);

  /// Tells the observer of the streams and the results.
  Outcome finish(Workload::Ending ending, Time now);

 private:
  class Hosts;
  std::unique_ptr<Hosts> hosts_;
};

}  // namespace imp::link
