// The part of `Peer` that resets it, sends to it, takes the IMP's replies, and pings it.
#include "peer.hpp"

#include <algorithm>

#include "session.hpp"

namespace imp::host {
namespace {

using ncp::Opcode;

/// How long after the IMP's restart an unanswered message is sent again. If the IMP did take it,
/// its reply comes sooner than this.
constexpr Time repeat_delay = std::chrono::seconds(2);
constexpr Time least_nop_interval = std::chrono::seconds(1);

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

Peer::Peer(HostAddress own_address, Context& context)
    : address(own_address),
      board(first_link_for(context.options)),
      outbox(context.options),
      context_(context) {}

Peer::~Peer() { context_.busy_peers -= is_counted_busy_ ? 1 : 0; }

void Peer::join(SessionId session) {
  sessions_.insert(session);
  wake();
}

void Peer::leave(SessionId session) {
  if (sessions_.erase(session) != 0) wake();
}

bool Peer::make_ready() {
  if (reset_state_ == ResetState::unknown) reset();
  return reset_state_ == ResetState::agreed;
}

void Peer::reset() {
  board.abandon_all();
  outbox.withdraw(is_obsolete_after_reset);
  reset_state_ = ResetState::resetting;
  if (cleanup_commands_) {
    for (const ncp::Command& command : *cleanup_commands_) send_command(command);
  }
  reset_ticket_ = send_command({Opcode::rst});
  reset_wait_.restart_after(context_.now, reset_ticket_);
}

/// Starts afresh after an RST one way or the other, which leaves neither host a connection.
void Peer::finish_reset() {
  reset_state_ = ResetState::agreed;
  outbox.withdraw(is_obsolete_after_reset);
  cleanup_commands_.reset();
  last_readers_.clear();
  stray_links_.reset();
  late_closes_ = 0;
  for (const SessionId session : sessions_) context_.find(session)->wake();
}

/// Fails all sessions and echoes with the peer, when we no longer know what it knows. An RST alone
/// would end the connections at the peer, but linux-ncp then leaves its servers hanging. So this
/// prepares a CLS for each connection, to go ahead of the RST.
void Peer::break_off(Failure failure) {
  const auto unsent = outbox.withdraw([](const ncp::Command& /*any*/) { return true; });
  if (reset_state_ == ResetState::agreed) {
    std::vector<ncp::Command> commands;
    std::ranges::copy_if(unsent, std::back_inserter(commands), is_part_of_closing);
    for (const auto& [key, circuit] : board.circuits()) {
      const auto mark = mark_for(*circuit);
      if (mark && !circuit->we_closed()) {
        commands.insert(commands.end(), {*mark, circuit->closing()});
      }
    }
    if (!commands.empty() || !board.circuits().empty()) cleanup_commands_ = std::move(commands);
  }
  board.abandon_all();
  reset_state_ = ResetState::unknown;
  fail_sessions(failure);
  for (const Ping& ping : std::exchange(pings_, {})) {
    context_.echoes.push_back({ping.number, address, failure});
  }
  wake();
}

void Peer::fail_sessions(Failure failure) {
  for (const SessionId session : sessions_) context_.find(session)->fail(failure);
}

void Peer::take(ImpSide::Effect effect) {
  if (effect.has_lost) {
    break_off(Failure::interface_reset);
    outbox.drop_pending();
  }
  if (effect.has_restarted) outbox.repeat_pending_at(after(context_.now, repeat_delay));
  if (cleanup_commands_ && !context_.imp.is_down()) make_ready();
  wake();
}

Ticket Peer::send_command(const ncp::Command& command, std::optional<SessionId> requester) {
  // An NXR or NXS would abandon the circuit. Ours is only a mark, and the circuit must stay, to be
  // closed like any other.
  if (command.op != Opcode::nxr && command.op != Opcode::nxs) board.take(From::us, command);
  context_.senders.push(turn_);
  wake();
  return outbox.queue(command, requester);
}

void Peer::give_turn(SessionId session, bool goes_first) {
  data_turns_.insert(goes_first ? data_turns_.begin() : data_turns_.end(), session);
  context_.senders.push(turn_);
}

std::optional<BitString> Peer::next_message() {
  const Outbox::Pending* pending = outbox.next(context_.now);
  while (pending == nullptr && !data_turns_.empty() && outbox.has_room_for_data()) {
    Session* session = context_.find(data_turns_.front());
    data_turns_.pop_front();
    if (session != nullptr) session->take_turn();
    pending = outbox.next(context_.now);
  }
  if (pending == nullptr) return std::nullopt;
  if (pending->control && pending->control->command.op == Opcode::eco && !pings_.empty()) {
    pings_.front().sent = context_.now;
  }
  last_traffic_ = context_.now;
  context_.senders.push(turn_);
  entry_.set_deadline(next_deadline());
  return context_.imp.compose({.address = address, .link = pending->link}, pending->text);
}

void Peer::receive_reply(const Leader& reply) {
  wake();
  context_.senders.push(turn_);
  const auto outcome = outbox.take_reply(context_.now, reply);
  if (!outcome) return;
  const auto& [pending, failure] = *outcome;
  wake_sender(pending);
  if (failure == Failure::none) return;
  if (pending.circuit && failure == Failure::undelivered) {
    if (Session* session = owner_of(pending.circuit)) session->fail(failure);
    return;
  }
  const bool may_be_reachable =
      reset_state_ == ResetState::agreed && failure == Failure::undelivered;
  break_off(failure);
  if (may_be_reachable && cleanup_commands_) reset();
}

/// Wakes the session whose message has its outcome, and the one that has the message's link by now.
void Peer::wake_sender(const Outbox::Pending& pending) {
  if (pending.circuit) {
    wake_owner(pending.circuit);
    wake_owner(board.on_link(Side::sender, pending.link));
  } else if (Session* requester = context_.find(pending.control->requester)) {
    requester->wake();
  }
}

Session* Peer::owner_of(const Switchboard::Handle& circuit) const {
  return circuit && circuit->owner ? context_.find(SessionId{*circuit->owner}) : nullptr;
}

void Peer::wake_owner(const Switchboard::Handle& circuit) {
  if (Session* session = owner_of(circuit)) session->wake();
}

void Peer::ping(std::uint64_t number) {
  pings_.push_back({number});
  if (pings_.size() == 1) start_ping();
}

void Peer::start_ping() {
  ping_wait_.restart_after(context_.now, send_command({.op = Opcode::eco, .data = ++echo_data_}));
}

void Peer::end_ping(Failure failure) {
  const Ping& ping = pings_.front();
  context_.echoes.push_back(
      {ping.number, address, failure, context_.now - ping.sent.value_or(context_.now)});
  pings_.pop_front();
  outbox.withdraw([](const ncp::Command& command) { return command.op == Opcode::eco; });
  if (!pings_.empty()) start_ping();
}

Failure Peer::timeout_failure(const Wait& wait) const noexcept {
  if (!context_.imp.is_heard()) return Failure::no_imp;
  return wait.has_begun() ? Failure::no_answer : Failure::no_reply;
}

Time Peer::reply_deadline() const noexcept {
  const Options& options = context_.options;
  return after(outbox.oldest_sent(),
               context_.imp.is_heard() ? options.reply_timeout : options.timeout);
}

Time Peer::nop_time() const noexcept {
  if (!context_.imp.is_heard() || outbox.oldest_sent() == never) return never;
  return std::max(context_.probe_time(std::max(outbox.oldest_sent(), last_nop_)),
                  after(last_nop_, least_nop_interval));
}

void Peer::watch_replies() {
  if (context_.now >= reply_deadline()) {
    const bool was_agreed = reset_state_ == ResetState::agreed;
    break_off(context_.imp.is_heard() ? Failure::no_reply : Failure::no_imp);
    outbox.drop_pending();
    if (was_agreed && cleanup_commands_) reset();
  } else if (context_.now >= nop_time()) {
    if (last_nop_ < outbox.oldest_sent()) {
      context_.report(Severity::note,
                      "waiting for the IMP's reply to a message for host " + to_string(address));
    }
    last_nop_ = context_.now;
    context_.imp.queue_nop();
  }
}

Time Peer::probe_time() const noexcept {
  const bool is_needed = reset_state_ == ResetState::agreed && !sessions_.empty() && outbox.empty();
  return is_needed ? context_.probe_time(last_traffic_) : never;
}

/// Finds out whether a silent peer is still there. A dead host shows in the IMP's reply, and one
/// that has forgotten a connection objects to an empty ALL for it. The connections take turns.
void Peer::probe() {
  for (unsigned tried = first_link; tried <= last_link; ++tried) {
    last_probed_ = next_link(last_probed_);
    const auto circuit = board.on_link(Side::receiver, last_probed_);
    if (circuit && circuit->rules.state() == State::open) {
      return static_cast<void>(send_command({.op = Opcode::all, .link = last_probed_}));
    }
  }
  send_command({Opcode::nop});
}

void Peer::review() {
  const Time now = context_.now;
  const Time timeout = context_.options.timeout;
  watch_replies();
  if (outbox.queued_commands() > max_queued_commands || board.circuits().size() > max_circuits) {
    context_.report(Severity::warning, address, "asks for more than can be answered, and is reset");
    break_off(Failure::no_room);
    reset();
  }
  reset_wait_.update(now);
  if (is_resetting() && now >= reset_wait_.end_even_if_stuck(timeout)) {
    fail_sessions(timeout_failure(reset_wait_));
    reset_state_ = ResetState::unknown;
    outbox.withdraw(is_obsolete_after_reset);
  }
  ping_wait_.update(now);
  if (!pings_.empty() && now >= ping_wait_.end_even_if_stuck(timeout)) {
    end_ping(timeout_failure(ping_wait_));
  }
  if (now >= outbox.next_repeat()) {
    outbox.repeat_due(now);
    context_.senders.push(turn_);
  }
  while (const auto pending = outbox.take_obsolete()) {
    wake_sender(*pending);
    context_.senders.push(turn_);
  }
  for (auto unowned = unowned_.begin(); unowned != unowned_.end();) {
    unowned = review(*unowned) ? std::next(unowned) : unowned_.erase(unowned);
  }
  hand_out_links();
  if (now >= probe_time()) probe();

  context_.busy_peers -= is_counted_busy_ ? 1 : 0;
  is_counted_busy_ = !is_idle();
  context_.busy_peers += is_counted_busy_ ? 1 : 0;
  entry_.set_deadline(next_deadline());
}

Time Peer::next_deadline() const noexcept {
  const Time timeout = context_.options.timeout;
  Time next = std::min({reply_deadline(), nop_time(), probe_time(), outbox.next_repeat()});
  if (is_resetting()) next = std::min(next, reset_wait_.end_even_if_stuck(timeout));
  if (!pings_.empty()) next = std::min(next, ping_wait_.end_even_if_stuck(timeout));
  for (const UnownedCircuit& unowned : unowned_) {
    if (unowned.stage != UnownedCircuit::Stage::unwanted) {
      next = std::min(next, unowned.wait.end(timeout));
    }
  }
  return next;
}

bool Peer::is_idle() const noexcept {
  return sessions_.empty() && unowned_.empty() && outbox.empty() && pings_.empty();
}

}  // namespace imp::host
