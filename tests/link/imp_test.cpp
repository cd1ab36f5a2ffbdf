// The recorded answers of the 1973 IMP are replayed through `imptool serve`, in tests/cli.
#include "imp/link/imp.hpp"

#include "imp/link/simulation.hpp"
#include "link/two_hosts.hpp"

using namespace testing;

BOOST_FIXTURE_TEST_CASE(what_the_1973_imp_answers, TwoHosts) {
  const std::vector<std::tuple<std::string, Lines, Lines>> rows{
      {"00030750beef", {"00020750beef"}, {"05030750"}},
      {"00020700beef", {}, {"00020700beef", "05020700"}},
      {"80030700", {"00020700"}, {"05030700"}},
      {"20030700", {"00020700"}, {"25030700"}},
      {"40c30700", {}, {"45c30700"}},
      {"00420700", {}, {"07420701"}},
      {"00050700", {}, {"07050700"}},
      {"00030900" + std::string(8080 / 4, '0'), {}, {"09030901"}},
      {"0003", {}, {"01000001"}},
      {"0f0000000000000307000000", {}, {"01000703"}},
  };
  send(2, "04000000");
  for (const auto& [sent, delivered, answered] : rows) {
    send(2, sent);
    BOOST_TEST(take(3) == delivered);
    BOOST_TEST(take(2) == answered);
  }
  for (const char type : std::string("1248")) send(2, std::string("0") + type + "030700");
  BOOST_TEST(take(2).empty());
  for (const char type : std::string("3569bf")) send(2, std::string("0") + type + "030700");
  BOOST_TEST(take(2) == Lines(6, "01000702"));
  BOOST_TEST(take(3).empty());
}

BOOST_FIXTURE_TEST_CASE(the_nop_chooses_long_leaders_and_their_padding, TwoHosts) {
  const std::string five_words(20, '0');
  send(3, "0f00 0004 0000 0000 0005 0000");
  send(2, "0003 0700 1234 5600");
  BOOST_TEST(take(3) == Lines{"0f0000000700000207000020" + five_words + "12345600"});
  send(3, "0f0000000000000207000000" + five_words + "cafebabe");
  BOOST_TEST(take(2) == (Lines{"05030700", "00030700cafebabe"}));
  BOOST_TEST(take(3) == Lines{"0f0000050700000207000000"});
  // The longest text keeps its length field, and has room for its padding word.
  send(2, "00030700" + std::string(2016, '0') + "/8095");
  BOOST_TEST(take(3) ==
             Lines{"0f0000000700000207001f7f" + five_words + std::string(2015, '0') + "1"});
}

BOOST_FIXTURE_TEST_CASE(a_ninth_message_blocks_and_order_holds, TwoHosts) {
  Lines expected;
  for (const char id : std::string("012345678")) {
    BOOST_TEST(send(2, std::string("000307") + id + "0"));
    expected.push_back(std::string("000207") + id + "0");
  }
  BOOST_TEST(!send(2, "00020700"));
  BOOST_TEST(take(2).empty());
  BOOST_TEST(take(3) == expected);
  BOOST_TEST(take(2).size() == 9U);
  BOOST_TEST(send(2, "00020700"));
}

BOOST_FIXTURE_TEST_CASE(a_tardy_host_loses_its_queue, TwoHosts) {
  for (int i = 0; i < 9; ++i) send(2, "00030700");
  wait(15s);
  BOOST_TEST(take(2) == Lines{"09030704"});
  wait(15s - 1ns);
  BOOST_TEST(take(2).empty());
  wait(1ns);
  BOOST_TEST(take(2) == Lines(8, "09030700"));
  BOOST_TEST(take(3) == start_up);
  wait(1h);
  BOOST_CHECK(take(2).empty());
  BOOST_CHECK(!network.next_event());
}

BOOST_FIXTURE_TEST_CASE(a_slow_host_never_gets_what_was_reported_undelivered, TwoHosts) {
  for (int i = 0; i < 4; ++i) send(2, "00030700");
  wait(20s);
  BOOST_TEST(take(3, 1).size() == 1U);
  wait(20s);
  BOOST_TEST(take(3) == start_up);
  BOOST_TEST(take(2) == (Lines{"05030700", "09030700", "09030700", "09030700"}));
}

BOOST_FIXTURE_TEST_CASE(a_lost_message_ends_in_incomplete_transmission, TwoHosts) {
  network.set_loss([](const Transit& /*transit*/) { return true; });
  send(2, "00030700");
  wait(45s);
  BOOST_TEST(take(2) == Lines{"09030703"});
}

BOOST_FIXTURE_TEST_CASE(a_host_that_goes_down_and_comes_back, TwoHosts) {
  send(2, "00030700");
  network.imp(3).set_host_ready(now, 0, false);
  wait(0s);
  BOOST_TEST(take(2) == Lines{"07030701"});
  network.imp(3).set_host_ready(now, 0, true);
  BOOST_TEST(take(3) == greeting);
  network.imp(2).from_host_failed(now, 0, hex("00030750"));
  network.imp(2).from_host_failed(now, 0, {});
  BOOST_TEST(take(2) == (Lines{"08030750", "01000000"}));
}

BOOST_AUTO_TEST_CASE(from_1974_uncontrolled_messages_and_dead_host_status) {
  TwoHosts hosts({.era = Era::of_1974});
  hosts.send(2, "03030700beef");
  hosts.send(2, "03030700" + std::string(1008 / 4, '0'));
  hosts.send(2, "03050700beef");
  BOOST_TEST(hosts.take(3) == Lines{"03020700beef"});
  BOOST_TEST(hosts.take(2).empty());
  hosts.send(3, "02004d65");
  hosts.network.imp(3).set_host_ready({}, 0, false);
  hosts.send(2, "00030700");
  BOOST_TEST(hosts.take(2) == (Lines{"07030701", "06034d65"}));
}

BOOST_AUTO_TEST_CASE(queues_are_bounded) {
  TwoHosts hosts({.era = Era::of_1974, .max_queued = 5, .max_unread_replies = 7});
  for (int i = 0; i < 100; ++i) hosts.send(2, "03030700");
  hosts.send(2, "00030700");
  BOOST_TEST(hosts.take(3).size() == 5U);
  BOOST_TEST(hosts.take(2) == Lines{"09030704"});
  for (int i = 0; i < 100; ++i) BOOST_TEST(hosts.send(2, "00050700") == (i < 7));
}

BOOST_FIXTURE_TEST_CASE(a_short_leader_cannot_name_a_high_host, TwoHosts) {
  Imp& imp = network.imp(300);
  imp.attach(0, {LeaderFormat::long_form});
  imp.set_host_ready(now, 0, true);
  BOOST_TEST(take(300)[2] == "0f0000040700012c00000000");
  send(300, "0f0000000000000207000000");
  BOOST_TEST(take(300) == Lines{"0f0000070700000207020000"});
  BOOST_TEST(error_of([&] { imp.attach(0, {}); }) == Errc::invalid_argument);
}

BOOST_AUTO_TEST_CASE(december_1969_delivers_its_texts) {
  std::vector<Word> first;
  const Outcome outcome =
      simulate(december_1969(), {.on_delivery = [&](const Delivery& delivery) {
                 if (first.empty()) {
                   first.assign(delivery.received_words.begin(), delivery.received_words.end());
                 }
               }});
  BOOST_CHECK(outcome.sent == 12U);
  BOOST_CHECK(outcome.delivered == 12U);
  BOOST_CHECK(outcome.rfnms == 12U);
  BOOST_TEST(outcome.wrong == 0U);
  // From host 1 on link 2; 24 bits of marking; "LOGIN"; the padding.
  BOOST_TEST(first == (std::vector<Word>{0x000102, 0x000000, 0x014c4f, 0x47494e, 0x800000}));
}

BOOST_AUTO_TEST_CASE(under_faults_each_message_has_one_reply_and_runs_repeat) {
  Scenario scenario = december_1969();
  scenario.faults = {.lost_in_subnet = 0.02, .ready_drop = 0.02};
  scenario.hosts[1].read_pause = 31s;
  scenario.hosts[3].leader_format = LeaderFormat::long_form;
  scenario.hosts[3].leader_padding = 5;
  for (Traffic& traffic : scenario.traffic) {
    traffic = {.from = traffic.from, .to = traffic.to, .max_bits = 8000, .count = 300};
  }
  std::array<unsigned, 256> replies{};
  const Outcome outcome =
      simulate(scenario, {.on_failure = [&](const Failure& failure) {
                 ++replies[static_cast<unsigned>(failure.reply.type) * 16 + failure.reply.subtype];
               }});
  BOOST_TEST(outcome.sent == 3600U);
  BOOST_TEST(outcome.rfnms + outcome.failures == 3600U);
  BOOST_TEST(outcome.delivered == outcome.rfnms);
  BOOST_TEST(outcome.wrong == 0U);
  BOOST_CHECK(replies[0x80] > 0U);
  BOOST_CHECK(replies[0x90] > 0U);
  BOOST_CHECK(replies[0x93] > 0U);
  BOOST_CHECK(simulate(scenario).duration == outcome.duration);
}

BOOST_FIXTURE_TEST_CASE(a_host_is_dead_from_going_down_or_being_tardy_until_it_sends, TwoHosts) {
  send(2, "00030700");
  send(3, "02000000");
  send(2, "00030710");
  BOOST_TEST(take(2) == (Lines{"07030701", "07030711"}));
  send(3, "04000000");
  send(2, "00030720");
  wait(30s);
  BOOST_TEST(take(3) == start_up);
  send(2, "00030730");
  BOOST_TEST(take(2) == (Lines{"09030720", "07030731"}));
  send(3, "04000000");
  send(2, "00030740");
  BOOST_TEST(take(3) == Lines{"00020740"});
}

BOOST_AUTO_TEST_CASE(from_1974_type_6_follows_whatever_the_status) {
  TwoHosts hosts({.era = Era::of_1974});
  hosts.send(3, "02000000");
  hosts.send(2, "00030700");
  hosts.send(2, "00050700");
  BOOST_TEST(hosts.take(2) == (Lines{"07030701", "06030000", "07050700"}));
}

BOOST_FIXTURE_TEST_CASE(the_octal_flag_and_the_handling_type_are_passed_on, TwoHosts) {
  send(2, "10030700");
  BOOST_TEST(take(3) == Lines{"10020700"});
  send(2, "0f00 0004 0000 0000 0000 0000");
  send(2, "0f00 0400 8400 0003 0703 0000 beef");
  BOOST_TEST(take(3) == Lines{"10020700beef"});  // Uncontrolled, but 1973 has no type 3.
  send(3, "0f00 0004 0000 0000 0000 0000");
  send(2, "0f00 0400 8400 0003 0700 0000 beef");
  BOOST_TEST(take(3) == Lines{"0f0004008400000207000010beef"});
}

BOOST_FIXTURE_TEST_CASE(a_long_leader_under_80_bits_is_too_short, TwoHosts) {
  send(2, "0f00 0000 0000 0003");
  BOOST_TEST(take(2) == Lines{"01000001"});
  send(2, "0f00 0004 0000 0000 0000");
  for (const char* start : {"0f000000", "0f0000000000", "0f00000000000003"}) send(2, start);
  BOOST_TEST(take(2) == Lines(3, "0f0000010700000000010000"));
}
