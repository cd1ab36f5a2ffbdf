// Each way in which a session ends, command by command.
#include "bench.hpp"

namespace host_test {

const Lines breaking{mark_input, close_input, mark_output, close_output};
const Lines farewell{mark_output, close_output, mark_input, close_input, reset};
const std::string peer_closes_input = "03 00000081 00000402";
const std::string peer_closes_output = "03 00000080 00000403";

BOOST_AUTO_TEST_CASE(no_break_passes_for_an_end_and_what_came_before_it_is_kept) {
  struct Break {
    std::function<void(Bench&)> happen;
    Failure failure;
    Lines then;
  };
  const auto from_imp = [](const Record& record) {
    return [record](Bench& bench) { bench.host.take(bench.now, record); };
  };
  const auto commands = [](const char* bytes) {
    return [bytes](Bench& bench) { bench.commands(bytes); };
  };
  const auto probe = [](unsigned reply) {
    return [reply](Bench& bench) {
      bench.wait(10s);
      bench.expect({empty_all}, reply);
    };
  };
  for (const Break& one : std::vector<Break>{
           {commands("0c"), Failure::peer_reset, {"0: 0d"}},
           {commands("12 03"), Failure::forgotten, {close_input, mark_output, close_output}},
           {commands("0b 05 00020900 0008000100 41"),
            Failure::forgotten,
            {mark_input, close_input, close_output}},
           {probe(0x0701), Failure::host_dead, {}},
           {from_imp({.bits = hex("0a000000")}), Failure::interface_reset, farewell},
           {[](Bench& bench) {
              bench.host.take(bench.now, {.ready = false});
              bench.expect({});
              bench.host.take(bench.now, {.ready = true});
            },
            Failure::interface_reset, farewell},
           {from_imp({.damage = Damage::lost_piece}), Failure::interface_reset, farewell},
           {from_imp({.bits = hex("00030300 0008000400 414243")}), Failure::cut_message, breaking},
           {from_imp({.bits = hex("00030300 ffff")}), Failure::broken_rules, breaking}}) {
    Bench bench;
    const SessionId id = bench.open();
    bench.data(3, "4f4b");
    one.happen(bench);
    bench.expect(one.then);
    bench.data(3, "21");
    bench.commands("03 00000081 00000402");
    BOOST_TEST(bench.failed(id, one.failure), describe(one.failure));
    BOOST_TEST(to_hex(bench.host.read(bench.now, id)) == "4f4b");
  }
}

BOOST_AUTO_TEST_CASE(what_was_not_delivered_goes_again_and_at_last_breaks_its_session) {
  for (const bool resends_lost : {true, false}) {
    Bench bench({.tries = 3, .resends_lost = resends_lost});
    const SessionId id = bench.open();
    bench.host.write(id, hex("41"));
    for (const char* reply : {"08030900", "09030903"}) {
      bench.expect({"9: 41"}, std::nullopt);
      bench.from_imp(reply);
    }
    if (resends_lost) {
      bench.expect({"9: 41"}, std::nullopt);
      bench.from_imp("09030900");
    }
    bench.expect(breaking);
    BOOST_TEST(bench.failed(id, Failure::undelivered));
    BOOST_TEST(bench.host.status(id).undelivered_bits == 8);
  }
}

BOOST_FIXTURE_TEST_CASE(a_cut_marks_each_half_and_spares_other_sessions, Bench) {
  const SessionId id = open();
  const SessionId other = host.open(now, {0, 3}, Side::sender, {0x405, 0x82});
  sent();
  host.cut(now, id);
  expect(breaking);
  data(3, "41");
  commands("0b 01 00110300000000000000");
  BOOST_TEST(!host.status(id).is_over);
  commands(peer_closes_input + peer_closes_output);
  expect({});
  BOOST_TEST(host.status(id).is_over);
  BOOST_TEST(!host.status(other).is_output_ended);
  BOOST_TEST(reports.all.empty());
}

BOOST_AUTO_TEST_CASE(an_abort_is_a_break_only_if_it_drops_data) {
  for (const bool drops : {false, true}) {
    Bench bench;
    const SessionId id = bench.open("0001 00000008");
    bench.host.write(id, hex(drops ? "4142" : "41"));
    bench.expect({"9: 41"});
    bench.host.abort(bench.now, id);
    bench.expect(drops ? breaking : Lines{close_input, close_output});
  }
}

BOOST_FIXTURE_TEST_CASE(a_lone_sender_that_is_cut_waits_for_a_link_to_mark, Bench) {
  commands("0c");
  sent();
  host.cut(now, host.open(now, {0, 3}, Side::sender, {0x405, 0x82}));
  expect({"0: 02 00000405 00000082 08"});
  commands("01 00000082 00000405 0a");
  expect({"0: 12 0a", "0: 03 00000405 00000082"});
}

BOOST_FIXTURE_TEST_CASE(a_link_is_taken_until_the_peer_confirms_its_end, Bench) {
  const SessionId id = open();
  const SessionId keeper = host.open(now, {0, 3}, Side::sender, {0x405, 0x82});
  commands("01 00000082 00000405 0a");
  host.cut(now, id);
  sent();
  wait(31s);
  BOOST_TEST(host.status(id).is_over);
  sent();
  for (std::uint32_t socket = 2; socket <= 2 * 69; socket += 2) {
    host.open(now, {0, 3}, Side::receiver, {1, socket});
    BOOST_TEST(!sent().at(0).ends_with("03"));
  }
  host.open(now, {0, 3}, Side::receiver, {1, 0x100});
  expect({});
  commands(peer_closes_input);
  expect({"0: 01 00000100 00000001 03"});
  BOOST_TEST(!host.status(keeper).is_output_ended);
}

BOOST_FIXTURE_TEST_CASE(links_that_are_never_confirmed_are_freed_by_an_rst_that_ends_nothing_else,
                        Bench) {
  commands("0c");
  for (std::uint32_t socket = 2; socket <= 2 * 70; socket += 2) {
    host.close(now, host.open(now, {0, 3}, Side::receiver, {1, socket}));
  }
  sent();
  wait(31s);
  sent();
  host.open(now, {0, 3}, Side::receiver, {1, 0x100});
  expect({reset});
  commands("0d");
  expect({"0: 01 00000100 00000001 02"});
}

BOOST_FIXTURE_TEST_CASE(a_link_on_which_an_earlier_run_still_gets_data_is_not_used, Bench) {
  open();
  data(4, "41");
  sent();
  host.open(now, {0, 3}, Side::receiver, {1, 0x100});
  expect({"0: 01 00000100 00000001 05"});
}

BOOST_FIXTURE_TEST_CASE(a_link_that_the_peer_gives_to_another_ends_its_session, Bench) {
  const SessionId id = open();
  commands("01 00000002 00000005 09");
  expect({close_output, "0: 03 00000005 00000002", mark_input, close_input});
  BOOST_TEST(failed(id, Failure::forgotten));
}

BOOST_FIXTURE_TEST_CASE(a_peer_that_was_dead_is_told_when_it_is_heard_again, Bench) {
  const SessionId id = open();
  host.write(id, hex("41"));
  expect({"9: 41"}, 0x0700);
  BOOST_TEST(failed(id, Failure::imp_dead));
  wait(1h);
  expect({});
  data(3, "41");
  expect(farewell);
}

BOOST_FIXTURE_TEST_CASE(finish_waits_for_a_proven_silence_before_each_cls, Bench) {
  const SessionId id = open();
  host.finish(now, id, 3s);
  for (const std::string& closing : {close_output, close_input}) {
    wait(2s);
    data(3, "41");
    wait(2999ms);
    expect({});
    wait(1ms);
    expect({empty_all, closing});
  }
  commands(peer_closes_output + peer_closes_input);
  expect({"0: 00"});
  BOOST_TEST(to_hex(host.read(now, id)) == "4141");
  BOOST_TEST(host.status(id).is_input_ended);
  BOOST_TEST(host.status(id).is_over);
}

BOOST_FIXTURE_TEST_CASE(a_stalled_imp_is_no_silence, Bench) {
  const SessionId id = open();
  host.finish(now, id, 3s);
  wait(3s);
  expect({empty_all}, std::nullopt);
  wait(4s);
  from_imp("05030000");
  wait(3999ms);
  expect({});
  data(3, "41");
  wait(2999ms);
  expect({});
  BOOST_TEST(!host.status(id).has_met_silence);
}

BOOST_AUTO_TEST_CASE(a_reader_that_holds_the_peer_up_is_no_silence) {
  Bench bench({.buffer_bits = 1024, .probe_after = std::nullopt});
  const SessionId id = bench.open();
  bench.host.finish(bench.now, id, 3s);
  bench.data(3, std::string(256, 'a'));
  BOOST_TEST(!bench.host.next_deadline());
}

BOOST_FIXTURE_TEST_CASE(load_is_no_silence_but_does_not_excuse_for_ever, Bench) {
  const SessionId id = open();
  const SessionId busy = host.open(now, {0, 3}, Side::receiver, {1, 0x100});
  commands("02 00000001 00000100 08");
  host.finish(now, id, 3s);
  for (int count = 0; count < 4200; ++count) {
    sent();
    wait(160ms);
    data(4, std::string(2000, 'a'));
    host.read(now, busy);
    if (count == 4000) BOOST_TEST(!host.status(id).has_met_silence);
  }
  BOOST_TEST(host.status(id).has_met_silence);
}

BOOST_FIXTURE_TEST_CASE(data_after_our_cls_is_read_and_fails_the_session, Bench) {
  const SessionId id = open();
  host.shut_output(now, id);
  host.finish(now, id, 3s);
  sent();
  wait(3s);
  expect({empty_all, close_input});
  data(3, "42");
  commands(peer_closes_output + peer_closes_input);
  BOOST_TEST(to_hex(host.read(now, id)) == "42");
  BOOST_TEST(failed(id, Failure::misplaced_data));
}

BOOST_FIXTURE_TEST_CASE(data_just_after_the_peers_cls_fails_the_session, Bench) {
  const SessionId id = open();
  commands(peer_closes_output + peer_closes_input);
  BOOST_TEST(!host.status(id).is_input_ended);
  BOOST_TEST(!host.status(id).is_over);
  data(3, "42");
  sent();
  BOOST_TEST(failed(id, Failure::misplaced_data));
}

BOOST_FIXTURE_TEST_CASE(data_before_its_str_fails_the_session, Bench) {
  commands("0c");
  const SessionId id = host.open(now, {0, 3}, Side::receiver, {1, 0x100});
  data(2, "41");
  commands("02 00000001 00000100 08");
  BOOST_TEST(failed(id, Failure::misplaced_data));
}

BOOST_FIXTURE_TEST_CASE(a_cls_is_timed_from_its_rfnm_and_fails_the_session_if_unanswered, Bench) {
  const SessionId id = open();
  commands(peer_closes_input);
  sent();
  host.shut_output(now, id);
  expect({close_output}, std::nullopt);
  wait(100s);
  from_imp("05030000");
  wait(29s);
  BOOST_TEST(!host.status(id).is_over);
  wait(1s);
  BOOST_TEST((host.status(id).failure == Failure::no_answer));
  BOOST_TEST(reports.mention("did not answer our CLS"));
}

BOOST_FIXTURE_TEST_CASE(an_ras_has_a_deadline, Bench) {
  const SessionId id = open();
  commands("10 09");
  expect({"0: 0f 09"});
  wait(30s);
  BOOST_TEST(failed(id, Failure::no_answer));
}

BOOST_FIXTURE_TEST_CASE(a_peer_that_closes_early_leaves_a_count_and_is_shown_the_loss, Bench) {
  const SessionId id = open("0002 00000008");
  host.write(id, hex("414243"));
  expect({"9: 41"});
  commands("04 09 0000 00000008");
  expect({"9: 42"}, std::nullopt);
  commands(peer_closes_output);
  expect({});
  from_imp("05030900");
  expect({mark_output, close_output});
  BOOST_TEST(host.status(id).undelivered_bits == 16);
  BOOST_TEST(host.status(id).is_output_ended);
}

BOOST_AUTO_TEST_CASE(a_close_that_drops_input_shows_that_after_its_own_cls) {
  for (const bool drops : {false, true}) {
    Bench bench;
    const SessionId id = bench.open();
    if (drops) bench.data(3, "41");
    bench.host.close(bench.now, id);
    bench.expect(drops ? Lines{close_output, mark_input, close_input}
                       : Lines{close_output, close_input});
  }
}

BOOST_FIXTURE_TEST_CASE(a_wait_for_an_allocation_is_told_and_ends_once_nobody_holds_the_session,
                        Bench) {
  const SessionId id = open("0000 00000000");
  host.write(id, hex("41"));
  wait(10s);
  BOOST_TEST(reports.mention("waiting for host 003 to allocate room for 8 bits"));
  sent();
  host.close(now, id);
  for (int count = 0; count < 11; ++count) {
    wait(10s);
    expect({empty_all});
  }
  wait(10s);
  const Lines last = sent();
  BOOST_TEST(std::ranges::count(last, "0: 1209") == 1);
  commands(peer_closes_input + peer_closes_output);
  BOOST_TEST(host.is_idle());
}

BOOST_FIXTURE_TEST_CASE(a_late_rfnm_is_told_and_the_imp_is_sent_a_nop, Bench) {
  host.write(open(), hex("41"));
  sent(std::nullopt);
  wait(10s);
  BOOST_TEST(to_hex(host.next_message(now).value()) == "04000000");
  wait(50s);
  BOOST_TEST(reports.all.size() == 1);
  BOOST_TEST(reports.mention("waiting for the IMP's reply"));
}

BOOST_FIXTURE_TEST_CASE(a_caller_that_was_never_accepted_is_shown_a_break, Bench) {
  host.listen(7);
  commands("01 000003ea 00000007 2a  04 2a 0001 00000020");
  sent();
  commands("03 000003ea 00000007  02 000003ed 00000400 08  01 000003ec 00000401 2d");
  sent();
  host.stop_listening(now, 7);
  expect({"0: 11 02", "0: 03 00000400 000003ed", "0: 12 2d", "0: 03 00000401 000003ec"});
}

}  // namespace host_test
