// The exact director, which sends the recorded bits and expects the recorded bits.
#include <cmath>

#include "checks.hpp"

namespace replay_test {

BOOST_AUTO_TEST_SUITE(exact)

using boost::test_tools::per_element;

/// We send one line a second, and the peer answers each with the next of `answers`.
std::vector<Record> dialogue(const Lines& answers) {
  Recorder made(as_imp);
  for (const std::string& answer : answers) {
    made.add(as_imp, data(11, "?\n")).pause(10ms).add(as_host, data(10, answer)).pause(990ms);
  }
  return made.records;
}

Outcome play_against(const Lines& recorded_answers, const Lines& live_answers,
                     const ReplayOptions& options) {
  RecordedPeer peer(dialogue(live_answers), as_imp);
  return play(dialogue(recorded_answers), options, peer);
}

BOOST_AUTO_TEST_CASE(our_side_of_a_capture_goes_bit_for_bit_at_each_speed) {
  const auto records = recorded("captures/ncp-echo.pcap", "22001-22002");
  for (const Direction ours : {as_imp, as_host}) {
    std::vector<Record> wanted = records;
    std::erase_if(wanted, [ours](const Record& one) { return one.direction != ours; });
    for (const double speed : {0.5, 1.0, 4.0}) {
      Peer silent;
      const Outcome outcome = play(records, {.direction = ours, .speed = speed}, silent);
      BOOST_TEST(outcome.report.cause == "");
      BOOST_REQUIRE_EQUAL(outcome.sent.size(), wanted.size());
      for (std::size_t i = 0; i < wanted.size(); ++i) {
        const Passed& sent = outcome.sent[i];
        BOOST_TEST(to_hex(sent.record.bits) == to_hex(wanted[i].bits));
        BOOST_CHECK(sent.record.ready == wanted[i].ready);
        const auto due = (*wanted[i].time - *wanted[0].time) / speed;
        BOOST_TEST(std::abs((sent.time - start - due) / 1us) < 1);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_peer_that_repeats_the_capture_passes_the_check) {
  // The second host link has ITS's long leaders.
  for (const char* channel : {"22001-22002", "33001-33002"}) {
    const auto records = recorded("its/telnet.pcap", channel);
    for (const Direction ours : {as_imp, as_host}) {
      const auto is_compared = [ours](const Record& one) {
        if (one.direction == ours || !one.is_message()) return false;
        const MessageType type = parse_leader(one.bits)->type;
        return type != MessageType::nop && type != MessageType::interface_reset;
      };
      for (const double speed : {0.0, 1.0}) {
        RecordedPeer peer(records, ours);
        const auto report =
            play(records, {.direction = ours, .speed = speed, .check = true}, peer).report;
        BOOST_TEST(report.cause == "");
        BOOST_TEST(report.matched == std::uint64_t(std::ranges::count_if(records, is_compared)));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(at_full_speed_a_message_goes_when_the_peer_has_answered) {
  const auto records = dialogue({"a", "b", "c"});
  RecordedPeer peer(records, as_imp, 30ms);
  const Outcome outcome = play(records, {.speed = 0}, peer);
  BOOST_REQUIRE_EQUAL(outcome.sent.size(), 3U);
  BOOST_TEST(ms(outcome.sent[1].time) == 30);
  BOOST_TEST(ms(outcome.sent[2].time) == 60);
  BOOST_TEST(outcome.report.warnings.empty());
}

BOOST_AUTO_TEST_CASE(at_full_speed_a_silent_peer_is_awaited_once) {
  Peer silent;
  const Outcome outcome = play(dialogue({"a", "b", "c"}), {.speed = 0}, silent);
  BOOST_REQUIRE_EQUAL(outcome.sent.size(), 3U);
  BOOST_TEST(ms(outcome.sent[1].time) == 200);
  BOOST_TEST(ms(outcome.sent[2].time) == 200);
  BOOST_TEST(outcome.report.cause == "");
  BOOST_REQUIRE_EQUAL(outcome.report.warnings.size(), 1U);
  BOOST_TEST(has(outcome.report.warnings[0], "none of the data"));
}

BOOST_AUTO_TEST_CASE(a_check_waits_for_a_silent_peer_until_the_timeout) {
  Peer silent;
  const Outcome outcome = play(dialogue({"a", "b"}), {.check = true, .timeout = 3s}, silent);
  BOOST_TEST(has(outcome.report.cause, "message 2 of the link never came"));
  BOOST_TEST(ms(outcome.ended) == 3010);
  BOOST_TEST(outcome.sent.size() == 1U);
}

BOOST_AUTO_TEST_CASE(a_peer_that_stops_in_the_middle_costs_the_timeout_once) {
  const Outcome outcome =
      play_against({"a", "b", "c", "d"}, {"a"}, {.speed = 0, .check = true, .keep_going = true});
  BOOST_TEST(outcome.report.matched == 1U);
  BOOST_TEST(outcome.report.differences.size() == 3U);
  BOOST_REQUIRE_EQUAL(outcome.sent.size(), 4U);
  BOOST_TEST(ms(outcome.sent[2].time) == 1 + 5000);
  BOOST_TEST(ms(outcome.sent[3].time) == 1 + 5000 + 200);
}

BOOST_AUTO_TEST_CASE(a_late_peer_moves_the_rest_of_the_recording_back) {
  const auto records = dialogue({"a", "b"});
  RecordedPeer peer(records, as_imp, 2s);
  const Outcome outcome = play(records, {.check = true}, peer);
  BOOST_TEST(outcome.report.cause == "");
  BOOST_TEST(ms(outcome.sent.at(1).time) == 2000 + 990);
}

BOOST_AUTO_TEST_CASE(the_longest_timeout_is_no_limit) {
  const auto records = dialogue({"a", "b"});
  const ReplayOptions options{.check = true, .timeout = Time::max()};
  RecordedPeer late(records, as_imp, 24h);
  BOOST_TEST(play(records, options, late).report.cause == "");
  Peer silent;
  BOOST_TEST(play(records, options, silent).report.cause == waits_for_ever);
}

BOOST_AUTO_TEST_CASE(the_first_difference_ends_it_and_shows_both_lines) {
  const Outcome outcome =
      play_against({"a\n", "x\nb\n", "c"}, {"a\n", "x\nB\n", "C"}, {.check = true});
  BOOST_TEST(outcome.report.matched == 1U);
  BOOST_TEST(outcome.report.differences.size() == 1U);
  BOOST_TEST(outcome.sent.size() == 2U);
  // 32 bits of leader, 40 of header and two bytes come before it, and case is a byte's third bit.
  BOOST_TEST(has(outcome.report.cause, "message 4 of the link differs from bit 91 on"));
  BOOST_TEST(has(outcome.report.cause, "recorded:  \"b\\n\"\n  peer sent: \"B\\n\""));
}

BOOST_AUTO_TEST_CASE(keep_going_lists_each_difference) {
  const auto report =
      play_against({"a", "b", "c"}, {"A", "b", "C"}, {.check = true, .keep_going = true}).report;
  BOOST_TEST(report.matched == 1U);
  BOOST_REQUIRE_EQUAL(report.differences.size(), 2U);
  BOOST_TEST(has(report.differences[0], "message 2 "));
  BOOST_TEST(has(report.differences[1], "message 6 "));
}

BOOST_AUTO_TEST_CASE(without_check_other_data_is_no_difference) {
  const auto report = play_against({"a", "b"}, {"A", "B"}, {}).report;
  BOOST_TEST(report.cause == "");
  BOOST_TEST(report.matched == 0U);
  BOOST_TEST(report.warnings.empty());
}

BOOST_AUTO_TEST_CASE(an_ignored_line_may_differ_even_across_messages) {
  const Lines then{"at 9:5", "9:59\r\nok\r\n"};
  const ReplayOptions options{.check = true, .ignores = shows_a_time};
  BOOST_TEST(play_against(then, {"at 10:00", ":00\r\nok\r\n"}, options).report.cause == "");
  BOOST_TEST(has(play_against(then, {"at 10:00", ":00\r\nno\r\n"}, options).report.cause,
                 "peer sent: \"no\\r\\n\""));
}

BOOST_AUTO_TEST_CASE(a_difference_in_the_leader_names_the_field) {
  for (const auto& [message, field] : {std::pair(data(12, "a"), "leader's link"),
                                       std::pair(data(10, "a", {0, 4}), "leader's address")}) {
    Peer peer;
    peer.send_at(start, message);
    BOOST_TEST(has(play(dialogue({"a"}), {.check = true}, peer).report.cause, field));
  }
}

BOOST_AUTO_TEST_CASE(a_message_after_the_end_is_a_difference_unless_it_is_a_nop) {
  const auto records = dialogue({"a"});
  RecordedPeer peer(records, as_imp);
  peer.send_at(start + 100ms, reply(0, MessageType::nop));
  peer.send_at(start + 150ms, data(10, "more"));
  const Outcome outcome = play(records, {.check = true}, peer);
  BOOST_TEST(has(outcome.report.cause, "a message that the recording lacks"));
  BOOST_TEST(ms(outcome.ended) == 150);
}

BOOST_AUTO_TEST_CASE(what_is_damaged_in_the_recording_is_neither_sent_nor_expected) {
  auto records = dialogue({"a"});
  for (Record& record : records) record.damage = Damage::lost_piece;
  Peer silent;
  const Outcome outcome = play(records, {.check = true}, silent);
  BOOST_TEST(outcome.report.cause == "");
  BOOST_TEST(outcome.report.skipped == 2U);
  BOOST_TEST(outcome.sent.empty());
}

BOOST_AUTO_TEST_CASE(a_damaged_message_of_the_peers_is_a_difference) {
  auto live = dialogue({"a"});
  live[1].damage = Damage::lost_piece;
  RecordedPeer peer(live, as_imp);
  BOOST_TEST(has(play(dialogue({"a"}), {.check = true}, peer).report.cause, "came damaged"));
}

BOOST_AUTO_TEST_CASE(a_reply_to_a_message_before_the_recording_is_not_awaited) {
  Recorder made(as_host);
  made.add(as_imp, reply(5)).we_send(data(11, "a"));
  Peer peer;
  peer.send_at(start + 1ms, reply(11));
  const auto report = play(made.records, {.direction = as_host, .check = true}, peer).report;
  BOOST_TEST(report.cause == "");
  BOOST_TEST(report.matched == 1U);
}

BOOST_AUTO_TEST_CASE(records_with_no_time_or_direction_all_go_at_once) {
  Peer silent;
  const Outcome outcome = play({data(2, "a"), data(3, "b")}, {}, silent);
  BOOST_TEST(describe(outcome.sent) == (Lines{"data 2", "data 3"}), per_element());
  BOOST_TEST(ms(outcome.sent.back().time) == 0);
}

BOOST_AUTO_TEST_CASE(only_with_several_host_links_may_different_hosts_overtake_each_other) {
  Recorder made(as_host);
  made.add(as_imp, data(2, "first", {0, 3})).add(as_imp, data(2, "second", {0, 4}));
  const auto cause = [&made] {
    Peer peer;
    peer.send_at(start + 1ms, made.records[1]);
    peer.send_at(start + 2ms, made.records[0]);
    return play(made.records, {.direction = as_host, .check = true}, peer).report.cause;
  };
  BOOST_TEST(has(cause(), "leader's address"));
  made.add(as_host, reply(0, MessageType::nop)).records.back().channel = "b";
  BOOST_TEST(cause() == "");
}

BOOST_AUTO_TEST_CASE(a_peer_that_floods_a_check_ends_it) {
  Peer peer;
  for (int i = 0; i < 5000; ++i) peer.send_at(start + 1ms, data(10, "a"));
  BOOST_TEST(has(play(dialogue({"a"}), {.check = true}, peer).report.cause, "4096 messages ahead"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace replay_test
