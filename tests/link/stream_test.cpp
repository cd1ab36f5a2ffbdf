#include "imp/link/simulation.hpp"
#include "imp/message/decode.hpp"
#include "support/testing.hpp"

namespace stream_test {

using namespace imp;
using namespace imp::link;
using namespace std::chrono_literals;

constexpr std::array sizes{16U, 18U, 32U, 36U, 48U, 60U};

/// One host of each size, and a stream from each to each, itself too.
Scenario every_pair(std::uint64_t seed) {
  std::mt19937_64 random(seed);
  Scenario scenario{.network = {.delay = 5ms, .bits_per_second = 50'000}, .seed = seed};
  for (const unsigned bits : sizes) {
    const bool is_long = random() % 2 == 0;
    scenario.hosts.push_back({std::to_string(bits),
                              {0, static_cast<std::uint16_t>(bits)},
                              WordSize(bits),
                              default_bits_per_second,
                              is_long ? LeaderFormat::long_form : LeaderFormat::short_form,
                              is_long ? 5U : 0U});
  }
  for (std::size_t pair = 0; pair < sizes.size() * sizes.size(); ++pair) {
    const auto byte_size =
        static_cast<unsigned>(random() % 2 == 0 ? sizes[pair / sizes.size()] : random() % 255 + 1);
    scenario.streams.push_back({pair / sizes.size(), pair % sizes.size(), byte_size,
                                random() % (40'000 / byte_size),
                                std::chrono::milliseconds(random() % 3 * 500)});
  }
  return scenario;
}

BOOST_AUTO_TEST_CASE(every_pair_of_word_sizes_gets_every_bit_also_under_faults) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    Scenario scenario = every_pair(seed);
    if (seed % 2 != 0) scenario.faults = {0.05, 0.05};
    std::size_t whole = 0;
    simulate(scenario, {.on_stream = [&](const Stream& stream, const StreamOutcome& outcome) {
               BOOST_TEST(outcome.received_bits == stream.bytes * stream.byte_size);
               whole +=
                   outcome.is_whole && !outcome.wrong_bit && outcome.failure == host::Failure::none
                       ? 1
                       : 0;
             }});
    BOOST_TEST(whole == 36);
  }
}

BOOST_AUTO_TEST_CASE(under_hopeless_faults_a_stream_is_whole_or_has_failed) {
  Scenario scenario = every_pair(7);
  scenario.faults = {0.4, 0.3};
  std::size_t broken = 0;
  simulate(scenario, {.on_stream = [&](const Stream& /*stream*/, const StreamOutcome& outcome) {
             BOOST_CHECK(!outcome.wrong_bit);
             BOOST_CHECK(outcome.is_whole || outcome.failure != host::Failure::none);
             broken += outcome.is_whole ? 0 : 1;
           }});
  BOOST_TEST(broken > 0);
}

BOOST_AUTO_TEST_CASE(what_crosses_the_links_is_the_same_data_in_each_hosts_words) {
  Scenario scenario = every_pair(8);
  scenario.streams = {{3, 4, 36, 5000}};
  std::map<std::string, std::string> data;
  Decoder decoder;
  simulate(scenario, {.on_record = [&](const Record& record) {
             const Decoded decoded = decoder.decode(record);
             if (!decoded.ncp || decoded.ncp->byte_size != 36) return;
             data[record.channel] += to_binary(decoded.ncp->data);
             BOOST_TEST(decoded.ncp->count <= 222);
             if (record.direction == Direction::to_imp) {
               BOOST_TEST(decoded.message.bit_count() % 36 == 0);
             }
           }});
  BOOST_TEST(data["044"].size() == 180'000);
  BOOST_TEST((data["044"] == data["060"]));
  BOOST_TEST(std::abs(std::ranges::count(data["044"], '1') - 90'000) < 1000);
}

BOOST_AUTO_TEST_CASE(one_wrong_bit_is_found) {
  std::array<host::Host, 2> hosts;
  Transfer transfer(0, {0, 2}, 8, 100, 1);
  for (int turn = 0; turn < 100; ++turn) {
    transfer.receive({}, hosts[1]);
    transfer.send({}, hosts[0]);
    const std::size_t from = turn % 2;
    auto message = hosts[from].next_message({});
    if (!message || parse_leader(*message)->type == MessageType::nop) continue;
    std::vector<std::uint8_t> bytes(message->bytes().begin(), message->bytes().end());
    hosts[from].take({}, {.bits = BitString({5, bytes[1], bytes[2], 0}, 32)});
    bytes[1] = static_cast<std::uint8_t>(from + 1);
    if (bytes.size() > 100) bytes[9 + 50] ^= 0x10;
    hosts[1 - from].take({}, {.bits = BitString(bytes, message->bit_count())});
  }
  BOOST_CHECK(transfer.outcome().is_whole);
  BOOST_CHECK(transfer.outcome().wrong_bit == 403);
}

}  // namespace stream_test
