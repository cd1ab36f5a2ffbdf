// A process starts MPI once, so each of these is run by name, under mpiexec.
#include <ns3/global-value.h>
#include <ns3/simple-net-device-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>

#include <set>

#include "imp/link/simulation.hpp"
#include "imp/ns3/imp_helper.hpp"
#include "support/testing.hpp"

#ifdef NS3_MPI
#include <ns3/mpi-interface.h>
#endif

namespace ns3_ranks_test {

using namespace ns3;

constexpr auto granted_time_scheduler = "ns3::DistributedSimulatorImpl";
constexpr auto null_message_scheduler = "ns3::NullMessageSimulatorImpl";

class Mpi {
 public:
  explicit Mpi(const char* scheduler) {
    GlobalValue::Bind("SimulatorImplementationType", StringValue(scheduler));
#ifdef NS3_MPI
    auto& suite = boost::unit_test::framework::master_test_suite();
    MpiInterface::Enable(&suite.argc, &suite.argv);
    BOOST_REQUIRE(MpiInterface::GetSize() == 2U);
#else
    BOOST_FAIL("this ns-3 has no MPI");
#endif
  }
  Mpi(const Mpi&) = delete;
  Mpi& operator=(const Mpi&) = delete;
  ~Mpi() {
    Simulator::Destroy();
#ifdef NS3_MPI
    MpiInterface::Disable();
#endif
  }
};

/// By IMP: all that crossed its host's interface, with the times.
using Events = std::map<std::uint16_t, std::vector<std::string>>;

void note_event(std::vector<std::string>* events, const imp::Record& record) {
  events->push_back(std::to_string(record.time.value().count()) +
                    (record.direction == imp::Direction::to_host ? " in " : " out ") +
                    to_hex(record.bits));
}

using RankOf = std::function<std::uint32_t(std::uint16_t imp)>;

imp::link::Scenario may_1973() { return imp::link::named_scenario("1973").value(); }

/// Four IMPs by four. All lines and hosts are alike, so packets often arrive at the same instant.
imp::link::Scenario even_grid(imp::Time delay) {
  imp::link::Scenario scenario;
  for (std::uint16_t imp = 1; imp <= 16; ++imp) {
    scenario.hosts.push_back({.address = {0, imp}});
    for (const int step : {1, 4}) {
      if (imp + step > 16 || (step == 1 && imp % 4 == 0)) continue;
      scenario.network.lines.push_back(
          {imp, static_cast<std::uint16_t>(imp + step), 50'000, delay});
    }
  }
  return scenario;
}

/// Each of the scenario's hosts sends a message to each, and a stream to the next.
Events run_hosts(const imp::link::Scenario& scenario, const RankOf& rank_of) {
  ImpHelper helper;
  std::vector<Ptr<ImpHost>> hosts;
  for (const imp::link::HostSpec& spec : scenario.hosts) {
    helper.Install(CreateObject<Node>(rank_of(spec.address.imp)), spec.address.imp);
    hosts.push_back(helper.AddHost(spec.address, spec.word_size.bits()));
  }
  helper.Connect(scenario.network.lines);
  helper.PopulateRoutes();

  Events events;
  std::mt19937_64 random(7);
  std::map<Ptr<ImpHost>, std::shared_ptr<const imp::link::Transfer>> streams;
  Ptr<ImpHost> previous = hosts.back();
  for (const auto& host : hosts) {
    host->TraceConnectWithoutContext(
        "Record", MakeBoundCallback(note_event, &events[host->GetAddress().imp]));
    for (const auto& peer : hosts) {
      const auto text = testing::bits(naive::random_bits(random, random() % 3 * 900));
      BOOST_TEST(host->Send(peer->GetAddress(), 100, text) == host->IsLocal());
    }
    streams[host] = helper.AddStream(std::exchange(previous, host), host, 36, 500);
  }
  // The null-message scheduler never runs out of events.
  Simulator::Stop(Seconds(60));
  Simulator::Run();
  for (const auto& [host, stream] : streams) {
    if (!host->IsLocal()) continue;
    BOOST_TEST(stream->outcome().is_whole);
    BOOST_TEST(stream->outcome().opened.count() > 0);
  }
  return events;
}

void check_against_one_process(const char* scheduler, const imp::link::Scenario& scenario,
                               const RankOf& rank_of) {
  const Events expected = run_hosts(scenario, rank_of);
  Simulator::Destroy();
  const Mpi mpi(scheduler);
  for (const auto& [number, events] : run_hosts(scenario, rank_of)) {
    BOOST_TEST_CONTEXT("IMP " << number) {
      if (rank_of(number) != Simulator::GetSystemId()) {
        BOOST_TEST(events.empty());
        continue;
      }
      BOOST_TEST(events.size() > 3 * scenario.hosts.size());
      BOOST_TEST(events == expected.at(number), boost::test_tools::per_element());
    }
  }
}

/// IMP 1 on rank 0, and IMP 2 on another.
ImpHelper two_imps(std::uint32_t rank = 1) {
  ImpHelper helper;
  helper.Install(CreateObject<Node>(0), 1);
  helper.Install(CreateObject<Node>(rank), 2);
  return helper;
}

void check_refused(const std::function<void()>& act, std::string_view cause) {
  BOOST_CHECK_EXCEPTION(act(), imp::Error, [&](const imp::Error& error) {
    return std::string_view(error.what()).find(cause) != std::string_view::npos;
  });
}

BOOST_AUTO_TEST_SUITE(two_ranks, *boost::unit_test::disabled())

// Odd and even IMPs: this cuts half of the lines, and some that have no delay.
BOOST_AUTO_TEST_CASE(granted_time) {
  check_against_one_process(granted_time_scheduler, may_1973(),
                            [](std::uint16_t imp) { return imp % 2; });
}

// The east, and the rest.
BOOST_AUTO_TEST_CASE(null_messages) {
  const std::set<std::uint16_t> east{5, 6, 9, 10, 13, 14, 17, 18, 19, 20, 26, 27, 28, 29, 30, 31};
  check_against_one_process(null_message_scheduler, may_1973(),
                            [&](std::uint16_t imp) { return east.contains(imp); });
}

BOOST_AUTO_TEST_CASE(same_instant_null_messages) {
  check_against_one_process(null_message_scheduler, even_grid(std::chrono::milliseconds(4)),
                            [](std::uint16_t imp) { return imp % 3 == 0; });
}

BOOST_AUTO_TEST_CASE(same_instant_no_delay) {
  check_against_one_process(granted_time_scheduler, even_grid({}),
                            [](std::uint16_t imp) { return imp % 3 == 0; });
}

// The source gives a message up after 45 s, and the other rank must know that.
BOOST_AUTO_TEST_CASE(late_message) {
  const Mpi mpi(granted_time_scheduler);
  ImpHelper helper = two_imps();
  helper.Connect(1, 2, DataRate(50'000), Seconds(46));
  helper.PopulateRoutes();
  helper.AddHost({0, 1}, 36)->Send({0, 2}, 2, {});
  const std::function fail = [](const ImpMessage& /*message*/) { BOOST_ERROR("it was delivered"); };
  helper.AddHost({0, 2}, 36)
      ->TraceConnectWithoutContext("Rx", Callback<void, const ImpMessage&>(fail));
  Simulator::Run();
  BOOST_TEST(Simulator::Now().GetSeconds() > 45);
}

BOOST_AUTO_TEST_CASE(no_delay) {
  const Mpi mpi(null_message_scheduler);
  two_imps().Connect(1, 2);
  check_refused(Simulator::Run, "IMP 1 to rank 1 has no delay");
}

BOOST_AUTO_TEST_CASE(no_rate) {
  const Mpi mpi(granted_time_scheduler);
  two_imps().Connect(1, 2, DataRate(0), MilliSeconds(1));
  check_refused(Simulator::Run, "needs a rate");
}

BOOST_AUTO_TEST_CASE(simple_line) {
  const Mpi mpi(granted_time_scheduler);
  ImpHelper helper = two_imps();
  helper.AddLine(SimpleNetDeviceHelper().Install({helper.GetNode(1), helper.GetNode(2)}));
  check_refused(Simulator::Run, "must be point-to-point");
}

BOOST_AUTO_TEST_CASE(missing_rank) {
  const Mpi mpi(granted_time_scheduler);
  two_imps(2);
  check_refused(Simulator::Run, "IMP 2 is on rank 2, but the last is 1");
}

BOOST_AUTO_TEST_CASE(shared_checks) {
  const Mpi mpi(granted_time_scheduler);
  ImpHelper helper = two_imps();
  check_refused([&] { helper.AddScenario(may_1973()); }, "a scenario cannot run on several ranks");
  check_refused(
      [&] {
        helper.AddRecording({.hosts = {{.address = {0, 1}}}});
      },
      "a recording cannot run on several ranks");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace ns3_ranks_test
