#include <ns3/map-scheduler.h>
#include <ns3/simulator.h>

#include "imp/ns3/imp_helper.hpp"
#include "support/testing.hpp"

namespace ns3_clock_test {

using namespace ns3;

/// Counts the events that wait in the simulator's queue, cancelled ones too.
class CountingScheduler : public MapScheduler {
 public:
  static TypeId GetTypeId() {
    static const TypeId id =
        TypeId("CountingScheduler").SetParent<MapScheduler>().AddConstructor<CountingScheduler>();
    return id;
  }
  void Insert(const Event& event) override {
    most = std::max(most, ++m_count);
    MapScheduler::Insert(event);
  }
  Event RemoveNext() override {
    --m_count;
    return MapScheduler::RemoveNext();
  }
  void Remove(const Event& event) override {
    --m_count;
    MapScheduler::Remove(event);
  }

  static inline int most = 0;

 private:
  int m_count = 0;
};

struct Pair {
  ImpHelper helper;
  imp::Time last_record{};

  ~Pair() { Simulator::Destroy(); }
  void note(const imp::Record& record) { last_record = record.time.value(); }

  std::array<Ptr<ImpHost>, 2> add_hosts() {
    helper.Connect(1, 2);
    helper.PopulateRoutes();
    std::array hosts{helper.AddHost({0, 1}, 36), helper.AddHost({0, 2}, 32)};
    for (const auto& host : hosts) {
      host->TraceConnectWithoutContext("Record", MakeCallback(&Pair::note, this));
    }
    return hosts;
  }
  void check_clock_after_run() const {
    Simulator::Run();
    BOOST_TEST(last_record.count() > 0);
    BOOST_TEST(Simulator::Now().GetNanoSeconds() == last_record.count());
  }
};

BOOST_FIXTURE_TEST_CASE(the_clock_stops_at_a_messages_rfnm, Pair) {
  add_hosts()[0]->Send({0, 2}, 2, {});
  check_clock_after_run();
}

BOOST_FIXTURE_TEST_CASE(the_clock_stops_at_the_end_of_a_stream, Pair) {
  const auto [from, to] = add_hosts();
  helper.AddStream(from, to, 8, 50'000);
  check_clock_after_run();
}

BOOST_FIXTURE_TEST_CASE(the_clock_stops_at_the_end_of_a_scenario, Pair) {
  const imp::link::Scenario scenario{
      .hosts = {{"one", {0, 1}, imp::WordSize(36)}, {"other", {0, 2}, imp::WordSize(32)}},
      .traffic = {{.from = 1, .to = 0, .link = 100, .count = 5}},
      .network = {.lines = {{1, 2}}},
      .streams = {{.from = 0, .to = 1, .bytes = 5000}}};
  helper.AddScenario(scenario, {.on_record = [this](const imp::Record& record) { note(record); }});
  check_clock_after_run();
}

BOOST_FIXTURE_TEST_CASE(timers_do_not_pile_up_during_a_stream, Pair) {
  ObjectFactory scheduler;
  scheduler.SetTypeId(CountingScheduler::GetTypeId());
  Simulator::SetScheduler(scheduler);
  const auto [from, to] = add_hosts();
  const auto transfer = helper.AddStream(from, to, 8, 200'000);
  Simulator::Run();
  BOOST_TEST(transfer->outcome().is_whole);
  // It has 200 messages. The eight packets of one may wait for the line, beside a few timers.
  BOOST_TEST(CountingScheduler::most < 30);
}

}  // namespace ns3_clock_test
