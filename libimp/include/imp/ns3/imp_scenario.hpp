// A scenario's hosts, on ns-3's IMPs.
#pragma once

#include <memory>

#include "imp/link/simulated_hosts.hpp"
#include "imp/ns3/imp_alarm.hpp"
#include "imp/ns3/imp_router.hpp"

namespace ns3 {

/// Runs the hosts of `imp::link::simulate`, with their traffic, checks and statistics.
/// `ImpHelper::AddScenario` makes one.
class ImpScenario : private imp::link::SimulatedHosts::World {
 public:
  /// `subnet` has the scenario's lines and outages, and a router for each of its IMPs.
  ImpScenario(imp::link::Scenario scenario, imp::link::Observer observer,
              std::shared_ptr<ImpSubnet> subnet);

  /// Ends the run. Call it once, after `Simulator::Run` and before `Simulator::Destroy`.
  imp::link::Results Finish();
  /// After `Finish`: what `imp::link::simulate` returns.
  [[nodiscard]] const imp::link::Outcome& GetOutcome() const { return m_outcome; }

 private:
  imp::link::Imp& imp(std::uint16_t number) override;
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const override;
  [[nodiscard]] std::vector<imp::link::LineResult> line_results(imp::Time until) const override;
  imp::Time wake() override;
  void Step();

  imp::link::Scenario m_scenario;
  imp::link::Observer m_observer;
  std::shared_ptr<ImpSubnet> m_subnet;
  ImpAlarm m_step{[this] { Step(); }};
  bool m_isStepping = false;
  std::unique_ptr<imp::link::SimulatedHosts> m_hosts;
  imp::link::Results m_results;
  imp::link::Outcome m_outcome;
};

}  // namespace ns3
