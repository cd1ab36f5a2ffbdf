// Long messages: sent on while they come in, answered after their first packet, and still whole or
// not at all.
#include "imp/link/host_interface.hpp"
#include "imp/link/network.hpp"
#include "support/testing.hpp"

using namespace imp;
using namespace imp::link;
using namespace std::chrono_literals;

namespace {

/// Host 1 sends to host 2, over one line.
struct Hop {
  Network network{{.lines = {{1, 2}}}};
  HostInterface sender{network.imp(1), 0, {.intake = Intake::message}};
  HostInterface receiver{network.imp(2), 0, {.intake = Intake::message}};
  Time now{};
  bool reads = true;
  std::mt19937_64 random{619};
  std::vector<std::pair<Time, std::string>> replies;
  std::vector<std::pair<Time, std::string>> texts;

  Hop() {
    for (HostInterface* host : {&sender, &receiver}) host->set_host_ready(now, true);
    receiver.set_host_reading(true);
    run_until(100ms);
  }

  std::string send(std::size_t length) {
    std::string text = naive::random_bits(random, length);
    BOOST_REQUIRE(!sender.to_imp().send(
        now, build_message({.address = {0, 2}, .link = 7}, testing::bits(text))));
    return text;
  }

  bool take(HostInterface& host) {
    host.pump(now);
    const auto taken = &host == &sender || reads ? host.to_host().receive(now) : std::nullopt;
    if (!taken || taken->error || parse_leader(taken->bits)->link != 7) return taken.has_value();
    if (&host == &sender) {
      replies.emplace_back(now, to_hex(taken->bits));
    } else {
      texts.emplace_back(now, to_binary(without_padding(taken->bits)->after_bytes(4)));
    }
    return true;
  }

  void run_until(Time end) {
    for (;;) {
      network.advance(now);
      while (take(receiver) || take(sender)) {
      }
      if (now == end) return;
      now = *earliest(earliest(end, network.next_event()),
                      earliest(sender.next_event(now), receiver.next_event(now)));
    }
  }
};

constexpr Time first_packet_in = 10us * (32 + 1008);
constexpr Time eight_packets = 20us * 8 * (1008 + 168);

}  // namespace

BOOST_FIXTURE_TEST_CASE(the_line_starts_with_the_first_packet_and_so_does_the_rfnm, Hop) {
  const std::string text = send(8063);
  run_until(60s);
  const Time joined = 100ms + first_packet_in + eight_packets;
  BOOST_CHECK(texts == (decltype(texts){{joined + 10us * (32 + 8064), text}}));
  BOOST_CHECK(replies ==
              (decltype(replies){{joined + first_packet_in + 20us * 168 + 10us * 32, "05020700"}}));
}

BOOST_FIXTURE_TEST_CASE(a_routing_message_takes_the_line_every_640_ms, Hop) {
  run_until(6400ms);
  send(16);
  run_until(7s);
  BOOST_CHECK(texts.at(0).first == 6400ms + 20us * (1160 + 200) + 10us * 64);
}

BOOST_FIXTURE_TEST_CASE(a_host_that_does_not_read_causes_no_early_rfnm, Hop) {
  receiver.set_host_reading(reads = false);
  send(8063);
  run_until(60s);
  BOOST_REQUIRE(replies.size() == 1U);
  BOOST_CHECK(replies.at(0).second == "09020700");
}

BOOST_FIXTURE_TEST_CASE(a_receiver_that_leaves_after_the_rfnm_causes_no_second_reply, Hop) {
  send(8063);
  run_until(330ms);
  receiver.set_host_ready(now, false);
  run_until(60s);
  BOOST_CHECK(texts.empty());
  BOOST_REQUIRE(replies.size() == 1U);
  BOOST_CHECK(replies.at(0).second == "05020700");
}

BOOST_FIXTURE_TEST_CASE(what_went_ahead_of_a_broken_or_overlong_message_is_never_delivered, Hop) {
  send(8063);
  run_until(150ms);
  sender.to_imp().set_receiver_ready(now, false);
  sender.to_imp().set_receiver_ready(now, true);
  run_until(151ms);
  send(9000);
  run_until(250ms);
  const std::string text = send(3000);
  run_until(60s);
  BOOST_REQUIRE(texts.size() == 1U);
  BOOST_CHECK(texts.at(0).second == text);
  std::string all;
  for (const auto& [time, reply] : replies) all += reply + ' ';
  BOOST_TEST(all == "08020700 09020701 05020700 ");
}
