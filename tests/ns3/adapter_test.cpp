#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/error-model.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/pointer.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/uinteger.h>

#include "imp/link/arpanet.hpp"
#include "imp/link/simulation.hpp"
#include "imp/ns3/imp_helper.hpp"
#include "support/testing.hpp"

using namespace ns3;
using testing::bits;

namespace {

struct Listener {
  std::vector<std::pair<std::int64_t, ImpMessage>> texts;  // With the time, in microseconds.
  std::vector<std::pair<std::int64_t, imp::Leader>> replies;

  explicit Listener(Ptr<ImpHost> host) {
    host->TraceConnectWithoutContext("Rx", MakeCallback(&Listener::on_text, this));
    host->TraceConnectWithoutContext("Control", MakeCallback(&Listener::on_control, this));
  }
  void on_text(const ImpMessage& message) {
    texts.emplace_back(Simulator::Now().GetMicroSeconds(), message);
  }
  void on_control(const ImpMessage& message) {
    if (message.leader.link != 0) {
      replies.emplace_back(Simulator::Now().GetMicroSeconds(), message.leader);
    }
  }
};

/// What each host received once it had started up, with the times.
using Log = std::map<std::string, std::vector<std::pair<imp::Time, std::string>>>;

void note(Log* log, const imp::Record& record) {
  if (record.time < std::chrono::seconds(1) || record.direction != imp::Direction::to_host) return;
  (*log)[record.channel].emplace_back(*record.time, to_hex(record.bits));
}

struct Net {
  ImpHelper helper;
  std::mt19937_64 random{12};

  ~Net() {
    Simulator::Destroy();
    Config::Reset();
  }
  static void send_at_1s(Ptr<ImpHost> host, imp::HostAddress to, const std::string& text) {
    Simulator::Schedule(Seconds(1), [=] { BOOST_TEST(host->Send(to, 7, bits(text))); });
  }
  void add_ppp_line(const Time& gap) {
    PointToPointHelper lines;
    lines.SetDeviceAttribute("DataRate", StringValue("50kbps"));
    lines.SetDeviceAttribute("InterframeGap", TimeValue(gap));
    helper.AddLine(lines.Install(helper.GetNode(1), helper.GetNode(2)));
  }
  void run() const {
    helper.PopulateRoutes();
    Simulator::Run();
  }
};

}  // namespace

BOOST_FIXTURE_TEST_CASE(delay_on_an_idle_path_follows_from_the_line_rates, Net) {
  // Two hops one way round the ring, three the other.
  for (std::uint16_t imp = 1; imp <= 5; ++imp) {
    helper.Connect(imp, imp % 5 + 1, DataRate(50000), MilliSeconds(2));
  }
  const auto sender = helper.AddHost({0, 1}, 32);
  Listener source(sender);
  Listener destination(helper.AddHost({0, 4}, 36));
  // Exactly 1,008 bits take two packets, since the padding needs one more word.
  send_at_1s(sender, {0, 4}, naive::random_bits(random, 1008));
  run();
  const std::int64_t first_packet_in = (32 + 1008) * 10;
  const std::int64_t full_packet = (1008 + 168) * 20;
  const std::int64_t last_packet = (16 + 168) * 20;
  const std::int64_t empty_packet_across = 2 * (168 * 20 + 2000L);
  const std::int64_t allocated = 1'000'000 + first_packet_in + 2 * empty_packet_across;
  const std::int64_t joined = allocated + 2 * (full_packet + 2000) + last_packet;
  BOOST_TEST(destination.texts.at(0).first == joined + (32 + 1024) * 10);
  BOOST_TEST(source.replies.at(0).first ==
             joined + first_packet_in + empty_packet_across + 32 * 10);
  BOOST_CHECK(source.replies[0].second.type == imp::MessageType::rfnm);
}

BOOST_FIXTURE_TEST_CASE(texts_arrive_bit_for_bit_and_in_order, Net) {
  helper.Connect(1, 2);
  helper.Connect(2, 3);
  const auto sender = helper.AddHost({0, 1}, 18);
  Listener short_form(helper.AddHost({1, 3}, 60));
  helper.SetHostAttribute("LongLeader", BooleanValue(true));
  helper.SetHostAttribute("LeaderPadding", UintegerValue(5));
  Listener long_form(helper.AddHost({0, 2}, 36));
  std::vector<std::string> sent;
  for (const std::size_t length : {0, 1, 15, 16, 991, 1007, 1008, 2015, 2016, 5000, 8062, 8063}) {
    sent.push_back(naive::random_bits(random, length));
    send_at_1s(sender, {1, 3}, sent.back());
    send_at_1s(sender, {0, 2}, sent.back());
  }
  run();
  for (std::size_t i = 0; i < sent.size(); ++i) {
    BOOST_TEST(short_form.texts.at(i).second.words ==
               naive::pad(naive::to_bits({0x00010700}, 32) + sent[i], 60));
    BOOST_TEST(to_binary(long_form.texts.at(i).second.text) == sent[i]);
  }
}

BOOST_FIXTURE_TEST_CASE(a_packet_lost_on_a_line_ends_in_incomplete_transmission, Net) {
  const auto loss = CreateObject<ReceiveListErrorModel>();
  loss->SetList({1});
  helper.Connect(1, 2).Get(1)->SetAttribute("ReceiveErrorModel", PointerValue(loss));
  const auto sender = helper.AddHost({0, 1}, 16);
  Listener source(sender);
  Listener destination(helper.AddHost({0, 2}, 24));
  send_at_1s(sender, {0, 2}, naive::random_bits(random, 3000));
  send_at_1s(sender, {0, 2}, "101");
  send_at_1s(sender, {0, 9}, "");
  run();
  BOOST_REQUIRE(destination.texts.size() == 1U);
  BOOST_TEST(to_binary(destination.texts[0].second.text) == "101");
  std::vector<std::string> replies;
  replies.reserve(source.replies.size());
  for (const auto& [time, leader] : source.replies) {
    replies.push_back(to_hex(build_message(leader)));
  }
  BOOST_TEST(replies == (std::vector<std::string>{"07090700", "05020700", "09020703"}));
}

BOOST_FIXTURE_TEST_CASE(a_point_to_point_line_takes_the_time_of_any_other, Net) {
  add_ppp_line(Time(0));
  Listener destination(helper.AddHost({0, 2}, 48));
  send_at_1s(helper.AddHost({0, 1}, 36), {0, 2}, "1100");
  run();
  BOOST_TEST(to_binary(destination.texts.at(0).second.text) == "1100");
  BOOST_TEST(destination.texts[0].first == 1'000'000 + 36 * 10 + (168 + 16) * 20 + 48 * 10);
}

// Uncontrolled messages await no RFNM, so they keep a line full. This host sends a little faster
// than the line, and is done before any has waited for the second that would lose it.
BOOST_FIXTURE_TEST_CASE(a_full_line_loses_nothing_though_its_device_is_slow, Net) {
  add_ppp_line(MicroSeconds(2000));
  helper.GetNode(1)->GetObject<ImpRouter>()->GetImp({.era = imp::Era::of_1974});
  Listener destination(helper.AddHost({0, 2}, 16));
  const auto sender = helper.AddHost({0, 1}, 16);
  for (int i = 0; i < 3000; ++i) {
    Simulator::Schedule(Seconds(1) + MicroSeconds(3700) * i, [=] {
      sender->Send({.type = imp::MessageType::uncontrolled, .address = {0, 2}}, {});
    });
  }
  run();
  BOOST_TEST(destination.texts.size() == 3000U);
}

BOOST_FIXTURE_TEST_CASE(sim_and_ns3_agree_on_a_busy_network_to_the_nanosecond, Net) {
  using namespace std::chrono_literals;
  imp::link::Recording recording;
  for (const std::uint16_t number : std::array<std::uint16_t, 6>{1, 4, 6, 14, 22, 36}) {
    recording.hosts.push_back({.address = {0, number}, .word_size = imp::WordSize(12 + number)});
  }
  for (std::uint64_t i = 0; i < 400; ++i) {
    const std::size_t length = random() % 3 == 0 ? random() % 8064 : random() % 300;
    recording.messages.push_back(
        {.from = recording.hosts[random() % 6].address,
         .to = recording.hosts[random() % 6].address,
         .link = 7,
         .text = bits(naive::random_bits(random, length)),
         .time = 1s + 30'001us * i + 1us * (random() % 1000),
         .sent_at = 10 * i,
         .arrived_at = i % 20 == 0 ? std::optional(10 * i + 35) : std::nullopt});
  }
  Log by_sim;
  const imp::link::Scenario scenario =
      with_recording({.network = {.lines = imp::link::arpanet_lines("may-1973")}}, recording);
  const auto outcome =
      simulate(scenario, {.on_record = [&](const imp::Record& record) { note(&by_sim, record); }});
  BOOST_CHECK(outcome.delivered == 400U);
  BOOST_CHECK(outcome.rfnms == 400U);
  BOOST_CHECK(outcome.wrong == 0U);

  Log by_ns3;
  helper.Connect(scenario.network.lines);
  for (const imp::link::HostSpec& host : recording.hosts) {
    helper.AddHost(host.address, host.word_size.bits())
        ->TraceConnectWithoutContext("Record", MakeBoundCallback(note, &by_ns3));
  }
  const auto playback = helper.AddRecording(recording);
  run();
  BOOST_CHECK(playback->is_over());
  BOOST_CHECK(playback->counts().delivered == 400U);
  BOOST_CHECK(playback->counts().wrong == 0U);
  BOOST_TEST(by_ns3.size() == 6U);
  BOOST_CHECK(by_ns3 == by_sim);
}

namespace {

void deliver_at_resolution(Time::Unit unit) {
  Time::SetResolution(unit);
  Net net;
  net.helper.SetHostAttribute("DataRate", DataRateValue(DataRate(56000)));
  net.helper.Connect(1, 2, DataRate(56000), MilliSeconds(2));
  Listener destination(net.helper.AddHost({0, 2}, 36));
  const auto sender = net.helper.AddHost({0, 1}, 18);
  Listener source(sender);
  const std::string text = naive::random_bits(net.random, 3001);
  Net::send_at_1s(sender, {0, 2}, text);
  net.run();
  BOOST_TEST(to_binary(destination.texts.at(0).second.text) == text);
  BOOST_CHECK(source.replies.at(0).second.type == imp::MessageType::rfnm);
}

}  // namespace

// A process sets its resolution once, so each of these is run by name.
BOOST_AUTO_TEST_CASE(milliseconds, *boost::unit_test::disabled()) {
  deliver_at_resolution(Time::MS);
}

BOOST_AUTO_TEST_CASE(microseconds, *boost::unit_test::disabled()) {
  deliver_at_resolution(Time::US);
}
