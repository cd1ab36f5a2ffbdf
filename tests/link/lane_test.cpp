#include "imp/link/lane.hpp"

#include "imp/link/host_interface.hpp"
#include "imp/link/network.hpp"
#include "support/testing.hpp"

using namespace imp;
using namespace imp::link;
using namespace testing;
using namespace std::chrono_literals;

namespace {

/// The words that host 3 takes, one by one, when host 2 puts `message` word by word.
naive::Words carry(unsigned sender_bits, unsigned receiver_bits, const std::string& message) {
  Network network({.delay = 1ms, .bits_per_second = 50'000});
  HostInterface sender(network.imp(2), 0, {WordSize(sender_bits)});
  HostInterface receiver(network.imp(3), 0, {WordSize(receiver_bits)});
  sender.set_host_ready({}, true);
  receiver.set_host_ready({}, true);
  const naive::Words to_put = naive::to_words(message, sender_bits);
  std::size_t put = 0;
  std::vector<naive::Words> taken(1);
  for (Time now{}; taken.size() < 6;) {  // Three NOPs and a reset come first.
    network.advance(now);
    if (put < to_put.size() && sender.to_imp().can_put(now)) {
      const auto count = std::min<std::size_t>(sender_bits, message.size() - put * sender_bits);
      const bool last = put + 1 == to_put.size();
      if (sender.to_imp().put(now, to_put[put++], last, count)) return {};
    }
    const auto word = receiver.to_host().take(now);
    if (word) taken.back().push_back(word->word);
    if (word && word->last) taken.emplace_back();
    if (sender.pump(now) || receiver.pump(now) || word) continue;
    now = earliest(network.next_event(), earliest(sender.next_event(now), receiver.next_event(now)))
              .value();
  }
  return taken[4];
}

}  // namespace

BOOST_AUTO_TEST_CASE(every_pair_of_word_sizes_at_every_length_of_a_cycle) {
  std::mt19937_64 random(9);
  const std::string text = naive::random_bits(random, max_text_bits);
  const std::string to_3 = "00000000000000110000011100000000";
  const std::string from_2 = "00000000000000100000011100000000";
  const std::array sizes{12U, 16U, 18U, 24U, 32U, 36U, 48U, 60U, 64U};
  // The roundings to 16 and to any of these sizes repeat within 240 bits.
  std::vector<std::size_t> lengths{max_text_bits - 1, max_text_bits};
  for (std::size_t length = 0; length <= 240; ++length) lengths.push_back(length);
  for (const unsigned sender : sizes) {
    for (const unsigned receiver : sizes) {
      for (const std::size_t length : lengths) {
        const std::string sent = text.substr(0, length);
        BOOST_REQUIRE_MESSAGE(
            carry(sender, receiver, to_3 + sent) == naive::pad(from_2 + sent, receiver),
            sender << " to " << receiver << ", " << length << " bits");
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(bits_take_their_time_and_wait_for_a_slow_reader) {
  Lane lane({.sender = WordSize(36)});
  BOOST_TEST(!lane.put(0us, 0123456701234, true));
  BOOST_CHECK(lane.next_event(0us) == 160us);
  BOOST_CHECK(!lane.take(159us));
  BOOST_CHECK(!lane.next_event(1s));
  BOOST_CHECK(!lane.can_put(1s));
  BOOST_CHECK(lane.put(1s, 0, true) == std::errc::operation_would_block);
  BOOST_TEST(lane.take(1s).value().word == 0x29cbU);
  BOOST_TEST(!lane.take(1s + 159us));
  BOOST_TEST(!lane.take(1s + 160us).value().last);
  const TakenWord last = lane.take(1s + 200us).value();
  BOOST_CHECK(last.last);
  BOOST_CHECK(last.word == 0xc000U);
  BOOST_CHECK(lane.is_idle());
}

BOOST_AUTO_TEST_CASE(the_imps_ready_line_rises_at_the_first_pump) {
  Network network;
  HostInterface interface(network.imp(1), 0, {});
  BOOST_TEST(!interface.imp_ready());
  interface.pump(0s);
  BOOST_TEST(interface.imp_ready());
}

BOOST_AUTO_TEST_CASE(a_dropped_ready_line_gives_an_error_not_half_a_message) {
  for (const auto set_ready : {&Lane::set_sender_ready, &Lane::set_receiver_ready}) {
    Lane lane({.intake = Intake::message});
    BOOST_TEST(!lane.put(0s, 1, false));
    (lane.*set_ready)(1s, false);
    BOOST_TEST(lane.put(1s, 2, false) == Errc::not_ready);
    (lane.*set_ready)(2s, true);
    BOOST_TEST(lane.receive(2s).value().error == Errc::not_ready);
    if (set_ready == &Lane::set_receiver_ready) {
      BOOST_TEST(lane.put(2s, 3, true) == Errc::not_ready);
    }
    BOOST_TEST(!lane.put(3s, 4, true));
    BOOST_TEST(to_hex(lane.receive(4s).value().bits) == "0004");
  }
}
