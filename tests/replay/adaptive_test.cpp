// The adaptive director, mostly against a real NCP that makes choices of its own.
#include <cmath>

#include "checks.hpp"

namespace replay_test {

BOOST_AUTO_TEST_SUITE(adaptive)

ReplayOptions checking(Direction ours = as_imp) {
  return {.direction = ours, .speed = 0, .check = true, .adapt = true};
}

/// A whole session with an echo server, in which we send a text every second.
std::vector<Record> echo_session(const Lines& texts, Direction ours = as_imp) {
  Recorder made(ours);
  made.call();
  for (const std::string& text : texts) made.pause(1s).echo(text);
  return made.hang_up().records;
}

/// The data on one link of a recording.
std::string data_on(const std::vector<Record>& records, std::uint8_t link) {
  std::string text;
  for (const Record& record : records) {
    const Decoded decoded = decode(record);
    if (decoded.ncp && decoded.leader->link == link) text += as_text(decoded.ncp->data.bytes());
  }
  return text;
}

BOOST_AUTO_TEST_CASE(a_captured_client_talks_to_a_server_with_other_sockets_and_links) {
  for (const auto& [channel, ours] :
       {std::pair("22001-22002", as_imp), std::pair("22003-22004", as_host)}) {
    const auto records = recorded("captures/ncp-echo.pcap", channel);
    BOOST_REQUIRE_EQUAL(data_on(records, 46).size(), 220U);
    for (std::uint32_t seed = 1; seed <= 5; ++seed) {
      HostPeer peer(ours, {.seed = seed});
      const Outcome outcome = play(records, checking(ours), peer);
      BOOST_TEST(outcome.report.cause == "");
      BOOST_TEST(outcome.report.connections_matched == 1U);
      BOOST_TEST(peer.received == data_on(records, 46));
      BOOST_TEST(peer.ncp.is_idle());
    }
  }
}

BOOST_AUTO_TEST_CASE(a_captured_server_answers_a_live_caller) {
  const auto records = recorded("captures/ncp-echo.pcap", "22003-22004");
  HostPeer peer(as_imp);
  peer.answer = [](const std::string& /*text*/) { return ""; };
  peer.session = peer.ncp.connect(start, {0, 2}, 7);
  peer.ncp.write(*peer.session, bits_of(data_on(records, 46)));
  peer.ncp.finish(start, *peer.session, 1s);
  const Outcome outcome = play(records, checking(), peer);
  BOOST_TEST(outcome.report.cause == "");
  BOOST_TEST(outcome.report.connections_matched == 1U);
  BOOST_TEST(peer.received == data_on(records, 45));
}

BOOST_AUTO_TEST_CASE(our_data_is_split_to_fit_a_small_allocation) {
  const std::string text(900, 'x');
  for (const Direction ours : {as_imp, as_host}) {
    host::Options options{.allocation_bits = 80};
    testing::Reports faults;
    options.reporter = faults.reporter();
    HostPeer peer(ours, options);
    const Outcome outcome = play(echo_session({text}, ours), checking(ours), peer);
    BOOST_TEST(outcome.report.cause == "");
    BOOST_TEST(peer.received == text);
    BOOST_TEST(count_starting(outcome.sent, "data") >= 90U);
    BOOST_TEST(faults.all.empty());
  }
}

BOOST_AUTO_TEST_CASE(a_peer_that_sends_shorter_messages_is_allocated_more_of_them) {
  HostPeer peer(as_imp, {.text_bits = 512});
  const Outcome outcome = play(echo_session({std::string(900, 'x')}), checking(), peer);
  BOOST_TEST(outcome.report.cause == "");
  BOOST_TEST(count_starting(outcome.heard, "data 10") >= 900U * 8 / 512);
}

BOOST_AUTO_TEST_CASE(our_messages_keep_their_recorded_distance_at_each_speed) {
  for (const auto& [speed, pause_ms] :
       {std::pair(1.0, 1000), {4.0, 250}, {0.0, 0}, {-1.0, 0}, {std::nan(""), 0}}) {
    HostPeer peer(as_imp);
    peer.delay = 0ms;
    const Outcome outcome =
        play(echo_session({"a", "b", "c"}), {.speed = speed, .adapt = true}, peer);
    BOOST_TEST(peer.received == "abc");
    BOOST_TEST(first_ms(outcome.sent, "data") == pause_ms);
    BOOST_TEST(first_ms(outcome.sent, "CLS 1005") == 3 * pause_ms);
  }
}

BOOST_AUTO_TEST_CASE(a_late_peer_passes_within_the_timeout_and_fails_beyond_it) {
  for (const Direction ours : {as_imp, as_host}) {
    for (const auto& [delay, passes] : {std::pair(1s, true), std::pair(6s, false)}) {
      HostPeer peer(ours);
      peer.delay = delay;
      const auto report = play(echo_session({"a\n", "b\n"}, ours), checking(ours), peer).report;
      BOOST_TEST(report.cause.empty() == passes, report.cause);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_silent_peer_ends_it_at_the_timeout_even_without_check) {
  for (const auto& [ours, cause] :
       {std::pair(as_imp, "no STR for the connection from the peer's socket 7 to our socket 1002"),
        std::pair(as_host, "no STR")}) {
    Peer silent;
    const Outcome outcome =
        play(echo_session({"a"}, ours), {.direction = ours, .timeout = 3s, .adapt = true}, silent);
    BOOST_TEST(has(outcome.report.cause, cause));
    BOOST_TEST(ms(outcome.ended) == 3000);
    BOOST_TEST(outcome.sent.size() == 1U);
  }
}

BOOST_AUTO_TEST_CASE(the_longest_timeout_is_no_limit) {
  for (const Direction ours : {as_imp, as_host}) {
    ReplayOptions options = checking(ours);
    options.timeout = Time::max();
    options.ignores = shows_a_time;
    HostPeer late(ours);
    late.delay = 6s;
    BOOST_TEST(play(echo_session({"a"}, ours), options, late).report.cause == "");
    Peer silent;
    BOOST_TEST(play(echo_session({"a"}, ours), options, silent).report.cause == waits_for_ever);
  }
}

BOOST_AUTO_TEST_CASE(a_peer_that_only_pings_is_answered_but_does_not_put_off_the_timeout) {
  Peer peer;
  for (std::uint32_t i = 0; i < 60; ++i) {
    peer.send_at(start + 500ms + i * 1s, control({.op = Opcode::eco, .data = i}));
  }
  const Outcome outcome = play(echo_session({"a"}), checking(), peer);
  BOOST_TEST(ms(outcome.ended) == 5000);
  BOOST_TEST(count_starting(outcome.sent, "ERP") == 5U);
  BOOST_TEST(first_ms(outcome.sent, "ERP 4") == 4500);
}

BOOST_AUTO_TEST_CASE(a_refusal_is_named) {
  HostPeer peer(as_imp);
  peer.ncp.stop_listening(start, 7);
  BOOST_TEST(has(play(echo_session({"a"}), checking(), peer).report.cause,
                 "the peer refused the connection from the peer's socket 7 to our socket 1002"));
}

BOOST_AUTO_TEST_CASE(other_data_is_a_difference_only_under_check) {
  const auto records = echo_session({"one\n", "two\n", "three\n"});
  for (const bool check : {true, false}) {
    HostPeer peer(as_imp);
    peer.answer = replacing("w", "W");
    const auto report = play(records, {.check = check, .adapt = true}, peer).report;
    BOOST_TEST(report.connections_matched == 0U);
    BOOST_TEST(peer.received == (check ? "one\ntwo\n" : "one\ntwo\nthree\n"));
    BOOST_TEST(report.differences.size() == (check ? 1U : 0U));
    if (!check) continue;
    BOOST_TEST(has(report.cause, "(recorded as 129) to our socket 1004 differs from byte 6 on"));
    BOOST_TEST(has(report.cause, "line 2:\n  recorded:  \"two\\n\"\n  peer sent: \"tWo\\n\""));
  }
}

BOOST_AUTO_TEST_CASE(keep_going_lists_a_changed_an_added_and_a_missing_line_once_each) {
  HostPeer peer(as_imp);
  peer.answer = [](const std::string& /*text*/) { return "1\nnew\n2\n3\n5\nsix\n"; };
  ReplayOptions options = checking();
  options.keep_going = true;
  const auto report = play(echo_session({"1\n2\n3\n4\n5\n6\n"}), options, peer).report;
  BOOST_REQUIRE_EQUAL(report.differences.size(), 3U);
  BOOST_TEST(has(report.differences[0], "peer sent: \"new\\n\""));
  BOOST_TEST(has(report.differences[1], "\"4\\n\"\n  peer sent: nothing"));
  BOOST_TEST(has(report.differences[2], "\"6\\n\"\n  peer sent: \"six\\n\""));
}

BOOST_AUTO_TEST_CASE(an_ignored_line_may_be_longer_or_shorter_or_missing) {
  const std::string line = "at 9:59:59\r\n";
  ReplayOptions options = checking();
  options.ignores = shows_a_time;
  for (const char* live : {"it is 10:00:00 now\r\n", "1:2:3\n", "1:2:3\n4:5:6\n", "", "noon\r\n"}) {
    HostPeer peer(as_imp);
    peer.answer = replacing(line, live);
    const auto report = play(echo_session({line + "*", "bye\r\n"}), options, peer).report;
    BOOST_TEST(report.cause.empty() == (live[0] != 'n'), live << ": " << report.cause);
  }
}

BOOST_AUTO_TEST_CASE(data_that_never_comes_is_a_difference_or_without_check_a_warning) {
  for (const bool check : {true, false}) {
    HostPeer peer(as_imp);
    peer.delay = 0ms;
    peer.answer = replacing("hi\n", "");
    const Outcome outcome =
        play(echo_session({"hi\n"}), {.speed = 0, .check = check, .adapt = true}, peer);
    const auto& report = outcome.report;
    BOOST_TEST(has(check ? report.cause : report.warnings.at(0), "0 of its 3 bytes"));
    BOOST_TEST(report.cause.empty() == !check);
    // The ALL that follows the data is tried after 0.2 s, in case the peer is waiting for it.
    BOOST_TEST(ms(outcome.ended) == 200 + (check ? 5000 : 1000));
  }
}

BOOST_AUTO_TEST_CASE(a_peer_that_dies_in_the_middle_is_told_by_how_far_it_came) {
  HostPeer peer(as_imp);
  peer.answer = [&peer](const std::string& text) {
    peer.is_dead = text == "two\n";
    return peer.is_dead ? "" : text;
  };
  const auto report = play(echo_session({"one\n", "two\n", "six\n"}), checking(), peer).report;
  BOOST_TEST(has(report.cause, "the peer sent no more on"));
  BOOST_TEST(has(report.cause, "after 4 of its 12 bytes"));
}

BOOST_AUTO_TEST_CASE(a_peer_that_closes_in_the_middle_is_a_difference_at_once) {
  HostPeer peer(as_imp);
  peer.answer = [&peer](const std::string& text) {
    if (text != "two\n") return text;
    peer.ncp.abort(start, *peer.session);
    return std::string();
  };
  const Outcome outcome = play(echo_session({"one\n", "two\n", "six\n"}), checking(), peer);
  BOOST_TEST(has(outcome.report.cause, "recorded:  \"two\\n\"\n  peer sent: nothing"));
  BOOST_TEST(ms(outcome.ended) < 200);
}

BOOST_AUTO_TEST_CASE(what_the_recording_lacks_is_a_difference) {
  for (const auto& [message, cause] : std::vector<std::pair<Record, std::string>>{
           {control(rts(40, 41, 5)), "an RTS from its socket 40 to our socket 41"},
           {control(str(7, 1002, 8)), "has bytes of 8 bits, where the recording has 32"},
           {control({.op = Opcode::err, .code = 1}), "the peer sent an ERR"},
           {data(33, "a"), "data on link 33, where no connection is open"},
           {data(ncp::control_link, "\x7f"), "a faulty command"},
           {{.bits = testing::hex("0003")}, "less than a leader"},
           {{.bits = reply(0).bits, .damage = Damage::lost_piece}, "came damaged"}}) {
    Peer peer;
    peer.send_at(start + 1ms, message);
    BOOST_TEST(has(play(echo_session({"a"}), checking(), peer).report.cause, cause));
  }
}

BOOST_AUTO_TEST_CASE(as_a_host_we_await_each_rfnm_before_we_use_its_link_again) {
  Recorder made(as_host);
  made.we_send(control({Opcode::rst})).we_send(control({.op = Opcode::eco, .data = 1}));
  Peer peer;
  peer.send_at(start + 700ms, reply(0));
  const Outcome outcome = play(made.records, checking(as_host), peer);
  BOOST_TEST(first_ms(outcome.sent, "ECO") == 700);
  BOOST_TEST(outcome.report.cause == "the IMP did not answer our last message");
}

BOOST_AUTO_TEST_CASE(as_a_host_we_end_when_the_imp_cannot_deliver) {
  Peer peer;
  peer.send_at(start + 1ms, reply(0, MessageType::destination_dead));
  const Outcome outcome = play(echo_session({"a"}, as_host), checking(as_host), peer);
  BOOST_TEST(has(outcome.report.cause, "answered a message to 003 with destination dead"));
  BOOST_TEST(outcome.sent_in_cleanup.empty());
}

BOOST_AUTO_TEST_CASE(as_the_imp_we_refuse_a_host_that_the_recording_never_reached) {
  Recorder made(as_imp);
  made.add(as_host, control({Opcode::rst})).add(as_imp, reply(0, MessageType::destination_dead));
  made.add(as_imp, reply(0, MessageType::nop));
  Peer peer;
  peer.send_at(start + 1ms, control({Opcode::rst}));
  const Outcome outcome = play(made.records, checking(), peer);
  BOOST_REQUIRE_EQUAL(outcome.sent.size(), 2U);
  BOOST_TEST(to_hex(outcome.sent[1].record.bits) == "07030000");
}

BOOST_AUTO_TEST_CASE(an_allocation_that_the_peer_asks_back_is_returned_and_not_spent) {
  Recorder made(as_imp);
  made.we_send(control(str(5, 4))).peer_sends(control(rts(4, 5, 11)));
  made.peer_sends(control(all(11, 2, 80))).pause(1s).we_send(data(11, "a"));
  Peer peer;
  peer.send_at(start + 1ms, control(rts(4, 5, 20)));
  peer.send_at(start + 2ms, control(all(20, 2, 80)));
  peer.send_at(
      start + 3ms,
      control({.op = Opcode::gvb, .link = 20, .message_fraction = 128, .bit_fraction = 128}));
  peer.send_at(start + 2s, control(all(20, 1, 8)));
  const Outcome outcome = play(made.records, {.adapt = true}, peer);
  BOOST_TEST(first_ms(outcome.sent, "RET 20 2 80") == 3);
  BOOST_TEST(first_ms(outcome.sent, "data 20") == 2000);
}

BOOST_AUTO_TEST_CASE(a_peer_that_floods_us_with_requests_ends_it) {
  Peer peer;
  for (std::uint32_t i = 0; i < 5000; ++i) peer.send_at(start + 1ms, control(str(2 * i + 1, 40)));
  BOOST_TEST(
      has(play(echo_session({"a"}), {.adapt = true}, peer).report.cause, "4096 messages ahead"));
}

BOOST_AUTO_TEST_CASE(a_recording_must_show_each_opening_and_who_sent_what) {
  Peer silent;
  const auto lacks = [](const char* part) {
    return [part](const Error& error) { return bool(has(error.what(), part)); };
  };
  BOOST_CHECK_EXCEPTION(
      play(recorded("its/telnet-late-start.pcap", "22001-22002"), checking(), silent), Error,
      lacks("opening is not in the recording"));
  BOOST_CHECK_EXCEPTION(play({data(2, "a")}, checking(), silent), Error, lacks("who sent what"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace replay_test
