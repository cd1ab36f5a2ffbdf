// Each transition, with RFC 6529 and RFC 636 as the source of what is expected.
#include "imp/host/connection.hpp"

#include "support/testing.hpp"

namespace connection_test {

using namespace imp;
using namespace imp::host;
using enum State;
using enum Verdict;
using ncp::Command;
using ncp::Opcode;

constexpr Command rts{.op = Opcode::rts, .receive_socket = 400, .send_socket = 301, .link = 9};
constexpr Command str{.op = Opcode::str, .receive_socket = 400, .send_socket = 301, .byte_size = 8};
constexpr Command senders_cls{.op = Opcode::cls, .my_socket = 301, .your_socket = 400};
constexpr Command receivers_cls{.op = Opcode::cls, .my_socket = 400, .your_socket = 301};
constexpr Command inr{Opcode::inr};
constexpr Command ins{Opcode::ins};
constexpr Command ras{Opcode::ras};
constexpr Command rar{Opcode::rar};
constexpr Command rap{Opcode::rap};
constexpr Command nxr{Opcode::nxr};
constexpr Command nxs{Opcode::nxs};

constexpr Command all(std::uint32_t messages, std::uint32_t bits) {
  return {.op = Opcode::all, .messages = messages, .bits = bits};
}
constexpr Command ret(std::uint32_t messages, std::uint32_t bits) {
  return {.op = Opcode::ret, .messages = messages, .bits = bits};
}
constexpr Command gvb(std::uint32_t messages, std::uint32_t bits) {
  return {.op = Opcode::gvb, .message_fraction = messages, .bit_fraction = bits};
}

Connection after(std::initializer_list<Command> commands) {
  Connection connection;
  for (const Command& command : commands) connection.take(command);
  return connection;
}

/// Each of the commands, taken by itself, must have this outcome.
void expect(const Connection& before, std::initializer_list<Command> commands, Verdict verdict,
            State state) {
  for (const Command& command : commands) {
    Connection connection = before;
    BOOST_TEST((connection.take(command) == verdict), "the verdict on " << name_of(command.op));
    BOOST_TEST((connection.state() == state), "the state after " << name_of(command.op));
  }
}

Verdict data(Connection connection, std::size_t bits = 8) { return connection.take_data(8, bits); }

BOOST_AUTO_TEST_CASE(unused_takes_only_a_request) {
  expect({}, {rts}, legal, rts_sent);
  expect({}, {str}, legal, str_sent);
  expect({},
         {senders_cls,
          receivers_cls,
          all(1, 8),
          gvb(1, 1),
          ret(0, 0),
          inr,
          ins,
          ras,
          rar,
          rap,
          nxr,
          nxs,
          {Opcode::eco}},
         not_open, unused);
  BOOST_CHECK(data({}) == not_open);
}

BOOST_AUTO_TEST_CASE(requests_open_it_in_either_order) {
  expect(after({rts}), {str}, legal, open);
  expect(after({str}), {rts}, legal, open);
  const Connection connection = after({str, rts});
  BOOST_CHECK(connection.asker() == Side::sender);
  BOOST_CHECK(after({rts, str}).asker() == Side::receiver);
  BOOST_CHECK(connection.link() == 9);
  BOOST_CHECK(connection.byte_size() == 8U);
  BOOST_CHECK(connection.was_opened());
}

BOOST_AUTO_TEST_CASE(a_request_is_refused_or_withdrawn_by_a_cls) {
  for (const Command& request : {rts, str}) {
    expect(after({request}), {senders_cls}, legal, sender_closed);
    expect(after({request}), {receivers_cls}, legal, receiver_closed);
    BOOST_CHECK(!after({request, senders_cls, receivers_cls}).was_opened());
  }
}

BOOST_AUTO_TEST_CASE(a_request_carries_nothing_until_it_is_answered) {
  expect(after({rts}), {gvb(1, 1), ret(0, 0), inr, ins, ras, rar, rap}, not_open, rts_sent);
  expect(after({str}), {all(1, 8), gvb(1, 1), ret(0, 0), inr, ins, ras, rar, rap}, not_open,
         str_sent);
  BOOST_CHECK(data(after({rts, all(1, 8)})) == not_open);
  BOOST_CHECK(data(after({str})) == not_open);
}

BOOST_AUTO_TEST_CASE(an_all_that_comes_before_the_str_counts) {
  expect(after({rts}), {all(1, 8)}, legal, rts_sent);
  BOOST_CHECK(data(after({rts, all(1, 8), str})) == legal);
}

BOOST_AUTO_TEST_CASE(a_repeated_request_changes_nothing) {
  expect(after({rts}), {rts}, repeated, rts_sent);
  expect(after({str}), {str}, repeated, str_sent);
  expect(after({rts, str}), {rts, str}, repeated, open);
  expect(after({rts, str, ras}), {rts, str}, repeated, resyncing);
  BOOST_CHECK(data(after({rts, str, all(1, 8), rts, str})) == legal);
}

BOOST_AUTO_TEST_CASE(open_takes_allocations_and_interrupts) {
  expect(after({rts, str}), {all(1, 8), gvb(1, 1), inr, ins, rap}, legal, open);
}

BOOST_AUTO_TEST_CASE(a_cls_each_way_ends_it) {
  for (const Connection& before : {after({rts, str}), after({rts, str, ras})}) {
    expect(before, {senders_cls}, legal, sender_closed);
    expect(before, {receivers_cls}, legal, receiver_closed);
  }
  expect(after({rts, str, senders_cls}), {receivers_cls}, legal, ended);
  expect(after({rts, str, receivers_cls}), {senders_cls}, legal, ended);
  expect(after({rts, str, senders_cls}), {senders_cls}, repeated, sender_closed);
  expect(after({rts, str, receivers_cls}), {receivers_cls}, repeated, receiver_closed);
  BOOST_CHECK(after({rts, str, receivers_cls, senders_cls}).closer() == Side::receiver);
}

BOOST_AUTO_TEST_CASE(an_answer_may_cross_the_askers_cls) {
  expect(after({rts, receivers_cls}), {str}, crossed, receiver_closed);
  expect(after({str, senders_cls}), {rts}, crossed, sender_closed);
  BOOST_CHECK(!after({rts, receivers_cls, str}).was_opened());
}

BOOST_AUTO_TEST_CASE(its_sockets_are_not_free_while_it_closes) {
  expect(after({rts, receivers_cls}), {rts}, still_closing, receiver_closed);
  expect(after({rts, str, senders_cls}), {rts, str}, still_closing, sender_closed);
  expect(after({rts, str, receivers_cls}), {rts, str}, still_closing, receiver_closed);
}

BOOST_AUTO_TEST_CASE(after_its_cls_the_sender_is_silent_and_the_receiver_may_cross_it) {
  const Connection closing = after({rts, str, all(1, 8), senders_cls});
  expect(closing, {all(1, 8), gvb(1, 1), inr, rap, rar}, crossed, sender_closed);
  expect(closing, {ret(0, 0), ins, ras}, not_open, sender_closed);
  BOOST_CHECK(data(closing) == not_open);
}

BOOST_AUTO_TEST_CASE(after_its_cls_the_receiver_must_expect_more) {
  const Connection closing = after({rts, str, all(1, 8), gvb(0, 0), receivers_cls});
  expect(closing, {ins, ret(0, 0)}, legal, receiver_closed);
  expect(closing, {all(1, 8), ras, rar}, crossed, receiver_closed);
  expect(closing, {gvb(1, 1), inr, rap}, not_open, receiver_closed);
  BOOST_CHECK(data(closing) == legal);
  BOOST_CHECK(data(closing, 16) == beyond_allocation);
}

BOOST_AUTO_TEST_CASE(ended_takes_nothing) {
  const Connection over = after({rts, str, all(1, 8), senders_cls, receivers_cls});
  expect(over,
         {rts, str, senders_cls, receivers_cls, all(1, 8), gvb(1, 1), ret(0, 0), inr, ins, ras, rar,
          rap, nxr, nxs},
         not_open, ended);
  BOOST_CHECK(data(over) == not_open);
}

BOOST_AUTO_TEST_CASE(data_spends_a_message_and_its_bits) {
  Connection connection = after({rts, str, all(2, 20), all(1, 4)});
  BOOST_CHECK(connection.take_data(8, 16) == legal);
  BOOST_CHECK(connection.take_data(8, 0) == legal);
  BOOST_CHECK(connection.allocation() == (Allocation{1, 8}));
  BOOST_CHECK(!connection.is_starved());
  BOOST_CHECK(data(connection, 16) == beyond_allocation);
  BOOST_CHECK(Connection(connection).take_data(4, 8) == wrong_byte_size);
  BOOST_CHECK(connection.take_data(8, 8) == legal);
  BOOST_CHECK(connection.is_starved());
  BOOST_CHECK(data(connection, 0) == beyond_allocation);
  BOOST_CHECK(after({rts, str, all(1, 7)}).is_starved());
  BOOST_CHECK(after({rts, str, all(0, 8)}).is_starved());
}

BOOST_AUTO_TEST_CASE(the_counters_have_16_and_32_bits) {
  const Connection nearly = after({rts, str, all(65534, 4294967294)});
  expect(nearly, {all(1, 1)}, legal, open);
  expect(nearly, {all(2, 0), all(0, 2)}, overflow, open);
}

BOOST_AUTO_TEST_CASE(a_ret_gives_back_at_least_what_was_asked_rounded_up) {
  const Connection asked = after({rts, str, all(3, 1000), gvb(64, 255)});
  BOOST_CHECK(asked.owed() == (Allocation{2, 1000}));
  expect(asked, {ret(2, 1000), ret(3, 1000)}, legal, open);
  expect(asked, {ret(1, 1000), ret(2, 999), ret(4, 1000), ret(2, 1001)}, wrong_return, open);
  BOOST_CHECK(after({rts, str, all(3, 1000), gvb(64, 255), ret(2, 1000)}).allocation() ==
              (Allocation{1, 0}));
}

BOOST_AUTO_TEST_CASE(data_and_alls_may_cross_a_gvb) {
  Connection connection = after({rts, str, all(3, 1000), gvb(128, 128), all(5, 500)});
  connection.take_data(8, 800);
  expect(connection, {ret(2, 200), ret(7, 700)}, legal, open);
}

BOOST_AUTO_TEST_CASE(each_gvb_allows_one_ret) {
  expect(after({rts, str, all(3, 24)}), {ret(1, 8)}, unasked, open);
  expect(after({rts, str, all(3, 24), gvb(1, 1), gvb(1, 1), ret(1, 8)}), {ret(1, 8)}, legal, open);
  expect(after({rts, str, all(3, 24), gvb(1, 1), ret(1, 8)}), {ret(1, 8)}, unasked, open);
}

BOOST_AUTO_TEST_CASE(ras_and_rar_leave_no_allocation) {
  expect(after({rts, str}), {ras}, legal, resyncing);
  expect(after({rts, str}), {rar}, unasked, open);
  const Connection waiting = after({rts, str, all(1, 8), ras});
  expect(waiting, {all(1, 8), gvb(1, 1), inr, rap}, crossed, resyncing);
  expect(waiting, {ras, ins}, legal, resyncing);
  expect(waiting, {rar}, legal, open);
  BOOST_CHECK(data(waiting) == beyond_allocation);
  BOOST_CHECK(after({rts, str, all(1, 8), ras, all(1, 8), rar}).is_starved());
  BOOST_CHECK(data(after({rts, str, ras, rar, all(1, 8)})) == legal);
}

BOOST_AUTO_TEST_CASE(nxr_nxs_and_rst_end_it_without_a_cls) {
  for (Connection before : {after({rts}), after({str}), after({rts, str}), after({rts, str, ras}),
                            after({rts, str, senders_cls}), after({rts, str, receivers_cls})}) {
    expect(before, {nxr, nxs}, legal, abandoned);
    before.abandon();
    expect(before,
           {rts, str, senders_cls, receivers_cls, all(1, 8), gvb(1, 1), ret(0, 0), inr, ins, ras,
            rar, rap, nxr, nxs},
           crossed, abandoned);
    BOOST_CHECK(data(before) == crossed);
  }
}

BOOST_AUTO_TEST_CASE(one_that_was_opened_unseen_has_no_known_allocation_until_a_ras) {
  Connection connection = after({rts});
  connection.assume_open();
  BOOST_CHECK(data(connection, 8000) == legal);
  BOOST_CHECK(!connection.is_starved());
  expect(connection, {str, all(65535, 0)}, legal, open);
  connection.take(ras);
  connection.take(rar);
  BOOST_CHECK(data(connection) == beyond_allocation);
}

}  // namespace connection_test
