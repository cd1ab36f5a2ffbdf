// The state machine of one connection, as a table to read beside RFC 6529.
#include "imp/host/connection.hpp"

#include <algorithm>
#include <array>

namespace imp::host {
namespace {

using ncp::Opcode;

/// What can happen to a connection. Each is a row of the table in `step`.
enum class Event : std::uint8_t {
  rts,
  str,
  senders_cls,
  receivers_cls,
  all,
  from_receiver,  // GVB, INR, RAP
  from_sender,    // RET, INS, data
  ras,
  rar,
  no_such_link,  // NXR, NXS
};

/// A cell of the table: either a new state, or a verdict that leaves the state as it was.
struct Step {
  constexpr Step(State state) noexcept : next(state) {}
  constexpr Step(Verdict own) noexcept : verdict(own) {}

  std::optional<State> next;
  Verdict verdict = Verdict::legal;
};

Step step(Event event, State state) noexcept {
  using enum State;
  using enum Verdict;
  // By the RFC an ALL must wait for the STR. One that comes early does no harm, and is counted.
  // clang-format off
  static constexpr std::array<std::array<Step, 9>, 10> table{{
    //                  unused           rts_sent         str_sent         open             resyncing        sender_closed  receiver_closed  abandoned  ended
    /* RTS */          {rts_sent,        repeated,        open,            repeated,        repeated,        crossed,       crossed,         crossed,   not_open},
    /* STR */          {str_sent,        open,            repeated,        repeated,        repeated,        crossed,       crossed,         crossed,   not_open},
    /* CLS, sender */  {not_open,        sender_closed,   sender_closed,   sender_closed,   sender_closed,   repeated,      ended,           crossed,   not_open},
    /* CLS, rcvr */    {not_open,        receiver_closed, receiver_closed, receiver_closed, receiver_closed, ended,         repeated,        crossed,   not_open},
    /* ALL */          {not_open,        legal,           not_open,        legal,           crossed,         crossed,       crossed,         crossed,   not_open},
    /* GVB INR RAP */  {not_open,        not_open,        not_open,        legal,           crossed,         crossed,       not_open,        crossed,   not_open},
    /* RET INS data */ {not_open,        not_open,        not_open,        legal,           legal,           not_open,      legal,           crossed,   not_open},
    /* RAS */          {not_open,        not_open,        not_open,        resyncing,       legal,           not_open,      crossed,         crossed,   not_open},
    /* RAR */          {not_open,        not_open,        not_open,        unasked,         open,            crossed,       crossed,         crossed,   not_open},
    /* NXR NXS */      {not_open,        abandoned,       abandoned,       abandoned,       abandoned,       abandoned,     abandoned,       crossed,   not_open}}};
  // clang-format on
  return table[static_cast<std::size_t>(event)][static_cast<std::size_t>(state)];
}

Event event_of(Opcode op, Side side) noexcept {
  switch (op) {
    case Opcode::rts: return Event::rts;
    case Opcode::str: return Event::str;
    case Opcode::cls: return side == Side::sender ? Event::senders_cls : Event::receivers_cls;
    case Opcode::all: return Event::all;
    case Opcode::ras: return Event::ras;
    case Opcode::rar: return Event::rar;
    case Opcode::nxr:
    case Opcode::nxs: return Event::no_such_link;
    default: return side == Side::sender ? Event::from_sender : Event::from_receiver;
  }
}

/// So many 128ths of `whole`, rounded up as the RFC demands.
constexpr std::uint64_t share(std::uint64_t whole, std::uint64_t in_128ths) noexcept {
  return (whole * std::min<std::uint64_t>(in_128ths, 128) + 127) / 128;
}

/// Subtracts each count, down to no less than zero.
constexpr Allocation less(Allocation from, Allocation amount) noexcept {
  return {from.messages - std::min(from.messages, amount.messages),
          from.bits - std::min(from.bits, amount.bits)};
}

constexpr bool covers(Allocation whole, Allocation part) noexcept {
  return whole.messages >= part.messages && whole.bits >= part.bits;
}

}  // namespace

std::optional<Side> side_of(const ncp::Command& command) noexcept {
  using enum Opcode;
  switch (command.op) {
    case cls: return command.my_socket % 2 != 0 ? Side::sender : Side::receiver;
    case str:
    case ret:
    case ins:
    case ras:
    case nxs: return Side::sender;
    case rts:
    case all:
    case gvb:
    case inr:
    case rar:
    case rap:
    case nxr: return Side::receiver;
    default: return std::nullopt;
  }
}

std::optional<Sockets> sockets_of(const ncp::Command& command) noexcept {
  if (command.op == Opcode::rts || command.op == Opcode::str) {
    return Sockets{command.send_socket, command.receive_socket};
  }
  if (command.op != Opcode::cls) return std::nullopt;
  return side_of(command) == Side::sender ? Sockets{command.my_socket, command.your_socket}
                                          : Sockets{command.your_socket, command.my_socket};
}

Verdict Connection::take(const ncp::Command& command) noexcept {
  const auto side = side_of(command);
  if (!side) return Verdict::not_open;
  const auto [next, verdict] = step(event_of(command.op, *side), state_);
  const bool is_request = command.op == Opcode::rts || command.op == Opcode::str;
  state_ = next.value_or(state_);
  was_opened_ |= state_ == State::open;
  if (command.op == Opcode::cls && next && !closer_) closer_ = side;
  if (!is_request || state_ == State::ended) {
    return verdict == Verdict::legal ? obey(command) : verdict;
  }
  // Each end makes one request. If a CLS has gone already, only the first request of the other end
  // can have crossed it; any further one is for a new connection.
  const bool is_closing = state_ == State::sender_closed || state_ == State::receiver_closed;
  if (is_closing && (has_asked(*side) || was_opened_)) return Verdict::still_closing;
  if (has_asked(*side)) return verdict;
  if (!asker_) asker_ = side;
  if (command.op == Opcode::rts) {
    has_rts_ = true;
    link_ = static_cast<std::uint8_t>(command.link);
  } else {
    has_str_ = true;
    byte_size_ = command.byte_size;
  }
  return verdict == Verdict::repeated ? Verdict::legal : verdict;
}

Verdict Connection::obey(const ncp::Command& command) noexcept {
  switch (command.op) {
    case Opcode::all: return allocate(command);
    case Opcode::ret: return take_back(command);
    case Opcode::gvb:
      if (unanswered_gvbs_++ == 0) {
        asked_back_ = {command.message_fraction, command.bit_fraction};
        held_when_asked_ = allocation_.value_or(Allocation{});
      }
      break;
    case Opcode::ras:
      allocation_ = Allocation{};
      unanswered_gvbs_ = 0;
      break;
    default: break;
  }
  return Verdict::legal;
}

Verdict Connection::allocate(const ncp::Command& command) noexcept {
  if (!allocation_) return Verdict::legal;
  const Allocation sum{allocation_->messages + command.messages, allocation_->bits + command.bits};
  allocation_ = {std::min(sum.messages, max_allocation.messages),
                 std::min(sum.bits, max_allocation.bits)};
  return allocation_ == sum ? Verdict::legal : Verdict::overflow;
}

Verdict Connection::take_back(const ncp::Command& command) noexcept {
  const Allocation returned{command.messages, command.bits};
  const auto least = owed();
  const bool had_that_much = spend(returned);
  if (!least) return Verdict::unasked;
  --unanswered_gvbs_;
  asked_back_ = {};  // What a later GVB asked for is not kept.
  return had_that_much && covers(returned, *least) ? Verdict::legal : Verdict::wrong_return;
}

Verdict Connection::take_data(unsigned byte_size, std::size_t bit_count) noexcept {
  const Verdict verdict = step(Event::from_sender, state_).verdict;
  if (verdict != Verdict::legal) return verdict;
  if (!byte_size_) byte_size_ = byte_size;
  const bool has_room = spend({1, bit_count});
  if (byte_size_ != byte_size) return Verdict::wrong_byte_size;
  return has_room ? Verdict::legal : Verdict::beyond_allocation;
}

bool Connection::spend(Allocation amount) noexcept {
  if (!allocation_) return true;
  const bool has_room = covers(*allocation_, amount);
  allocation_ = less(*allocation_, amount);
  held_when_asked_ = less(held_when_asked_, amount);
  return has_room;
}

void Connection::abandon() noexcept {
  if (state_ != State::ended) state_ = State::abandoned;
}

void Connection::assume_open() noexcept {
  if (state_ < State::open) state_ = State::open;
  was_opened_ = true;
  allocation_.reset();
}

std::optional<Allocation> Connection::owed() const noexcept {
  if (unanswered_gvbs_ == 0) return std::nullopt;
  return Allocation{share(held_when_asked_.messages, asked_back_.messages),
                    share(held_when_asked_.bits, asked_back_.bits)};
}

bool Connection::is_starved() const noexcept {
  return state_ == State::open && allocation_ && !covers(*allocation_, {1, byte_size_.value_or(1)});
}

}  // namespace imp::host
