// An IMP that starts under a running host, and what it tells its operator.
#include "link/two_hosts.hpp"

using namespace testing;

namespace {

const std::string five_words(20, '0');
const std::string echo = "0008000200092a00";
const std::string long_nop = "0f0000040700000400000000";

struct Watched : TwoHosts {
  Lines notices;
  Suggestions suggestions;

  Watched() {
    watch(2);
    watch(3);
  }

  void watch(std::uint16_t number) {
    network.imp(number).set_reporter(0, [this](const Diagnostic& one) {
      notices.push_back(one.cause);
      suggestions.insert(suggestions.end(), one.suggestions.begin(), one.suggestions.end());
    });
  }

  [[nodiscard]] auto count(const std::string& words) const {
    return std::ranges::count_if(
        notices, [&](const std::string& one) { return one.find(words) != std::string::npos; });
  }
};

}  // namespace

BOOST_FIXTURE_TEST_CASE(a_long_leader_before_any_nop_is_taken_at_its_word, Watched) {
  send(3, "0f0000000000000200000000" + five_words + echo);
  BOOST_TEST(take(2) == Lines{"00030000" + echo});
  BOOST_TEST(take(3) == Lines{"0f0000050700000200000000"});
  BOOST_REQUIRE(notices.size() == 2U);
  BOOST_REQUIRE(suggestions.size() == 2U);
  BOOST_CHECK(suggestions[1].setting == Setting::leader_padding);
  BOOST_TEST(suggestions[1].value == "5");

  // A dropped ready line changes neither.
  network.imp(3).set_host_ready(now, 0, false);
  network.imp(3).set_host_ready(now, 0, true);
  send(2, "00030000" + echo);
  BOOST_TEST(take(3).back() == "0f0000000700000200000040" + five_words + echo);
}

BOOST_FIXTURE_TEST_CASE(a_stated_padding_is_never_overruled, TwoHosts) {
  network.imp(4).attach(0, {LeaderFormat::long_form, 0, Padding::none, Known::all, true});
  send(4, "0f0000000000000200000000" + five_words + echo);
  BOOST_TEST(take(2) == Lines{"00040000" + five_words + echo});
}

BOOST_FIXTURE_TEST_CASE(a_host_that_is_up_gets_no_flap_and_no_reset, TwoHosts) {
  network.imp(4).attach(0, {LeaderFormat::long_form, 5, Padding::none, Known::all, true});
  send(2, "00040000" + echo);
  BOOST_TEST(take(4) == (Lines{"up", long_nop, long_nop, long_nop,
                               "0f0000000700000200000040" + five_words + echo}));
}

BOOST_FIXTURE_TEST_CASE(a_host_gets_no_leader_until_it_has_shown_its_format, TwoHosts) {
  network.imp(4).attach(0, {.known = Known::nothing});
  BOOST_TEST(take(4) == (Lines{"down", "up"}));
  network.imp(4).set_host_ready(now, 0, true);
  BOOST_TEST(take(4) == Lines{"up"});
  for (int i = 0; i < 4; ++i) send(4, "0f0000040000000000050000");
  BOOST_TEST(take(4) == Lines(3, long_nop));
}

BOOST_FIXTURE_TEST_CASE(no_reset_comes_between_a_message_and_its_reply, TwoHosts) {
  network.imp(4).attach(0, {.padding = Padding::none});
  network.imp(4).set_host_ready(now, 0, true);
  send(4, "00020700");
  take(2);
  Lines expected = start_up;
  expected.back() = "05020700";
  BOOST_TEST(take(4) == expected);

  // Nor when the host is tardy.
  send(4, "00020700");
  take(2);
  send(2, "00040700");
  wait(30s);
  BOOST_TEST(take(4) == expected);
}

BOOST_AUTO_TEST_CASE(no_answer_of_a_host_draws_an_endless_exchange) {
  // What a host does for each thing that it gets; the second is ncpdov's answer to a reset.
  const std::vector<Lines> conducts{{"down", "up"},
                                    {"down", "up", "04000000", "04000000", "04000000"},
                                    {"down", "up", long_nop, "04000000"},
                                    {"04000000", long_nop},
                                    {"01000002"},
                                    {"08000000"},
                                    {"0100"},
                                    {"0a000000"},
                                    {"down", "up", "0100"}};
  for (const Lines& conduct : conducts) {
    for (const Time pause : {0s, 2s}) {
      Watched hosts;
      Imp& imp = hosts.network.imp(3);
      Lines got{"0a000000"};
      for (std::size_t answered = 0; answered < got.size(); ++answered) {
        BOOST_REQUIRE(answered < 100U);
        hosts.wait(pause);
        for (const std::string& step : conduct) {
          if (step == "down" || step == "up") {
            imp.set_host_ready(hosts.now, 0, step == "up");
          } else {
            hosts.send(3, step);
          }
          for (const std::string& one : hosts.take(3)) got.push_back(one);
        }
      }
      BOOST_TEST(std::ranges::count(got, "0a000000") == 1);
      hosts.send(3, "04000000");
      hosts.send(2, "00030700");
      BOOST_TEST(hosts.take(3) == Lines{"00020700"});

      hosts.wait(10s);
      imp.set_host_ready(hosts.now, 0, false);
      imp.set_host_ready(hosts.now, 0, true);
      BOOST_TEST(hosts.take(3) == greeting);
    }
  }
}

BOOST_FIXTURE_TEST_CASE(up_is_advised_only_for_a_host_that_lacks_it_and_was_never_heard, Watched) {
  for (const std::uint16_t number : std::array<std::uint16_t, 2>{4, 5}) {
    network.imp(number).attach(0, {.is_up = number == 5});
    watch(number);
  }
  network.imp(3).set_host_ready(now, 0, false);
  network.imp(5).set_host_ready(now, 0, false);
  for (const char* message : {"00030700", "00050700", "00430700"}) send(2, message);
  BOOST_TEST(count("is not up") == 3);
  BOOST_TEST(suggestions.empty());
  send(2, "00040700");
  BOOST_REQUIRE(suggestions.size() == 1U);
  BOOST_CHECK(suggestions[0].setting == Setting::host_is_up);
}

BOOST_FIXTURE_TEST_CASE(a_host_that_takes_messages_and_has_never_spoken_is_told_of, Watched) {
  send(2, "00030000" + echo);
  send(2, "00020000" + echo);
  take(2);
  take(3);
  wait(1s);
  BOOST_TEST(notices.empty());
  wait(1s);
  BOOST_CHECK(notices.size() == 1);
  BOOST_CHECK(count("has never sent one") == 1);
  send(2, "00030000" + echo);
  take(3);
  send(3, "00020000" + echo);
  wait(2s);
  BOOST_TEST(notices.size() == 1U);
}

BOOST_FIXTURE_TEST_CASE(a_message_short_of_its_count_is_told_of_and_passed_on, Watched) {
  // Three bytes of 36 bits end at bit 148 of the text, and the KA10 emulator sends 144.
  const std::string cut = "0024000300" + std::string(26, 'f');
  send(2, "00030200" + cut + "f000");
  BOOST_TEST(notices.empty());
  send(2, "00030200" + cut);
  BOOST_TEST(count("4 bits short of its NCP count") == 1);
  BOOST_TEST(take(3).at(1) == "00020200" + cut);
}

BOOST_FIXTURE_TEST_CASE(every_kind_of_refusal_has_a_notice_and_a_flood_has_few, Watched) {
  send(2, "04000000");
  const std::vector<std::pair<std::string, std::string>> rows{
      {"0003", "(1/1)"},
      {"0b030700", "type 11"},
      {"0f0000000000000307000000", "long NOP"},
      {"00050700", "no IMP 5"},
      {"00430700", "0103 is not up"},
      {"00030900" + std::string(8080 / 4, '0'), "8,063"}};
  for (const auto& [message, words] : rows) {
    send(2, message);
    BOOST_REQUIRE(notices.size() == 1U);
    BOOST_TEST(std::exchange(notices, {})[0].find(words) != std::string::npos);
  }
  wait(10s);
  for (int i = 0; i < 100; ++i) send(2, "00050700");
  BOOST_TEST(notices.size() == 3U);
}
