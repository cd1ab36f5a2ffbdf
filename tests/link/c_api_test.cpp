// The network, its ports and its sessions, through imp/imp.h.
#include "imp/imp.h"
#include "support/testing.hpp"

namespace c_api_test {

using Words = std::vector<std::uint64_t>;

struct Net {
  Net() {
    const imp_line line{1, 2, 50'000, 0};
    BOOST_REQUIRE(imp_network_new(&line, 1, &network) == IMP_OK);
  }
  Net(const Net&) = delete;
  Net& operator=(const Net&) = delete;
  ~Net() { imp_network_free(network); }

  imp_port add(std::uint16_t imp, unsigned bits, decltype(imp_port_new)* make) const {
    const imp_port_options options{imp, 0, bits, 100'000, 0, 0};
    imp_port port = 0;
    BOOST_REQUIRE(make(network, &options, &port) == IMP_OK);
    return port;
  }

  /// Tries the call at each event, until it does not have to wait.
  template <class Call>
  int wait(Call call) {
    for (int events = 0; events < 100'000; ++events) {
      if (const int code = call(); code != IMP_ERROR_WOULD_BLOCK) return code;
      BOOST_REQUIRE(imp_network_next_event(network, &now) == IMP_OK);
      BOOST_REQUIRE(imp_network_advance(network, now) == IMP_OK);
    }
    return IMP_ERROR_WOULD_BLOCK;
  }

  Words take_message(imp_port port) {
    Words words;
    for (int is_last = 0; is_last == 0;) {
      std::uint64_t& word = words.emplace_back();
      BOOST_REQUIRE(wait([&] { return imp_port_take(port, &word, &is_last); }) == IMP_OK);
    }
    return words;
  }

  std::pair<imp_session, imp_session> open(unsigned byte_size) {
    const imp_port one = add(1, 18, imp_port_new_ncp);
    server_port = add(2, 36, imp_port_new_ncp);
    std::pair<imp_session, imp_session> both;
    BOOST_TEST(imp_session_listen(server_port, 7, 0) == IMP_OK);
    BOOST_TEST(imp_session_connect(one, 2, 0, 7, byte_size, &both.first) == IMP_OK);
    BOOST_TEST(wait([&] { return imp_session_accept(server_port, 7, &both.second); }) == IMP_OK);
    return both;
  }

  int read(imp_session session) {
    return wait([&] { return imp_session_read(session, bytes.data(), bytes.size(), &count); });
  }

  imp_network network = 0;
  imp_port server_port = 0;
  imp_time now = 0;
  std::array<std::uint8_t, 8> bytes{};
  std::size_t count = 0;
};

BOOST_FIXTURE_TEST_CASE(an_18_bit_port_sends_words_to_a_36_bit_one, Net) {
  const imp_port one = add(1, 18, imp_port_new);
  const imp_port other = add(2, 36, imp_port_new);
  for (int greeting = 0; greeting < 4; ++greeting) {
    take_message(one);
    BOOST_TEST((take_message(other).at(0) >> 28) == (greeting < 3 ? 4U : 10U));
  }
  const std::string text = "1011001110001111000010";
  const std::string leader = naive::to_bits({0x00020700}, 32);
  const imp_time start = now;
  const Words sent = imp::unpack(imp::WordSize(18), testing::bits(leader + text));
  for (const std::uint64_t& word : sent) {
    BOOST_TEST(wait([&] { return imp_port_put(one, word, 0, &word == &sent.back() ? 1 : 0); }) ==
               IMP_OK);
  }
  BOOST_TEST(take_message(other) == naive::pad(naive::to_bits({0x00010700}, 32) + text, 36));
  // 54 bits in and 64 out at 10 us each, and a packet of 168 + 32 bits at 20 us.
  BOOST_TEST(now - start == (54 + 64) * 10'000 + 200 * 20'000);
  BOOST_TEST(take_message(one) == imp::unpack(imp::WordSize(18), testing::hex("05020700")));

  BOOST_TEST(imp_port_put(one, 1 << 18, 0, 0) == IMP_ERROR_WORD_TOO_WIDE);
  BOOST_TEST(imp_port_set_ready(one, 0) == IMP_OK);
  BOOST_TEST(imp_port_put(one, 1, 0, 0) == IMP_ERROR_NOT_READY);
}

BOOST_FIXTURE_TEST_CASE(a_session_carries_bits_and_interrupts_and_ends, Net) {
  const auto [caller, server] = open(7);
  const std::array<std::uint8_t, 2> sent{0xab, 0xcc};
  BOOST_TEST(imp_session_write(caller, sent.data(), 14, &count) == IMP_OK);
  BOOST_TEST(imp_session_interrupt(server) == IMP_OK);
  BOOST_TEST(imp_session_finish(caller, 1'000'000'000) == IMP_OK);
  BOOST_TEST(imp_session_write(caller, sent.data(), 14, &count) == IMP_ERROR_BROKEN);
  BOOST_TEST(read(server) == IMP_OK);
  BOOST_TEST(imp::to_hex({bytes.data(), count}) == "abcc");
  BOOST_TEST(read(server) == IMP_OK);
  BOOST_TEST(count == 0);
  BOOST_TEST(imp_session_close(server) == IMP_OK);
  BOOST_TEST(read(caller) == IMP_OK);
  imp_session_status status{};
  BOOST_TEST(imp_session_get_status(caller, &status) == IMP_OK);
  BOOST_TEST(status.failure == nullptr);
  BOOST_TEST(status.interrupts == 1);
  BOOST_TEST(status.input_byte_size == 7);
  BOOST_TEST(status.peer_imp == 2);
  BOOST_TEST(read(server) == IMP_ERROR_BAD_HANDLE);
}

BOOST_AUTO_TEST_CASE(a_break_is_an_error_with_its_cause) {
  for (const bool cuts : {true, false}) {
    Net net;
    const auto [caller, server] = net.open(8);
    BOOST_TEST((cuts ? imp_session_cut(server) : imp_port_set_ready(net.server_port, 0)) == IMP_OK);
    BOOST_TEST(net.read(caller) == IMP_ERROR_BROKEN);
    BOOST_TEST(
        std::string(imp_last_cause()).starts_with(cuts ? "the host broke" : "the host is dead"));
    BOOST_TEST(net.read(server) == IMP_ERROR_BROKEN);
  }
}

BOOST_FIXTURE_TEST_CASE(a_full_buffer_takes_a_part_and_then_blocks, Net) {
  const imp_session caller = open(36).first;
  const Words words(20'000, 1);
  BOOST_TEST(imp_session_write_words(caller, words.data(), words.size(), &count) == IMP_OK);
  BOOST_TEST(count == 65536 * 8 / 36);
  BOOST_TEST(imp_session_write_words(caller, words.data(), 1, &count) == IMP_ERROR_WOULD_BLOCK);
  BOOST_TEST(count == 0);
}

BOOST_FIXTURE_TEST_CASE(a_wrong_handle_or_argument_is_a_code, Net) {
  const auto [caller, server] = open(100);
  const imp_port plain = add(3, 16, imp_port_new);
  imp_port port = 0;
  std::uint64_t word = 0;
  int flag = 0;
  for (const std::uint64_t wrong : {std::uint64_t{0}, std::uint64_t{1}, network, caller}) {
    BOOST_TEST(imp_port_take(wrong, &word, &flag) == IMP_ERROR_BAD_HANDLE);
  }
  for (const auto& [options, code] : std::vector<std::pair<imp_port_options, int>>{
           {{4, 0, 65, 0, 0, 0}, IMP_ERROR_BAD_WORD_SIZE},
           {{4, 0, 16, 0, 0, 5}, IMP_ERROR_INVALID_ARGUMENT},
           {{4, 255, 16, 0, 0, 0}, IMP_ERROR_INVALID_ARGUMENT},
           {{3, 0, 16, 0, 0, 0}, IMP_ERROR_INVALID_ARGUMENT}}) {
    BOOST_TEST(imp_port_new_ncp(network, &options, &port) == code);
  }
  const imp_line loop{1, 1, 0, 0};
  for (const int code :
       {imp_network_new(&loop, 1, &port), imp_network_new(nullptr, 1, &port),
        imp_network_next_event(network, nullptr), imp_network_advance(network, now - 1),
        imp_network_advance(network, IMP_NEVER), imp_port_new(network, nullptr, &port),
        imp_port_take(server_port, &word, &flag), imp_session_listen(plain, 7, 8),
        imp_session_listen(server_port, 8, 8), imp_session_accept(server_port, 9, &port),
        imp_session_connect(server_port, 1, 0, 7, 0, &port),
        imp_session_write(caller, nullptr, 8, &count), imp_session_get_status(caller, nullptr),
        imp_session_finish(caller, -1)}) {
    BOOST_TEST(code == IMP_ERROR_INVALID_ARGUMENT);
  }
  BOOST_TEST(imp_session_read_words(server, &word, 1, &count) == IMP_ERROR_BAD_WORD_SIZE);
  BOOST_TEST(imp_session_read(server, bytes.data(), 0, &count) == IMP_ERROR_BUFFER_TOO_SMALL);
  BOOST_TEST(imp_network_free(network) == IMP_OK);
  for (const int code :
       {imp_network_free(network), imp_port_set_ready(plain, 1), imp_session_cut(caller)}) {
    BOOST_TEST(code == IMP_ERROR_BAD_HANDLE);
  }
}

}  // namespace c_api_test
