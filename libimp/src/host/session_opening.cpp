// How a session opens: ICP (RFC 165), or one connection's two requests.
#include "imp/host/icp.hpp"
#include "session.hpp"

namespace imp::host {
namespace {

/// How long a server that takes its caller's byte size waits for the caller's STR. It cannot wait
/// for ever, since some callers make no request until they have both of the server's.
constexpr Time byte_size_wait = std::chrono::seconds(1);

}  // namespace

bool Session::is_caller() const noexcept { return plan_.uses_icp && plan_.side == Side::receiver; }

void Session::go_on_opening() {
  if (!peer_->make_ready()) return;
  if (plan_.uses_icp && states_.opening() < Opening::requesting) make_contact();
  if (!is_ending() && (input_.sockets || output_.sockets)) make_requests();
  if (is_ending() || was_opened() || context_.now < opening_deadline()) return;
  // Only the lack of a link, or an earlier connection at its sockets, keeps it from asking.
  const bool has_asked = contact_.circuit || (input_.sockets ? input_ : output_).circuit;
  fail(has_asked ? peer_->timeout_failure(wait_) : Failure::no_room);
}

void Session::make_contact() {
  if (!ask(contact_, plan_.side, contact_byte_size)) return;
  states_.take(OpeningEvent::contact_asked);
  const Circuit& circuit = *contact_.circuit;
  // The server's requests must not overtake its socket's number: linux-ncp refuses those.
  const bool has_passed_socket = is_caller()
                                     ? contact_.queue.size() == contact_byte_size
                                     : contact_.queue.size() == 0 && !peer_->awaits_reply(circuit);
  if (!has_passed_socket) {
    if (circuit.peer_closed() && (is_caller() || contact_.queue.size() != 0)) {
      fail(Failure::refused);
    } else if (circuit.is_over()) {
      fail(Failure::forgotten);
    } else if (is_caller() && circuit.rules.state() == State::open && contact_.queue.size() == 0 &&
               circuit.rules.allocation()->bits == 0) {
      send_command({.op = ncp::Opcode::all,
                    .link = *circuit.rules.link(),
                    .messages = allocated_messages,
                    .bits = contact_byte_size});
    }
    return;
  }
  const std::uint32_t user = plan_.sockets.receive;
  const auto server = is_caller()
                          ? static_cast<std::uint32_t>(contact_.queue.peek(contact_byte_size))
                          : plan_.first_socket;
  if (server % 2 != 0) return fail(Failure::broken_rules);
  peer_->dispose_of(std::exchange(contact_.circuit, nullptr));
  input_.sockets = is_caller() ? to_user(user, server) : to_server(user, server);
  output_.sockets = is_caller() ? to_server(user, server) : to_user(user, server);
  if (!plan_.byte_size) byte_size_deadline_ = after(context_.now, byte_size_wait);
  states_.take(OpeningEvent::sockets_known);
  restart_wait();
}

void Session::make_requests() {
  if (!plan_.byte_size) {
    const auto asked = peer_->board.find(Side::receiver, *input_.sockets);
    plan_.byte_size = asked ? asked->rules.byte_size() : std::nullopt;
    if (!plan_.byte_size && context_.now >= byte_size_deadline_) plan_.byte_size = 8;
    if (plan_.byte_size) byte_size_deadline_ = never;
  }
  if (output_.sockets && plan_.byte_size) ask(output_, Side::sender, *plan_.byte_size);
  if (input_.sockets) ask(input_, Side::receiver, 0);
  if (is_ending() || (!input_.circuit && !output_.circuit)) return;
  states_.take(OpeningEvent::sockets_known);

  bool is_open = true;
  for (const Half* half : {&input_, &output_}) {
    if (!half->sockets || (half->circuit && half->circuit->rules.was_opened())) continue;
    is_open = false;
    if (half->circuit && half->circuit->peer_closed()) fail(Failure::refused);
    if (half->circuit && half->circuit->is_over()) fail(Failure::forgotten);
  }
  if (!is_open) return;
  states_.take(OpeningEvent::all_open);
  restart_wait();
  if (!input_.circuit) return;
  status_.input_byte_size = *input_.circuit->rules.byte_size();
  peer_->set_reader(*input_.circuit->rules.link(), id);
}

bool Session::ask(Half& half, Side side, unsigned byte_size) {
  if (half.circuit || is_ending()) return !is_ending();
  const auto held = peer_->board.find(side, *half.sockets);
  if (held && held->rules.closer()) {
    peer_->wait_for_sockets(id);
    return false;
  }
  if (held && held->owner) {
    fail(Failure::no_room);
    return false;
  }
  // A session that is halfway through ICP has a peer waiting for it, so it goes first.
  const auto link = side == Side::receiver
                        ? peer_->find_link(id, states_.opening() == Opening::requesting)
                        : std::uint8_t{0};
  if (!link) return false;
  half.command = send_command({.op = side == Side::sender ? ncp::Opcode::str : ncp::Opcode::rts,
                               .receive_socket = half.sockets->receive,
                               .send_socket = half.sockets->send,
                               .link = *link,
                               .byte_size = side == Side::sender ? byte_size : 0});
  half.circuit = peer_->board.find(side, *half.sockets);
  half.circuit->owner = static_cast<std::uint64_t>(id);
  return true;
}

/// Some hosts send RSTs again and again as they start. No data moves before a session is open, so a
/// caller loses nothing by calling again.
bool Session::survive_reset() {
  if (is_ending() || was_opened()) return false;
  if (states_.opening() == Opening::waiting) return true;
  last_retry_ = std::min(last_retry_, after(context_.now, context_.options.timeout));
  if (!is_caller() || context_.now >= last_retry_) return false;
  contact_ = {plan_.sockets};
  input_ = {};
  output_ = {.queue = std::move(output_.queue)};
  wait_ = peer_->start_wait();
  states_.take(OpeningEvent::start_again);
  return true;
}

/// While the peer is being reset, the reset's own timeout stands for those of all its sessions.
Time Session::opening_deadline() const noexcept {
  return peer_->is_resetting() ? never : wait_.end_even_if_stuck(context_.options.timeout);
}

}  // namespace imp::host
