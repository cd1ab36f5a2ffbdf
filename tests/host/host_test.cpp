// How the host opens sessions and moves data. What is expected is written out from RFC 6529 and
// 165.
#include "bench.hpp"

namespace host_test {

BOOST_FIXTURE_TEST_CASE(a_user_resets_opens_sends_receives_and_closes, Bench) {
  const SessionId id = open();
  host.write(id, hex("4c4f"));
  host.shut_output(now, id);
  expect({"9: 4c4f", close_output});
  data(3, "4f4b");
  commands("03 00000080 00000403  03 00000081 00000402");
  expect({close_input});
  BOOST_TEST(to_hex(host.read(now, id)) == "4f4b");
  const Status status = host.status(id);
  BOOST_CHECK(status.is_over);
  BOOST_CHECK(status.is_input_ended);
  BOOST_CHECK(status.failure == Failure::none);
  BOOST_CHECK(host.is_idle());
  BOOST_CHECK(!host.next_deadline());
  BOOST_CHECK(reports.all.empty());
}

BOOST_FIXTURE_TEST_CASE(a_server_tells_its_socket_and_takes_the_callers_byte_size, Bench) {
  host.listen(7);
  commands("01 000003ea 00000007 2a");
  expect({"0: 02 00000007 000003ea 20"});
  commands("04 2a 0001 000003e8");
  expect({"42: 00000400", "0: 03 00000007 000003ea", "0: 01 00000400 000003ed 02"});
  BOOST_TEST(!host.accept(7));
  commands("03 000003ea 00000007  02 000003ed 00000400 24  01 000003ec 00000401 2d");
  expect({"0: 02 00000401 000003ec 24", "0: 04 02 0100 0007ffec"});
  BOOST_TEST(host.status(host.accept(7).value()).output_byte_size == 36);
}

BOOST_FIXTURE_TEST_CASE(a_caller_that_awaits_both_requests_gets_8_bits, Bench) {
  host.listen(7);
  commands("01 000003ea 00000007 2a  04 2a 0001 00000020");
  BOOST_TEST(sent().size() == 4);
  wait(1s);
  expect({"0: 02 00000401 000003ec 08"});
}

BOOST_FIXTURE_TEST_CASE(the_servers_requests_may_come_first_and_its_socket_in_octets, Bench) {
  const SessionId id = host.connect(now, {0, 3}, 7);
  sent();
  commands("0d");
  commands("02 00000007 00000400 08  01 00000080 00000403 09  02 00000081 00000402 08");
  BOOST_TEST(sent().size() == 2);
  for (const char* octet : {"00", "00", "00", "80"}) data(2, octet);
  BOOST_TEST(host.status(id).was_opened);
}

BOOST_AUTO_TEST_CASE(messages_are_whole_words_and_padding_is_stripped) {
  for (const unsigned bits : {16U, 18U, 32U, 36U, 48U, 60U}) {
    Host host({.word_size = WordSize(bits),
               .leader_format = LeaderFormat::long_form,
               .leader_padding = 5});
    const std::string leader = "0f000000 07000003 00000038" + std::string(20, '0');
    const std::string eco = naive::to_bits({0x0008000200095a}, 56);
    const std::string message = to_binary(hex(leader)) + eco;
    host.take({}, {.bits = pack(WordSize(bits), naive::pad(message, bits)),
                   .padding = Padding::hardware});
    std::vector<BitString> sent;
    while (auto next = host.next_message({})) sent.push_back(*next);
    BOOST_REQUIRE(sent.size() == 4);
    BOOST_TEST(to_hex(sent[0].view().first(80)) == "0f000004000000000005");
    BOOST_TEST(to_hex(sent[3].view().after_bytes(22).first(56)) == "00080002000a5a");
    for (const BitString& one : sent) BOOST_TEST(one.bit_count() % bits == 0);
  }
}

BOOST_FIXTURE_TEST_CASE(it_keeps_to_its_allocation_and_to_one_message_a_link, Bench) {
  const SessionId id = open("0002 00000014");
  host.write(id, hex("010203040506"));
  expect({"9: 0102"}, std::nullopt);
  commands("04 09 0000 00000100");
  expect({});
  from_imp("05030900");
  host.write(id, hex("07"));
  expect({"9: 0304050607"});
  host.write(id, hex("08"));
  expect({});
  BOOST_TEST(host.status(id).undelivered_bits == 8);
}

BOOST_AUTO_TEST_CASE(it_allocates_only_what_its_reader_has_freed) {
  Bench bench({.buffer_bits = 1024});
  const SessionId id = bench.open();
  BOOST_TEST(bench.host.write(id, BitString({}, 2000)) == 1024);
  bench.sent();
  bench.data(3, std::string(256, 'a'));
  bench.host.read(bench.now, id, 504);
  bench.expect({});
  bench.host.read(bench.now, id, 8);
  bench.expect({"0: 04 03 0001 00000200"});
  bench.data(3, std::string(130, 'b'));
  BOOST_TEST(bench.failed(id, Failure::broken_rules));
  BOOST_TEST(bench.host.status(id).readable_bits == 512);
}

BOOST_FIXTURE_TEST_CASE(eco_gvb_ras_rap_and_interrupts, Bench) {
  const SessionId id = open("0003 00000065");
  commands("09 a5  05 09 40 80  07 09  08 03  08 03");
  expect({"0: 0a a5", "0: 06 09 0002 00000065"});
  BOOST_CHECK(host.status(id).receiver_interrupts == 1);
  BOOST_CHECK(host.status(id).sender_interrupts == 2);
  BOOST_CHECK(host.interrupt(id, Side::sender));
  BOOST_CHECK(host.interrupt(id, Side::receiver));
  commands("0f 03  10 09");
  expect({"0: 08 09", "0: 07 03", "0: 0e 03", "0: 0f 09", "0: 04 03 0100 00080000"});
}

BOOST_FIXTURE_TEST_CASE(bad_commands_get_their_errs, Bench) {
  const SessionId id = open();
  for (const auto& [bad, error] : std::vector<std::pair<std::string, std::string>>{
           {"63 01", "01 63010000000000000000"},
           {"04 09 00", "02 04090000000000000000"},
           {"01 00000002 00000005 48", "03 01000000020000000548"},
           {"02 00000002 00000004 08", "03 02000000020000000408"},
           {"04 09 ffff 00000000", "03 0409ffff000000000000"},
           {"04 0a 0001 00000001", "04 040a0001000000010000"},
           {"03 00000002 00000005", "04 03000000020000000500"}}) {
    commands(bad);
    expect({"0: 0b" + error});
  }
  data(20, "41");
  expect({"0: 0b 05 00031400 0008000100 41"});
  commands("0b 00 00000000000000000000");
  expect({});
  BOOST_CHECK(reports.all.size() == 9);
  BOOST_CHECK(host.status(id).failure == Failure::none);
}

BOOST_FIXTURE_TEST_CASE(a_request_for_nobody_is_refused_and_one_for_a_session_waits, Bench) {
  const SessionId id = open();
  commands("01 00000002 00000005 0a  02 00000083 00000404 24  01 00000082 00000405 0b");
  expect({"0: 03 00000005 00000002"});
  const SessionId file =
      host.open(now, {0, 3}, Side::receiver, {0x83, host.status(id).first_socket + 4});
  BOOST_CHECK(host.status(file).was_opened);
  BOOST_CHECK(host.status(file).input_byte_size == 36);
  sent();
  host.advance(now += 30s);
  expect({"0: 03 00000405 00000082"});
}

BOOST_AUTO_TEST_CASE(each_way_of_not_opening_has_its_failure) {
  for (const auto& [reply, failure] :
       std::vector<std::pair<std::optional<unsigned>, Failure>>{{std::nullopt, Failure::no_imp},
                                                                {0x0400, Failure::no_reply},
                                                                {0x0700, Failure::imp_dead},
                                                                {0x0701, Failure::host_dead},
                                                                {0x0702, Failure::unreachable},
                                                                {0x0903, Failure::undelivered},
                                                                {0x0500, Failure::no_answer}}) {
    Bench session;
    const SessionId id = session.host.connect({}, {0, 3}, 7);
    Bench echo;
    echo.host.ping({}, {0, 3});
    for (Bench* bench : {&session, &echo}) {
      BOOST_TEST(bench->sent(reply).size() == (failure == Failure::undelivered ? 8 : 1));
      bench->wait(30s);
    }
    BOOST_CHECK(session.failed(id, failure));
    BOOST_CHECK(session.host.status(id).is_over);
    BOOST_TEST((echo.host.next_echo().value().failure == failure));
  }
  Bench bench;
  const SessionId id = bench.host.connect({}, {0, 3}, 7);
  bench.sent();
  bench.commands("0d");
  BOOST_TEST(bench.failed(bench.host.connect({}, {9, 3}, 7), Failure::unreachable));
  bench.sent();
  bench.commands("03 00000007 00000400");
  BOOST_TEST(bench.failed(id, Failure::refused));
}

BOOST_FIXTURE_TEST_CASE(echoes_take_turns_and_an_rst_answers_one, Bench) {
  host.ping(now, {0, 3});
  const std::uint64_t second = host.ping(now, {0, 3});
  expect({"0: 09 01"});
  now += 7ms;
  commands("0a 55");
  BOOST_TEST(!host.next_echo());
  commands("0a 01");
  BOOST_TEST(host.next_echo().value().round_trip.count() == Time(7ms).count());
  expect({"0: 09 02"});
  commands("0c");
  BOOST_TEST(host.next_echo().value().number == second);
  expect({"0: 0d"});
}

BOOST_FIXTURE_TEST_CASE(a_peer_from_before_our_start_is_reset_and_a_greeting_breaks_nothing,
                        Bench) {
  const SessionId id = host.connect(now, {0, 4}, 7);
  expect({"0: 0c"}, std::nullopt);
  from_imp("0a000000");
  expect({});
  BOOST_TEST((host.status(id).failure == Failure::none));
  wait(2s);
  expect({"0: 0c"});
  data(20, "41");
  expect({"0: 0c"});
}

BOOST_FIXTURE_TEST_CASE(an_opening_outlasts_slow_answers_and_the_peers_own_rsts, Bench) {
  const SessionId id = host.connect(now, {0, 3}, 7);
  expect({"0: 0c"});
  for (int turn = 0; turn < 2; ++turn) {
    wait(20s);
    sent();
    commands("0c");
    expect({"0: 0d", turn == 0 ? "0: 01 00000400 00000007 02" : "0: 01 00000400 00000007 03"});
  }
  BOOST_TEST((host.status(id).failure == Failure::none));
  for (int turn = 0; turn < 2; ++turn) {
    wait(20s);
    sent();
    commands("0c");
  }
  BOOST_TEST(failed(id, Failure::peer_reset));
}

BOOST_AUTO_TEST_CASE(an_allocation_is_whole_bytes_and_is_renewed_by_halves) {
  Bench bench({.allocation_bits = 100});
  const SessionId id = bench.host.open(bench.now, {0, 3}, Side::receiver, {0x83, 0x84});
  bench.sent();
  bench.commands("0d");
  bench.sent();
  bench.commands("02 00000083 00000084 12");
  bench.expect({"0: 04 02 0100 0000005a"});
  bench.data(2, "1234567890/36", 18);
  bench.expect({});
  bench.data(2, "1234567890/36", 18);
  bench.expect({"0: 04 02 0002 00000048"});
  BOOST_TEST(bench.host.status(id).received_bits == 72);
}

BOOST_AUTO_TEST_CASE(an_odd_word_that_came_unpadded_and_ends_in_zeros_is_doubted_once) {
  for (const bool is_padded : {false, true}) {
    Bench bench;
    bench.commands("0c");
    const SessionId id = bench.host.open(bench.now, {0, 3}, Side::receiver, {0x83, 0x84});
    bench.commands("02 00000083 00000084 24");
    for (const char* words :
         {"1234567810/36", "000000000000000000", "1234567800/36", "0000000000/36"}) {
      Record record{
          .bits = build_message({.address = {0, 3}, .link = 2}, ncp::build_text(36, hex(words)))};
      if (is_padded) {
        append_padding(record.bits);
        record.padding = Padding::hardware;
      }
      bench.host.take(bench.now, record);
    }
    BOOST_TEST(bench.host.status(id).may_lack_bits == !is_padded);
    BOOST_TEST(bench.reports.all.size() == (is_padded ? 0 : 1));
    BOOST_TEST(bench.reports.mention("last 4 bits of word 4 ") == !is_padded);
  }
}

BOOST_AUTO_TEST_CASE(a_seed_moves_the_first_link_and_socket) {
  Bench bench({.seed = 75});
  bench.host.connect({}, {0, 3}, 7);
  bench.sent();
  bench.commands("0d");
  bench.expect({"0: 01 00000658 00000007 07"});
}

BOOST_FIXTURE_TEST_CASE(only_sessions_that_may_have_changed_are_named, Bench) {
  const SessionId id = open();
  host.open(now, {0, 3}, Side::sender, {0x405, 0x82});
  sent();
  while (host.next_changed()) {
  }
  data(3, "41");
  BOOST_TEST((host.next_changed() == id));
  BOOST_TEST(!host.next_changed());
}

BOOST_AUTO_TEST_CASE(the_longest_time_means_never) {
  Bench bench({.timeout = Time::max(), .reply_timeout = Time::max(), .probe_after = Time::max()});
  bench.now = 1h;
  const SessionId id = bench.open();
  bench.host.finish(bench.now, id, Time::max());
  bench.host.ping(bench.now, {0, 4});
  bench.sent(std::nullopt);
  BOOST_TEST(!bench.host.next_deadline());
}

BOOST_AUTO_TEST_CASE(limits) {
  Bench bench({.max_sessions = 1});
  const SessionId id = bench.open();
  BOOST_TEST(bench.failed(bench.host.connect({}, {0, 3}, 7), Failure::no_room));
  for (std::size_t i = 0; i <= max_queued_commands; ++i) bench.commands("09 01");
  bench.expect({mark_output, close_output, mark_input, close_input, reset});
  BOOST_TEST(bench.failed(id, Failure::no_room));
  BOOST_CHECK_THROW(bench.host.connect({}, {0, 3}, 8), Error);
  BOOST_CHECK_THROW(bench.host.listen(7, {256}), Error);
  BOOST_CHECK_THROW(Host({.leader_padding = 1}), Error);
}

}  // namespace host_test
