#include "imp/message/datagram.hpp"

#include <set>

#include "imp/imp.h"
#include "support/testing.hpp"

using namespace imp;
using namespace testing;

namespace {

using Datagrams = std::vector<naive::Bytes>;

Datagrams encoded(const std::vector<BitString>& messages, simh::Framing framing) {
  Datagrams all;
  const auto keep = [&](auto bytes) { all.emplace_back(bytes.begin(), bytes.end()); };
  simh::Encoder encoder(framing);
  encoder.set_ready(true, keep);
  for (const BitString& message : messages) BOOST_REQUIRE(!encoder.encode(message, keep));
  return all;
}

struct Receiver {
  simh::Reassembler pieces;
  std::vector<std::string> whole;
  std::vector<Damage> damaged;

  simh::Arrival feed(const simh::Datagram& datagram) {
    const simh::Arrival arrival = pieces.feed(datagram);
    for (const auto& message : {arrival.abandoned, arrival.message}) {
      if (message && message->damage == Damage::none) whole.push_back(to_hex(message->bits));
      if (message && message->damage != Damage::none) damaged.push_back(message->damage);
    }
    return arrival;
  }
  simh::Arrival feed(std::uint32_t sequence, unsigned flags, std::string_view data = "") {
    const BitString bytes = hex(data);
    return feed({sequence, (flags & 1) != 0, (flags & 2) != 0, bytes.bytes()});
  }
  void feed(std::span<const std::uint8_t> bytes) {
    simh::Datagram datagram;
    if (!simh::parse_datagram(bytes, datagram)) feed(datagram);
  }
};

}  // namespace

BOOST_AUTO_TEST_CASE(framing_is_that_of_the_recordings) {
  const Datagrams all =
      encoded({hex("0400 0000"), BitString(naive::Bytes(), 129 * 16)}, simh::Framing::h316);
  BOOST_TEST(to_hex(BitView(all[0])) == "483331360000000000010003");
  BOOST_TEST(to_hex(BitView(all[1])) == "48333136000000010003000304000000");
  std::vector<std::size_t> words;
  for (const auto& datagram : all) words.push_back((datagram.size() - 12) / 2);
  BOOST_TEST(words == (std::vector<std::size_t>{0, 2, 65, 63, 1, 0}));
  BOOST_TEST(simh::Encoder().encode(hex("000000"), {}) == Errc::not_representable);
}

BOOST_AUTO_TEST_CASE(every_split_of_a_message_joins) {
  const std::string message = "0003070000010002000300040005";
  for (std::size_t split = 0; split <= message.size(); split += 4) {
    Receiver receiver;
    receiver.feed(0, 2, message.substr(0, split));
    receiver.feed(1, 3, message.substr(split));
    BOOST_TEST(receiver.whole == std::vector{message});
  }
}

BOOST_AUTO_TEST_CASE(no_truncation_of_a_datagram_gives_a_whole_message) {
  const BitString datagram = hex("48333136 00000000 0005 0003 0003 0700 dead beef");
  for (std::size_t size = 0; size < datagram.bytes().size(); ++size) {
    Receiver receiver;
    receiver.feed(datagram.bytes().first(size));
    BOOST_TEST(receiver.whole.empty());
    BOOST_TEST(receiver.damaged.size() == (size >= 12 ? 1U : 0U));
  }
}

BOOST_AUTO_TEST_CASE(each_kind_of_damage_is_told) {
  Receiver receiver;
  BOOST_TEST(receiver.feed(0, 2).ready.value());
  receiver.feed(1, 2, "0003 0700");
  BOOST_TEST(receiver.feed(3, 3, "1111").lost == 1U);
  BOOST_TEST(receiver.feed(2, 2, "2222").duplicate);
  receiver.feed(5, 3, "0003 0700");
  receiver.feed(6, 2, "0003 0700");
  BOOST_TEST(!receiver.feed(7, 1).ready.value());
  receiver.feed(8, 2, "0003 0700");
  BOOST_TEST(receiver.feed(0, 3, "0400 0000").restarted);
  for (std::uint32_t i = 1; i < 2000; ++i) receiver.feed(i, 2, "0000 0000");
  receiver.feed(2000, 3);
  receiver.feed(2001, 3, "0503 0700");
  // A restart whose first datagram was lost must not leave the link deaf.
  receiver.feed(1, 3, "0400 0000");
  receiver.feed(2, 3, "0003 0800");
  BOOST_CHECK(receiver.damaged ==
              (std::vector{Damage::lost_piece, Damage::after_gap, Damage::ready_dropped,
                           Damage::restarted, Damage::too_long, Damage::after_gap}));
  BOOST_TEST(receiver.whole == (std::vector<std::string>{"04000000", "05030700", "00030800"}));
}

BOOST_AUTO_TEST_CASE(an_early_restart_whose_first_datagram_was_lost_is_noticed) {
  Receiver receiver;
  receiver.feed(0, 3);
  receiver.feed(1, 3, "0400 0000");
  BOOST_TEST(receiver.feed(1, 2, "0003 0700").restarted);
  receiver.feed(2, 3, "0050 4100");
  receiver.feed(3, 3, "0003 0800");
  BOOST_TEST(receiver.whole == (std::vector<std::string>{"04000000", "00030800"}));
}

BOOST_AUTO_TEST_CASE(lost_doubled_and_reordered_datagrams_never_make_a_false_message) {
  std::mt19937_64 random(8);
  std::size_t delivered = 0;
  for (int round = 0; round < 300; ++round) {
    std::vector<BitString> messages;
    std::set<std::string> sent;
    for (int i = 0; i < 20; ++i) {
      messages.push_back(bits("00000000" + naive::random_bits(random, 24 + random() % 250 * 16)));
      sent.insert(to_hex(messages.back()));
    }
    Datagrams all = encoded(messages, round % 2 == 0 ? simh::Framing::h316 : simh::Framing::pieces);
    for (int fault = 0; fault < 6; ++fault) {
      const auto one = all.begin() + 1 + random() % (all.size() - 1);
      const auto other = all.begin() + 1 + random() % (all.size() - 1);
      if (fault % 3 == 0) all.erase(one);
      if (fault % 3 == 1) all.insert(one, naive::Bytes(all[random() % (one - all.begin())]));
      if (fault % 3 == 2 && other != all.begin() + 1) std::iter_swap(other, other - 1);
    }
    Receiver receiver;
    for (const auto& datagram : all) receiver.feed(datagram);
    for (const auto& message : receiver.whole) BOOST_REQUIRE(sent.erase(message) == 1);
    delivered += receiver.whole.size();
  }
  BOOST_TEST(delivered > 300U * 12);
}

BOOST_AUTO_TEST_CASE(the_c_functions_for_leaders_and_datagrams) {
  imp_leader leader{};
  const BitString rfnm = hex("45c3 0750");
  BOOST_TEST(imp_leader_parse(rfnm.bytes().data(), 31, &leader) == IMP_ERROR_CUT_SHORT);
  BOOST_TEST(imp_leader_parse(rfnm.bytes().data(), 32, &leader) == IMP_OK);
  BOOST_CHECK(leader.type == 5);
  BOOST_CHECK(leader.host == 255);
  BOOST_CHECK(leader.imp == 3);
  BOOST_CHECK(leader.id == 5);
  naive::Bytes bytes(12);
  naive::Bytes datagram(24);
  std::size_t count = 0;
  leader.is_long = 1;
  BOOST_TEST(imp_leader_build(&leader, bytes.data(), 4, &count) == IMP_ERROR_BUFFER_TOO_SMALL);
  BOOST_TEST(imp_leader_build(&leader, bytes.data(), 12, &count) == IMP_OK);
  BOOST_TEST(imp_datagram_encode(0, 1, bytes.data(), 96, datagram.data(), 24, &count) == IMP_OK);
  BOOST_TEST(to_hex(BitView(datagram)) == "4833313600000000000700030f00000500ff000307500000");

  imp_reassembler* pieces = imp_reassembler_new();
  imp_arrival arrival{};
  BOOST_TEST(imp_reassembler_feed(pieces, bytes.data(), 12, &arrival) == IMP_ERROR_UNKNOWN_FORMAT);
  BOOST_TEST(imp_reassembler_feed(pieces, datagram.data(), 24, &arrival) == IMP_OK);
  BOOST_CHECK(BitView(arrival.message, arrival.message_bits) == BitView(bytes));
  BOOST_CHECK(arrival.ready == 1);
  datagram[7] = 5;
  BOOST_TEST(imp_reassembler_feed(pieces, datagram.data(), 24, &arrival) == IMP_OK);
  BOOST_CHECK(arrival.message == nullptr);
  BOOST_CHECK(arrival.damaged == 1U);
  BOOST_CHECK(arrival.lost == 4U);
  imp_reassembler_free(pieces);
}
