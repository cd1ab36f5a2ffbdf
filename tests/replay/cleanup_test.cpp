// The cleanup after a replay, which answers what was taken and closes what is open.
#include "checks.hpp"

namespace replay_test {

BOOST_AUTO_TEST_SUITE(cleanup)

using boost::test_tools::per_element;

BOOST_AUTO_TEST_CASE(after_a_whole_session_nothing_is_left_to_send) {
  for (const Direction ours : {as_imp, as_host}) {
    const auto records = Recorder(ours).call().echo("a").hang_up().records;
    RecordedPeer peer(records, ours);
    const Outcome outcome = play(records, {.direction = ours, .check = true}, peer);
    BOOST_TEST(outcome.report.cause == "");
    BOOST_TEST(outcome.sent_in_cleanup.empty());
    BOOST_TEST(ms(outcome.cleaned_up) == ms(outcome.ended));
  }
}

BOOST_AUTO_TEST_CASE(what_the_recording_leaves_open_is_closed) {
  for (const Direction ours : {as_imp, as_host}) {
    HostPeer peer(ours);
    const Outcome outcome = play(Recorder(ours).call().echo("a").records,
                                 {.direction = ours, .check = true, .adapt = true}, peer);
    BOOST_TEST(outcome.report.cause == "");
    BOOST_TEST(count_starting(outcome.sent_in_cleanup, "CLS 1004") == 1U);
    BOOST_TEST(count_starting(outcome.sent_in_cleanup, "CLS 1005") == 1U);
    BOOST_TEST(peer.ncp.is_idle());
  }
}

BOOST_AUTO_TEST_CASE(whenever_it_is_cancelled_the_peer_is_left_idle) {
  for (const Direction ours : {as_imp, as_host}) {
    const auto records = Recorder(ours).call().echo("a").echo("b").hang_up().records;
    for (Time when = 500us; when < 30ms; when += 500us) {
      BOOST_TEST_CONTEXT("as the IMP: " << (ours == as_imp) << ", after " << when / 1us << " us") {
        HostPeer peer(ours);
        const Outcome outcome =
            play(records, {.direction = ours, .adapt = true}, peer, start + when);
        BOOST_TEST(peer.ncp.is_idle());
        BOOST_TEST(ms(outcome.cleaned_up) < 1000);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_peer_that_never_closes_is_left_after_two_seconds) {
  Peer silent;
  const Outcome outcome = play(Recorder(as_imp).call().records, {.adapt = true}, silent);
  BOOST_TEST(describe(outcome.sent_in_cleanup) == Lines{"CLS 1002 7"}, per_element());
  BOOST_TEST(ms(outcome.cleaned_up) == ms(outcome.ended) + 2000);
}

BOOST_AUTO_TEST_CASE(a_request_that_the_recording_itself_leaves_unanswered_stays) {
  Peer silent;
  const Outcome outcome = play(Recorder(as_imp).we_send(control(rts(2, 3, 4))).records, {}, silent);
  BOOST_TEST(outcome.report.cause == "");
  BOOST_TEST(outcome.sent_in_cleanup.empty());
}

BOOST_AUTO_TEST_CASE(a_request_with_sockets_of_the_wrong_gender_gets_no_cls) {
  // A sending socket is odd, and a receiving one even. No CLS can name these connections.
  for (const Command& request : {str(2, 9), str(2, 8), rts(9, 2, 5)}) {
    Peer peer;
    peer.send_at(start, control(request));
    const Outcome outcome = play(Recorder(as_imp).we_send(data(11, "a")).records, {}, peer);
    BOOST_TEST(describe(outcome.sent_in_cleanup) == Lines{"RFNM 0"}, per_element());
  }
}

BOOST_AUTO_TEST_CASE(the_peer_gets_its_rfnms_and_answers_once_its_own_check_is_over) {
  Recorder made(as_imp);
  made.we_send(data(11, "a")).pause(1s).we_send(data(11, "b"));
  Peer peer;
  peer.send_at(start + 1ms, control({.op = Opcode::eco, .data = 9}));
  peer.send_at(start + 2ms, data(10, "c"));
  const Outcome outcome = play(made.records, {}, peer);
  BOOST_TEST(describe(outcome.sent_in_cleanup) == (Lines{"RFNM 0", "RFNM 10", "ERP 9"}),
             per_element());
  BOOST_TEST(first_ms(outcome.sent_in_cleanup, "RFNM") == 1000 + 600);
}

BOOST_AUTO_TEST_CASE(each_rfnm_has_the_id_of_its_message) {
  Peer peer;
  peer.send_at(start, {.bits = testing::hex("00030a10 0000")});
  peer.send_at(start, {.bits = testing::hex("00030a20 0000")});
  const Outcome outcome = play(Recorder(as_imp).we_send(data(11, "a")).records, {}, peer);
  BOOST_REQUIRE_EQUAL(outcome.sent_in_cleanup.size(), 2U);
  BOOST_TEST(to_hex(outcome.sent_in_cleanup[0].record.bits) == "05030a10");
  BOOST_TEST(to_hex(outcome.sent_in_cleanup[1].record.bits) == "05030a20");
}

BOOST_AUTO_TEST_CASE(an_rfnm_left_from_an_earlier_run_does_not_pass_for_ours) {
  Recorder made(as_host);
  made.add(as_host, reply(0, MessageType::nop)).pause(10ms).we_send(control(rts(2, 3, 4)));
  Peer peer;
  peer.send_at(start + 1ms, reply(0));
  peer.send_at(start + 900ms, reply(0));
  const Outcome outcome =
      play(made.records, {.direction = as_host, .adapt = true}, peer, start + 100ms);
  BOOST_TEST(first_ms(outcome.sent_in_cleanup, "CLS 2 3") == 900);
}

BOOST_AUTO_TEST_CASE(a_recorded_rfnm_that_went_before_its_message_is_not_sent_again) {
  Recorder made(as_imp);
  made.peer_sends(data(10, "a")).pause(1s).we_send(data(11, "b"));
  Peer late;
  late.send_at(start + 500ms, data(10, "a"));
  BOOST_TEST(play(made.records, {}, late).sent_in_cleanup.empty());
}

BOOST_AUTO_TEST_CASE(as_a_host_we_close_a_connection_only_when_its_data_has_its_rfnm) {
  Recorder made(as_host);
  made.we_send(control(str(5, 4))).peer_sends(control(rts(4, 5, 11)));
  made.peer_sends(control(all(11, 1, 8))).we_send(data(11, "a"));
  Peer peer;
  peer.send_at(start + 1ms, reply(0));
  peer.send_at(start + 1ms, control(rts(4, 5, 11)));
  peer.send_at(start + 1ms, control(all(11, 1, 8)));
  peer.send_at(start + 900ms, reply(11));
  const Outcome outcome =
      play(made.records, {.direction = as_host, .adapt = true}, peer, start + 100ms);
  BOOST_TEST(first_ms(outcome.sent_in_cleanup, "CLS 5 4") == 900);
}

BOOST_AUTO_TEST_CASE(our_cls_has_the_long_leader_and_the_leader_padding_of_the_capture) {
  // The capture ends while the FTP session is open.
  const auto records = recorded("its/ftp.pcap", "33001-33002");
  RecordedPeer peer(records, as_imp);
  const Outcome outcome = play(records, {.check = true}, peer);
  BOOST_TEST(outcome.report.cause == "");
  std::vector<std::uint32_t> closed;
  for (const Passed& sent : outcome.sent_in_cleanup) {
    const Decoded decoded = decode(sent.record, {.leader_padding = 5});
    BOOST_TEST(decoded.leader.value().is_long());
    if (!decoded.has_commands()) continue;
    closed.push_back(ncp::CommandReader(decoded.ncp->data).next().value().my_socket);
  }
  std::ranges::sort(closed);
  BOOST_TEST(closed == (std::vector<std::uint32_t>{512, 513}), per_element());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace replay_test
