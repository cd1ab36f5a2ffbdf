// The event loop, which runs a scenario's hosts on the built-in network.
#include "imp/link/simulation.hpp"

#include "imp/link/simulated_hosts.hpp"

namespace imp::link {
namespace {

/// One run of `simulate`.
class Simulation : private SimulatedHosts::World {
 public:
  Simulation(const Scenario& scenario, const Observer& observer)
      : scenario_(scenario), observer_(observer), network_(scenario.network) {
    network_.limit_end_to_end();
  }

  Outcome run() {
    SimulatedHosts hosts(scenario_, observer_, *this);
    for (const std::uint16_t number : scenario_.imps) network_.imp(number);
    for (const Line& line : scenario_.network.lines) {
      network_.imp(line.from);
      network_.imp(line.to);
    }
    if (scenario_.faults.lost_in_subnet > 0) {
      network_.set_loss([&hosts](const Transit& transit) { return hosts.loses(transit); });
    }
    const Workload::Ending ending = run_events(hosts);
    return hosts.finish(ending, now_);
  }

 private:
  Workload::Ending run_events(SimulatedHosts& hosts) {
    for (;;) {
      // With no host due and no reply owed, only stale deadlines are left. But a message whose
      // sender has gone down is owed no reply, and may still be on its way.
      if (for_hosts_ == Time::max() && !hosts.awaits_replies() &&
          scenario_.network.outages.empty()) {
        return Workload::Ending::complete;
      }
      const Time for_network = network_.next_event().value_or(Time::max());
      const Time next = std::min(for_network, for_hosts_);
      if (next == Time::max()) return Workload::Ending::complete;
      if (next > now_ && observer_.before && !observer_.before(next)) {
        return Workload::Ending::interrupted;
      }
      now_ = std::max(now_, next);
      if (for_network <= now_) network_.advance(now_);
      if (for_hosts_ > now_) continue;
      hosts.advance(now_);
      for_hosts_ = hosts.next_event();
    }
  }

  Imp& imp(std::uint16_t number) override { return network_.imp(number); }
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const override {
    return network_.hops(from, to);
  }
  [[nodiscard]] std::vector<LineResult> line_results(Time until) const override {
    return network_.line_results(until);
  }
  Time wake() override { return for_hosts_ = now_; }

  const Scenario& scenario_;
  const Observer& observer_;
  Network network_;
  Time now_{};
  /// When the hosts are next due. It is kept here, and not asked for at each event, since most
  /// events are hops, which no host sees.
  Time for_hosts_{};
};

}  // namespace

Outcome simulate(const Scenario& scenario, const Observer& observer) {
  return Simulation(scenario, observer).run();
}

}  // namespace imp::link
