#include <ns3/error-model.h>
#include <ns3/pointer.h>
#include <ns3/simulator.h>

#include <sstream>

#include "imp/link/simulation.hpp"
#include "imp/ns3/imp_helper.hpp"
#include "support/testing.hpp"

namespace ns3_scenario_test {

using namespace imp::link;
using namespace std::chrono_literals;
using ns3::Simulator;

/// A ring of five IMPs with a sixth on a spur, under a minute of random traffic and one stream.
Scenario busy_ring() {
  Scenario scenario{.duration = 60s};
  for (const unsigned bits : {16U, 18U, 32U, 36U, 48U, 60U}) {
    const auto number = static_cast<std::uint16_t>(scenario.hosts.size() + 1);
    scenario.hosts.push_back({std::to_string(number), {0, number}, imp::WordSize(bits)});
    scenario.network.lines.push_back(
        {number, static_cast<std::uint16_t>(number % 5 + 1), 50'000, bits * 100'003ns});
  }
  scenario.traffic.push_back({.from = any_host,
                              .to = any_host,
                              .link = 100,
                              .count = endless,
                              .per_second = 25,
                              .lengths = {{0, 900, 4}, {900, 8000, 1}}});
  scenario.streams.push_back({.from = 0, .to = 2, .bytes = 20'000, .start = 1s});
  return scenario;
}

std::vector<Outage> some_outages() {
  using enum Outage::Part;
  return {{.imp = 1, .other_imp = 2, .start = 2s, .end = 9s},
          {.imp = 3, .other_imp = 4, .start = 20s, .end = 20'300ms},
          {.imp = 6, .other_imp = 2, .start = 25s, .end = 40s},
          {.part = imp, .imp = 4, .start = 50s, .end = 51s},
          {.part = host, .host = {0, 5}, .start = 30s, .end = 33s}};
}

std::vector<std::string> rows_of(const Results& results) {
  std::vector<std::string> rows;
  const auto add = [&rows](const auto&... values) {
    std::ostringstream row;
    row.precision(15);
    ((row << values << ' '), ...);
    rows.push_back(row.str());
  };
  add(results.duration.count());
  for (const auto& [from, to, hops, sum] : results.flows) {
    add(from.imp, to.imp, hops.value(), sum.sent, sum.delivered, sum.failed, sum.dropped,
        sum.text_bits, sum.fill_bits, sum.transit.mean.count(), sum.round_trip.mean.count(),
        sum.round_trip.max.count());
  }
  for (const LineResult& line : results.lines) {
    add(line.from, line.to, line.utilisation, line.packets, line.max_queue);
  }
  return rows;
}

struct Run {
  ns3::ImpHelper helper;
  ~Run() { Simulator::Destroy(); }

  Results agreed_results(const Scenario& scenario) {
    Results expected;
    std::vector<imp::Time> stream_ends;
    const auto on_stream = [&](const Stream& /*stream*/, const StreamOutcome& outcome) {
      stream_ends.push_back(outcome.ended);
    };
    simulate(scenario, {.on_stream = on_stream,
                        .on_results = [&](const Results& results) { expected = results; }});
    const auto running = helper.AddScenario(scenario, {.on_stream = on_stream});
    Simulator::Run();
    Results results = running->Finish();
    BOOST_TEST(rows_of(results) == rows_of(expected), boost::test_tools::per_element());
    BOOST_TEST(stream_ends.at(0).count() == stream_ends.at(1).count());
    BOOST_TEST(running->GetOutcome().wrong == 0U);
    BOOST_TEST(results.totals.delivered > 500U);
    return results;
  }
};

BOOST_FIXTURE_TEST_CASE(a_scenario_has_the_results_that_it_has_in_sim, Run) {
  BOOST_TEST(agreed_results(busy_ring()).totals.failed == 0U);
}

BOOST_FIXTURE_TEST_CASE(a_scenario_with_outages_has_the_results_that_it_has_in_sim, Run) {
  Scenario scenario = busy_ring();
  scenario.network.outages = some_outages();
  BOOST_TEST(agreed_results(scenario).totals.failed > 50U);
}

BOOST_FIXTURE_TEST_CASE(a_scenario_with_faults_has_the_results_that_it_has_in_sim, Run) {
  Scenario scenario = busy_ring();
  scenario.faults = {.lost_in_subnet = 0.01, .ready_drop = 0.01};
  scenario.network.imp.lost_timeout = 5s;
  BOOST_TEST(agreed_results(scenario).totals.failed > 10U);
}

BOOST_FIXTURE_TEST_CASE(no_packet_waits_for_one_that_a_device_has_lost, Run) {
  Scenario scenario = busy_ring();
  scenario.streams.clear();
  scenario.traffic = {{.from = 0, .to = 1, .count = 3, .start = 1s, .interval = 1s}};
  scenario.network.outages = {{.imp = 3, .other_imp = 4}};
  const auto running = helper.AddScenario(scenario);
  const auto errors = ns3::CreateObject<ns3::ReceiveListErrorModel>();
  errors->SetList({0});
  helper.GetNode(2)->GetDevice(0)->SetAttribute("ReceiveErrorModel", ns3::PointerValue(errors));
  Simulator::Run();
  BOOST_TEST(running->Finish().totals.delivered == 2U);
}

BOOST_FIXTURE_TEST_CASE(a_run_that_is_stopped_has_its_results_so_far, Run) {
  const auto running = helper.AddScenario(busy_ring());
  Simulator::Stop(ns3::Seconds(10));
  Simulator::Run();
  BOOST_TEST(running->Finish().duration.count() == imp::Time(10s).count());
}

BOOST_FIXTURE_TEST_CASE(a_route_that_is_set_by_hand_replaces_the_shared_one, Run) {
  Scenario scenario = busy_ring();
  scenario.streams.clear();
  scenario.traffic = {{.from = 0, .to = 2}};
  const auto running = helper.AddScenario(scenario);
  // From IMP 1 to 3 by way of 5 and 4, and back by way of 2.
  const auto node = helper.GetNode(1);
  node->GetObject<ns3::ImpRouter>()->SetRoute(3, node->GetDevice(1));
  Simulator::Run();
  std::string used;
  for (const LineResult& line : running->Finish().lines) {
    if (line.packets != 0) used += std::to_string(line.from) + std::to_string(line.to) + ' ';
  }
  BOOST_TEST(used == "21 32 43 54 15 ");
}

BOOST_FIXTURE_TEST_CASE(a_scenario_without_lines_is_refused, Run) {
  BOOST_CHECK_THROW(helper.AddScenario(december_1969()), imp::Error);
}

}  // namespace ns3_scenario_test
