#include <sstream>

#include "link/two_hosts.hpp"

using namespace testing;

namespace {

/// The text's words, after a check of the leader, the checksum and the padding.
std::vector<Word> words_of(const std::string& report, Word source) {
  std::vector<Word> words = unpack(imp_word_size, hex(report));
  BOOST_REQUIRE(words[0] == source);
  BOOST_REQUIRE(words[1] == 0);
  BOOST_REQUIRE(words.back() == 0100000);
  words = {words.begin() + 2, words.end() - 1};
  Word sum = 0;
  for (const Word word : words) sum += word;
  BOOST_TEST(sum % 65536 == 0U);
  return words;
}

}  // namespace

// The IMP program counted 162 messages and 2,376 words for these in padded.pcap. They fill 181
// packets.
BOOST_FIXTURE_TEST_CASE(reports_count_as_the_imp_program_does, TwoHosts) {
  network.imp(2).start_reports(now, {.destination = {0, 3}});
  network.imp(3).start_reports(now, {.destination = {0, 2}});
  std::istringstream lines(read_data("pdp10/sent.bits"));
  for (std::string line; std::getline(lines, line);) {
    network.imp(2).from_host(now, 0, bits(naive::to_bits({0x00030700}, 32) + line.substr(32)));
    wait(1ms);
    BOOST_REQUIRE(take(3).size() + take(2).size() == 2U);
  }
  wait(53s);
  const Lines from_two = take(3);
  const Lines from_three = take(2);
  BOOST_REQUIRE(from_two.size() == 2);
  BOOST_REQUIRE(from_three.size() == 2);
  const auto status = words_of(from_two[0], 0x40c2);
  BOOST_CHECK(status.size() == 31);
  BOOST_CHECK(status[0] == 0303);
  BOOST_CHECK(status[1] == 0100000);
  BOOST_CHECK(status[10] == 03050);
  const auto sent = words_of(from_two[1], 0x40c2);
  const auto received = words_of(from_three[1], 0x40c3);
  BOOST_REQUIRE(sent.size() == 52);
  BOOST_REQUIRE(sent[0] == 0302);
  BOOST_TEST(std::vector(&sent[11], &sent[21]) ==
             (std::vector<Word>{162, 0, 181, 0, 0, 0, 0, 0, 2376, 0}));
  BOOST_TEST(std::vector(&received[11], &received[21]) ==
             (std::vector<Word>{0, 162, 0, 181, 0, 0, 0, 0, 0, 2376}));

  // Counts start again, and stop at the overflow mark.
  for (int i = 0; i < 70; ++i) {
    send(2, "00020700" + std::string(2000, '0'));
    take(2);
  }
  wait(52s);
  const auto next = words_of(take(3).at(1), 0x40c2);
  BOOST_TEST(std::vector(&next[11], &next[21]) ==
             (std::vector<Word>{0, 2, 0, 2, 70, 70, 560, 560, 0100000, 0100000}));
}
