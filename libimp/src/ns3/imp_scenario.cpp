// Gives a scenario's hosts ns-3's clock, and the IMPs of its routers.
#include "imp/ns3/imp_scenario.hpp"

#include <utility>

namespace ns3 {

ImpScenario::ImpScenario(imp::link::Scenario scenario, imp::link::Observer observer,
                         std::shared_ptr<ImpSubnet> subnet)
    : m_scenario(std::move(scenario)),
      m_observer(std::move(observer)),
      m_subnet(std::move(subnet)) {
  m_observer.on_results = [this, tell = m_observer.on_results](const imp::link::Results& results) {
    m_results = results;
    if (tell) tell(results);
  };
  // This keeps `wake` from scheduling an event, which would outlive the object if this threw.
  m_isStepping = true;
  m_hosts = std::make_unique<imp::link::SimulatedHosts>(m_scenario, m_observer,
                                                        static_cast<World&>(*this));
  m_isStepping = false;
  m_subnet->loses = [this](const imp::link::Transit& transit) { return m_hosts->loses(transit); };
  m_step.Set({});
}

imp::link::Results ImpScenario::Finish() {
  using enum imp::link::Workload::Ending;
  const bool isOver = m_hosts->next_event() == imp::Time::max() && !m_hosts->awaits_replies();
  m_outcome = m_hosts->finish(isOver ? complete : interrupted, ImpRouter::GetTime());
  return std::move(m_results);
}

imp::link::Imp& ImpScenario::imp(std::uint16_t number) {
  return m_subnet->routers.at(number)->GetImp();
}

std::optional<unsigned> ImpScenario::hops(std::uint16_t from, std::uint16_t to) const {
  return m_subnet->topology.hops(from, to);
}

std::vector<imp::link::LineResult> ImpScenario::line_results(imp::Time until) const {
  std::vector<imp::link::LineResult> results;
  for (imp::link::Routes::Way way = 0; way < m_subnet->devices.size(); ++way) {
    const imp::link::Line line = m_subnet->topology.line_along(way);
    auto& result =
        results.emplace_back(m_subnet->routers.at(line.from)->GetQueue(way).result(until));
    result.from = line.from;
    result.to = line.to;
  }
  return results;
}

imp::Time ImpScenario::wake() {
  if (!m_isStepping) m_step.Set({});
  return ImpRouter::GetTime();
}

void ImpScenario::Step() {
  m_isStepping = true;
  m_hosts->advance(ImpRouter::GetTime());
  m_isStepping = false;
  const imp::Time next = m_hosts->next_event();
  if (next != imp::Time::max()) return m_step.Set(next);
  if (m_hosts->awaits_replies()) return;
  for (const auto& [number, router] : m_subnet->routers) router->GetImp().review_deadline();
}

}  // namespace ns3
