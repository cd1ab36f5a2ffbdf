#include <ns3/error-model.h>
#include <ns3/pointer.h>
#include <ns3/simulator.h>

#include "imp/link/simulation.hpp"
#include "imp/ns3/imp_helper.hpp"
#include "support/testing.hpp"

namespace ns3_stream_test {

using namespace ns3;

/// Streams of 36-bit bytes between every two of six hosts in a row.
std::vector<imp::link::StreamOutcome> run_streams(double loss) {
  ImpHelper helper;
  std::vector<Ptr<ImpHost>> hosts;
  for (const unsigned bits : {16U, 18U, 32U, 36U, 48U, 60U}) {
    const auto number = static_cast<std::uint16_t>(hosts.size() + 1);
    hosts.push_back(helper.AddHost({0, number}, bits));
    if (number == 1) continue;
    const auto errors = CreateObject<RateErrorModel>();
    errors->SetUnit(RateErrorModel::ERROR_UNIT_PACKET);
    errors->SetRate(loss);
    helper.Connect(number - 1, number, DataRate(230'400))
        .Get(0)
        ->SetAttribute("ReceiveErrorModel", PointerValue(errors));
  }
  std::vector<std::shared_ptr<const imp::link::Transfer>> transfers;
  for (const auto& from : hosts) {
    for (const auto& to : hosts) transfers.push_back(helper.AddStream(from, to, 36, 501));
  }
  helper.PopulateRoutes();
  Simulator::Run();
  Simulator::Destroy();
  std::vector<imp::link::StreamOutcome> outcomes(transfers.size());
  std::ranges::transform(transfers, outcomes.begin(),
                         [](const auto& one) { return one->outcome(); });
  return outcomes;
}

BOOST_AUTO_TEST_CASE(every_pair_of_word_sizes_gets_every_bit) {
  for (const auto& outcome : run_streams(0)) {
    BOOST_CHECK(outcome.is_whole);
    BOOST_CHECK(!outcome.wrong_bit);
    BOOST_CHECK(outcome.received_bits == 501 * 36);
  }
}

BOOST_AUTO_TEST_CASE(on_lossy_lines_a_stream_is_whole_or_has_failed) {
  const auto outcomes = run_streams(0.01);
  for (const auto& outcome : outcomes) {
    BOOST_CHECK(!outcome.wrong_bit);
    BOOST_CHECK(outcome.is_whole || outcome.failure != imp::host::Failure::none);
  }
  BOOST_TEST(std::ranges::count(outcomes, false, &imp::link::StreamOutcome::is_whole) > 0);
}

struct TwoHosts {
  ImpHelper helper;
  Ptr<ImpHost> from = helper.AddHost({0, 1}, 36);
  Ptr<ImpHost> to = helper.AddHost({0, 2}, 32);

  ~TwoHosts() { Simulator::Destroy(); }
  imp::link::StreamOutcome run_stream() {
    helper.Connect(1, 2);
    helper.PopulateRoutes();
    const auto transfer = helper.AddStream(from, to, 8, 20'000);
    Simulator::Run();
    return transfer->outcome();
  }
};

BOOST_FIXTURE_TEST_CASE(a_stream_has_the_times_that_it_has_in_sim, TwoHosts) {
  imp::link::StreamOutcome expected;
  simulate({.hosts = {from->GetSpec(), to->GetSpec()},
            .network = {.lines = {{1, 2}}},
            .streams = {{.from = 0, .to = 1, .bytes = 20'000}}},
           imp::link::Observer{.on_stream = [&](const auto& /*stream*/, const auto& outcome) {
             expected = outcome;
           }});
  const auto outcome = run_stream();
  BOOST_TEST(outcome.opened.count() == expected.opened.count());
  BOOST_TEST(outcome.ended.count() == expected.ended.count());
}

BOOST_FIXTURE_TEST_CASE(an_ncp_may_start_before_its_host_or_after, TwoHosts) {
  from->SetStartTime(Seconds(2));
  helper.AddNcp(to)->SetStartTime(Seconds(1));
  BOOST_TEST(run_stream().is_whole);
}

BOOST_FIXTURE_TEST_CASE(a_host_with_an_ncp_raises_its_ready_line_once, TwoHosts) {
  int changes = 0;
  const std::function count = [&](const imp::Record& record) {
    if (record.ready && record.direction == imp::Direction::to_imp) ++changes;
  };
  to->TraceConnectWithoutContext("Record", Callback<void, const imp::Record&>(count));
  run_stream();
  BOOST_TEST(changes == 1);
}

BOOST_FIXTURE_TEST_CASE(a_stream_fails_when_its_host_stops, TwoHosts) {
  to->SetStopTime(Seconds(1));
  const auto outcome = run_stream();
  BOOST_TEST(outcome.received_bits > 0U);
  BOOST_CHECK(outcome.failure != imp::host::Failure::none);
}

BOOST_FIXTURE_TEST_CASE(a_host_sends_and_shows_other_messages_beside_its_ncp, TwoHosts) {
  std::map<unsigned, int> by_link;
  const std::function count = [&](const ImpMessage& message) { ++by_link[message.leader.link]; };
  to->TraceConnectWithoutContext("Rx", Callback<void, const ImpMessage&>(count));
  Simulator::Schedule(Seconds(1), [this] { from->Send(to->GetAddress(), 155, {}); });
  BOOST_TEST(run_stream().is_whole);
  BOOST_TEST(by_link[155] == 1);
  BOOST_TEST(by_link[0] > 0);
}

BOOST_FIXTURE_TEST_CASE(a_second_ncp_on_a_host_is_refused, TwoHosts) {
  const auto second = CreateObject<ImpNcp>();
  second->Setup(to, {});
  to->GetNode()->AddApplication(second);
  BOOST_CHECK_THROW(run_stream(), imp::Error);
}

}  // namespace ns3_stream_test
