// Messages that fill an IMP's last 16-bit word, as those do that their own host has padded.
#include "link/two_hosts.hpp"

using namespace testing;

namespace {

/// That many 16-bit words in hex, of which the last is `last`.
std::string words_ending_in(std::size_t count, const std::string& last) {
  return std::string((count - 1) * 4, 'a') + last;
}

}  // namespace

BOOST_FIXTURE_TEST_CASE(any_504_words_pass_between_plain_ports, TwoHosts) {
  for (const std::string last : {"aaab", "8000", "aa00", "0000"}) {
    send(2, "00030700" + words_ending_in(504, last));
    BOOST_TEST(take(3) == Lines{"00020700" + words_ending_in(504, last)});
    BOOST_TEST(take(2) == Lines{"05030700"});
  }
  send(2, "00030700" + words_ending_in(505, "8000"));
  BOOST_TEST(take(3).empty());
  BOOST_TEST(take(2) == Lines{"09030701"});
}

BOOST_FIXTURE_TEST_CASE(a_long_leader_counts_all_504_words, TwoHosts) {
  send(3, "0f00 0004 0000 0000 0005 0000");
  send(2, "00030700" + words_ending_in(504, "8000"));
  BOOST_TEST(take(3) == Lines{"0f0000000700000207001f80" + std::string(20, '0') +
                              words_ending_in(504, "8000")});
}

BOOST_FIXTURE_TEST_CASE(a_padded_port_at_either_end_has_no_room_for_504_words, TwoHosts) {
  network.imp(4).attach(0, {.padding = Padding::hardware});
  network.imp(4).set_host_ready(now, 0, true);
  take(4);
  send(2, "00040700" + words_ending_in(504, "8000"));
  BOOST_TEST(take(4).empty());
  BOOST_TEST(take(2) == Lines{"09040701"});
  send(4, "00020700" + words_ending_in(504, "8000"));
  BOOST_TEST(take(2).empty());
  BOOST_TEST(take(4) == Lines{"09020701"});
  send(2, "00040700" + words_ending_in(503, "aaaa"));
  BOOST_TEST(take(4) == Lines{"00020700" + words_ending_in(504, "8000")});
}

BOOST_AUTO_TEST_CASE(an_uncontrolled_message_may_fill_its_last_word_too) {
  TwoHosts hosts({.era = Era::of_1974});
  hosts.send(2, "03030700" + words_ending_in(62, "8000"));
  BOOST_TEST(hosts.take(3) == Lines{"03020700" + words_ending_in(62, "8000")});
}

BOOST_AUTO_TEST_CASE(all_504_words_cross_a_line_in_packets) {
  Time now{};
  Network lined({.lines = {{2, 3}}});
  for (const std::uint16_t number : std::array<std::uint16_t, 2>{2, 3}) {
    lined.imp(number).attach(0, {.padding = Padding::none});
    lined.imp(number).set_host_ready(now, 0, true);
  }
  lined.imp(2).from_host(now, 0, hex("00030700" + words_ending_in(504, "8000")));
  for (; now < 1s; now += 1ms) lined.advance(now);
  std::string last;
  while (const Output* output = lined.imp(3).next_output(0)) {
    last = to_hex(output->bits);
    lined.imp(3).confirm_output(now, 0, output->ticket);
  }
  BOOST_TEST(last == "00020700" + words_ending_in(504, "8000"));
}
