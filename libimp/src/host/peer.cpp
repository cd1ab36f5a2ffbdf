// Resets, sending, the IMP's replies, and echoes.
#include "peer.hpp"

#include <algorithm>

#include "session.hpp"

namespace imp::host {
namespace {

using ncp::Opcode;

/// An IMP that has taken a message before its greeting answers it sooner than this.
constexpr Time greeting_delay = std::chrono::seconds(2);
constexpr Time least_nudge_interval = std::chrono::seconds(1);

bool is_obsolete_after_reset(const ncp::Command& command) {
  return side_of(command) || command.op == Opcode::rst;
}

bool is_part_of_closing(const ncp::Command& command) {
  return command.op == Opcode::cls || command.op == Opcode::nxr || command.op == Opcode::nxs;
}

std::uint8_t first_link_for(const Options& options) {
  return static_cast<std::uint8_t>(first_link +
                                   options.seed.value_or(0) % (last_link - first_link + 1));
}

}  // namespace

Peer::Peer(HostAddress own_address, Common& common)
    : address(own_address),
      board(first_link_for(common.options)),
      outbox(common.options),
      common_(common) {}

Peer::~Peer() { common_.busy_peers -= is_counted_busy_ ? 1 : 0; }

void Peer::join(SessionId session) {
  sessions_.insert(session);
  wake();
}

void Peer::leave(SessionId session) {
  if (sessions_.erase(session) != 0) wake();
}

bool Peer::make_ready() {
  if (standing_ == Standing::unknown) reset();
  return standing_ == Standing::known;
}

void Peer::reset() {
  board.abandon_all();
  outbox.withdraw(is_obsolete_after_reset);
  standing_ = Standing::resetting;
  if (farewell_) {
    for (const ncp::Command& command : *farewell_) say(command);
  }
  reset_ticket_ = say({Opcode::rst});
  reset_wait_.restart_after(common_.now, reset_ticket_);
}

/// An RST has gone one way or the other, so neither host has a connection left.
void Peer::agree() {
  standing_ = Standing::known;
  outbox.withdraw(is_obsolete_after_reset);
  farewell_.reset();
  last_readers_.clear();
  stray_links_.reset();
  late_closes_ = 0;
  for (const SessionId session : sessions_) common_.find(session)->wake();
}

/// We no longer know what the peer knows, so all dealings with it end. An RST alone would do that,
/// but linux-ncp then leaves its servers hanging; so each connection is closed first.
void Peer::break_off(Failure failure) {
  const auto unsent = outbox.withdraw([](const ncp::Command& /*any*/) { return true; });
  if (standing_ == Standing::known) {
    std::vector<ncp::Command> commands;
    std::ranges::copy_if(unsent, std::back_inserter(commands), is_part_of_closing);
    for (const auto& [key, circuit] : board.circuits()) {
      const auto mark = mark_for(*circuit);
      if (mark && !circuit->we_closed()) {
        commands.insert(commands.end(), {*mark, circuit->closing()});
      }
    }
    if (!commands.empty() || !board.circuits().empty()) farewell_ = std::move(commands);
  }
  board.abandon_all();
  standing_ = Standing::unknown;
  fail_sessions(failure);
  for (const Ping& ping : std::exchange(pings_, {})) {
    common_.echoes.push_back({ping.number, address, failure});
  }
  wake();
}

void Peer::fail_sessions(Failure failure) {
  for (const SessionId session : sessions_) common_.find(session)->fail(failure);
}

void Peer::take(ImpSide::Effect effect) {
  if (effect.has_lost) {
    break_off(Failure::interface_reset);
    outbox.drop_flights();
  }
  if (effect.has_restarted) outbox.repeat_flights_at(after(common_.now, greeting_delay));
  if (farewell_ && !common_.imp.is_down()) make_ready();
  wake();
}

Ticket Peer::say(const ncp::Command& command, std::optional<SessionId> speaker) {
  // A mark must leave its circuit in place, to be closed like any other.
  if (command.op != Opcode::nxr && command.op != Opcode::nxs) board.take(From::us, command);
  common_.senders.push(turn_);
  wake();
  return outbox.queue(command, speaker);
}

void Peer::give_turn(SessionId session, bool goes_first) {
  data_turns_.insert(goes_first ? data_turns_.begin() : data_turns_.end(), session);
  common_.senders.push(turn_);
}

std::optional<BitString> Peer::next_message() {
  const Outbox::Flight* flight = outbox.next(common_.now);
  while (flight == nullptr && !data_turns_.empty() && outbox.has_room_for_data()) {
    Session* session = common_.find(data_turns_.front());
    data_turns_.pop_front();
    if (session != nullptr) session->take_turn();
    flight = outbox.next(common_.now);
  }
  if (flight == nullptr) return std::nullopt;
  if (flight->control && flight->control->command.op == Opcode::eco && !pings_.empty()) {
    pings_.front().sent = common_.now;
  }
  last_traffic_ = common_.now;
  common_.senders.push(turn_);
  entry_.set_deadline(next_deadline());
  return common_.imp.compose({.address = address, .link = flight->link}, flight->text);
}

void Peer::hear_reply(const Leader& reply) {
  wake();
  common_.senders.push(turn_);
  const auto landed = outbox.take_reply(common_.now, reply);
  if (!landed) return;
  const auto& [flight, failure] = *landed;
  wake_sender(flight);
  if (failure == Failure::none) return;
  if (flight.circuit && failure == Failure::undelivered) {
    if (Session* session = owner_of(flight.circuit)) session->fail(failure);
    return;
  }
  const bool may_hear_farewell = standing_ == Standing::known && failure == Failure::undelivered;
  break_off(failure);
  if (may_hear_farewell && farewell_) reset();
}

/// The link is free again, perhaps for another connection by now.
void Peer::wake_sender(const Outbox::Flight& flight) {
  if (flight.circuit) {
    wake_owner(flight.circuit);
    wake_owner(board.on_link(Side::sender, flight.link));
  } else if (Session* speaker = common_.find(flight.control->speaker)) {
    speaker->wake();
  }
}

Session* Peer::owner_of(const Switchboard::Handle& circuit) const {
  return circuit && circuit->owner ? common_.find(SessionId{*circuit->owner}) : nullptr;
}

void Peer::wake_owner(const Switchboard::Handle& circuit) {
  if (Session* session = owner_of(circuit)) session->wake();
}

void Peer::ping(std::uint64_t number) {
  pings_.push_back({number});
  if (pings_.size() == 1) start_ping();
}

void Peer::start_ping() {
  ping_wait_.restart_after(common_.now, say({.op = Opcode::eco, .data = ++echo_data_}));
}

void Peer::end_ping(Failure failure) {
  const Ping& ping = pings_.front();
  common_.echoes.push_back(
      {ping.number, address, failure, common_.now - ping.sent.value_or(common_.now)});
  pings_.pop_front();
  outbox.withdraw([](const ncp::Command& command) { return command.op == Opcode::eco; });
  if (!pings_.empty()) start_ping();
}

Failure Peer::blame(const Wait& wait) const noexcept {
  if (!common_.imp.is_heard()) return Failure::no_imp;
  return wait.has_begun() ? Failure::no_answer : Failure::no_reply;
}

Time Peer::reply_deadline() const noexcept {
  const Options& options = common_.options;
  return after(outbox.oldest_sent(),
               common_.imp.is_heard() ? options.reply_timeout : options.timeout);
}

Time Peer::nudge_time() const noexcept {
  if (!common_.imp.is_heard() || outbox.oldest_sent() == never) return never;
  return std::max(common_.probe_time(std::max(outbox.oldest_sent(), last_nudge_)),
                  after(last_nudge_, least_nudge_interval));
}

void Peer::watch_replies() {
  if (common_.now >= reply_deadline()) {
    const bool was_known = standing_ == Standing::known;
    break_off(common_.imp.is_heard() ? Failure::no_reply : Failure::no_imp);
    outbox.drop_flights();
    if (was_known && farewell_) reset();
  } else if (common_.now >= nudge_time()) {
    if (last_nudge_ < outbox.oldest_sent()) {
      common_.report(Severity::note,
                     "waiting for the IMP's reply to a message for host " + to_string(address));
    }
    last_nudge_ = common_.now;
    common_.imp.nudge();
  }
}

Time Peer::probe_time() const noexcept {
  const bool is_needed = standing_ == Standing::known && !sessions_.empty() && outbox.empty();
  return is_needed ? common_.probe_time(last_traffic_) : never;
}

/// A dead host shows in the IMP's reply, and one that has forgotten a connection objects to an
/// empty ALL for it. The connections take turns.
void Peer::probe() {
  for (unsigned tried = first_link; tried <= last_link; ++tried) {
    last_probed_ = next_link(last_probed_);
    const auto circuit = board.on_link(Side::receiver, last_probed_);
    if (circuit && circuit->rules.state() == State::open) {
      return static_cast<void>(say({.op = Opcode::all, .link = last_probed_}));
    }
  }
  say({Opcode::nop});
}

void Peer::review() {
  const Time now = common_.now;
  const Time timeout = common_.options.timeout;
  watch_replies();
  if (outbox.queued_commands() > max_queued_commands || board.circuits().size() > max_circuits) {
    common_.report(Severity::warning, address, "asks for more than can be answered, and is reset");
    break_off(Failure::no_room);
    reset();
  }
  reset_wait_.update(now);
  if (is_resetting() && now >= reset_wait_.end_even_if_stuck(timeout)) {
    fail_sessions(blame(reset_wait_));
    standing_ = Standing::unknown;
    outbox.withdraw(is_obsolete_after_reset);
  }
  ping_wait_.update(now);
  if (!pings_.empty() && now >= ping_wait_.end_even_if_stuck(timeout)) end_ping(blame(ping_wait_));
  if (now >= outbox.next_repeat()) {
    outbox.repeat_due(now);
    common_.senders.push(turn_);
  }
  while (const auto flight = outbox.take_void()) {
    wake_sender(*flight);
    common_.senders.push(turn_);
  }
  for (auto orphan = orphans_.begin(); orphan != orphans_.end();) {
    orphan = review(*orphan) ? std::next(orphan) : orphans_.erase(orphan);
  }
  hand_out_links();
  if (now >= probe_time()) probe();

  common_.busy_peers -= is_counted_busy_ ? 1 : 0;
  is_counted_busy_ = !is_idle();
  common_.busy_peers += is_counted_busy_ ? 1 : 0;
  entry_.set_deadline(next_deadline());
}

Time Peer::next_deadline() const noexcept {
  const Time timeout = common_.options.timeout;
  Time next = std::min({reply_deadline(), nudge_time(), probe_time(), outbox.next_repeat()});
  if (is_resetting()) next = std::min(next, reset_wait_.end_even_if_stuck(timeout));
  if (!pings_.empty()) next = std::min(next, ping_wait_.end_even_if_stuck(timeout));
  for (const Orphan& orphan : orphans_) {
    if (orphan.stage != Orphan::Stage::unwanted) next = std::min(next, orphan.wait.end(timeout));
  }
  return next;
}

bool Peer::is_idle() const noexcept {
  return sessions_.empty() && orphans_.empty() && outbox.empty() && pings_.empty();
}

}  // namespace imp::host
