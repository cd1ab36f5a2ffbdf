/// @file
/// A scenario's hosts, run on IMPs in ns-3.
#pragma once

#include <memory>

#include "imp/link/simulated_hosts.hpp"
#include "imp/ns3/imp_alarm.hpp"
#include "imp/ns3/imp_router.hpp"

namespace ns3 {

/// A scenario that is running in ns-3, with the hosts, traffic, checks and statistics of
/// `imp::link::simulate`. `ImpHelper::AddScenario` makes one.
///
/// ```cpp
/// ns3::ImpHelper arpanet;
/// const auto run = arpanet.AddScenario(imp::link::named_scenario("may-1973").value());
/// ns3::Simulator::Run();
/// std::cout << run->Finish().totals.delivered << " delivered\n";
/// ns3::Simulator::Destroy();
/// ```
class ImpScenario : private imp::link::SimulatedHosts::World {
 public:
  /// @cond PLUMBING
  /// Attaches the hosts. `subnet` must have the scenario's lines and outages, and a router for each
  /// of its IMPs.
  ImpScenario(imp::link::Scenario scenario, imp::link::Observer observer,
              std::shared_ptr<ImpSubnet> subnet);
  /// @endcond

  /// Ends the run, and returns its statistics. After a `Simulator::Stop` they are those so far.
  /// Call it once, after `Simulator::Run` and before `Simulator::Destroy`.
  imp::link::Results Finish();
  /// The counts that `imp::link::simulate` would return. They are 0 until `Finish`.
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
