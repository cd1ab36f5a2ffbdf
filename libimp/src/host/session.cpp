// A session's review, and its two streams.
#include "session.hpp"

#include <cassert>

#include "imp/host/icp.hpp"

namespace imp::host {

Session::Session(SessionId own_id, std::shared_ptr<Peer> peer, Context& context, const Plan& plan,
                 Holder holder)
    : id(own_id),
      context_(context),
      peer_(std::move(peer)),
      plan_(plan),
      holder_(holder),
      states_(plan.uses_icp || plan.side == Side::receiver,
              plan.uses_icp || plan.side == Side::sender),
      wait_(peer_->start_wait()) {
  (plan.uses_icp ? contact_ : plan.side == Side::sender ? output_ : input_).sockets = plan.sockets;
  if (plan.uses_icp && plan.side == Side::sender) {
    BitString socket;
    socket.append_word(plan.first_socket, contact_byte_size);
    contact_.queue.push(socket);
  }
  context_.sessions[id] = context_.by_first_socket[plan.first_socket] = this;
  peer_->join(id);
  wake();
}

Session::~Session() {
  context_.sessions.erase(id);
  context_.by_first_socket.erase(plan_.first_socket);
}

void Session::review() {
  if (wait_.update(context_.now)) silence_check_.reset();
  if (!was_opened() && !is_ending()) go_on_opening();
  if (was_opened()) follow_circuits();
  if (was_opened() && !is_ending()) {
    go_on_sending();
    allocate();
    watch_allocation();
    watch_silence();
  }
  watch_answers();
  close_halves();
  ask_for_turn();
  if (is_over()) peer_->leave(id);
  entry_.set_deadline(next_deadline());
  check_invariants();
}

Ticket Session::send_command(const ncp::Command& command) {
  const Ticket ticket = peer_->send_command(command, id);
  wait_.restart_after(context_.now, ticket);
  silence_check_.reset();
  return ticket;
}

void Session::restart_wait() noexcept {
  wait_.restart(context_.now);
  silence_check_.reset();
}

void Session::go_on_sending() {
  const Output state = states_.output();
  if (state >= Output::closing) return;
  const Circuit& circuit = *output_.circuit;
  if (bits_in_flight_ != 0 && !peer_->awaits_reply(circuit)) {
    bits_in_flight_ = 0;
    restart_wait();
  }
  if (owes_ras_ && bits_in_flight_ == 0) {
    owes_ras_ = false;
    send_command({.op = ncp::Opcode::ras, .link = *circuit.rules.link()});
  }
  if (state != Output::open) output_.queue.round(*plan_.byte_size);
  if (state == Output::finishing && states_.input() >= Input::settling) {
    states_.take(OutputEvent::shut);
  }
  if (undelivered_bits() == 0) states_.take(OutputEvent::drained);
}

/// The most that the peer may have outstanding. It is whole bytes, as is each ALL: ITS forgets what
/// is left over, and would run out while we counted on it.
std::uint64_t Session::full_allocation() const noexcept {
  const Options& options = context_.options;
  const std::size_t bits =
      std::min(options.allocation_bits.value_or(SIZE_MAX), options.buffer_bits);
  const unsigned byte_size = status_.input_byte_size;
  return std::max<std::uint64_t>(bits - bits % byte_size, byte_size);
}

/// Renews the allocation once half of it can be given again.
void Session::allocate() {
  if (states_.input() > Input::dropped || input_.circuit->rules.state() != State::open) return;
  const Allocation held = *input_.circuit->rules.allocation();
  const std::uint64_t free_bits = context_.options.buffer_bits - input_.queue.size();
  const std::uint64_t wanted =
      std::min(full_allocation(), free_bits - free_bits % status_.input_byte_size);
  const bool lacks_messages = wanted != 0 && held.messages <= allocated_messages / 4;
  if (2 * (wanted - held.bits) < full_allocation() && !lacks_messages) return;
  const ncp::Command all{.op = ncp::Opcode::all,
                         .link = *input_.circuit->rules.link(),
                         .messages = static_cast<std::uint32_t>(allocated_messages - held.messages),
                         .bits = static_cast<std::uint32_t>(wanted - held.bits)};
  // This ALL does not restart the wait: input that is only dropped must not keep a released session
  // alive.
  if (holder_ == Holder::nobody) {
    peer_->send_command(all);
  } else {
    send_command(all);
  }
}

/// How much of the queue can go in the next message. Data may go once our STR has arrived, and the
/// last message on the link has its reply.
std::size_t Session::sendable_bits(const Half& half) const noexcept {
  const Circuit* circuit = half.circuit.get();
  if (half.queue.size() == 0 || circuit == nullptr || circuit->side != Side::sender ||
      circuit->rules.state() != State::open || circuit->rules.is_starved() || is_ending() ||
      !peer_->outbox.is_done(*half.command) ||
      peer_->outbox.on_link(*circuit->rules.link()) != nullptr) {
    return 0;
  }
  const auto bits = static_cast<std::size_t>(
      std::min<std::uint64_t>(std::min(context_.imp.most_data_bits(), half.queue.size()),
                              circuit->rules.allocation()->bits));
  return bits - bits % *circuit->rules.byte_size();
}

void Session::ask_for_turn() {
  if (has_turn_ || sendable_bits(was_opened() ? output_ : contact_) == 0) return;
  has_turn_ = true;
  peer_->give_turn(id, !was_opened());
}

void Session::take_turn() {
  has_turn_ = false;
  Half& half = was_opened() ? output_ : contact_;
  const std::size_t count = sendable_bits(half);
  if (count == 0) return;
  if (was_opened()) bits_in_flight_ = count;
  peer_->outbox.add_data(half.circuit, half.queue.pop(count));
  context_.changed.push(change);
}

void Session::receive_command(const ncp::Command& command) {
  using enum ncp::Opcode;
  status_.sender_interrupts += command.op == ins ? 1 : 0;
  status_.receiver_interrupts += command.op == inr ? 1 : 0;
  owes_ras_ |=
      command.op == rap && output_.circuit && output_.circuit->rules.link() == command.link;
  // Only a request, a CLS or an RAR is progress. Other commands can come again and again, and must
  // not put off a deadline.
  if (sockets_of(command) || command.op == rar) restart_wait();
}

void Session::receive_data(const Circuit& circuit, BitView data) {
  wake();
  if (&circuit == contact_.circuit.get()) {
    restart_wait();
    return contact_.queue.push(data);
  }
  // What follows a fault must not pass for the rest of the stream.
  if (states_.input() == Input::lost || data.empty()) return;
  status_.received_bits += data.bit_count();
  if (holder_ != Holder::nobody) {
    input_.queue.push(data);
    restart_wait();
  }
  states_.take(InputEvent::data);
  // Data after a CLS means that the stream was closed before its sender had finished.
  if (states_.input() == Input::lost) fail(Failure::misplaced_data);
}

void Session::suspect_last_bits() {
  if (!was_opened() || is_ending() || std::exchange(status_.may_lack_bits, true)) return;
  context_.report(Severity::warning, peer_->address,
                  "sent an odd number of 36-bit words, so the last 4 bits of word " +
                      std::to_string(status_.received_bits / 36) +
                      " are in doubt, and so are those of any later such message; " +
                      std::string(ncp::lost_last_bits_remedy));
}

std::size_t Session::undelivered_bits() const noexcept {
  return output_.queue.size() + bits_in_flight_;
}

std::size_t Session::room() const noexcept {
  return states_.output() == Output::open ? context_.options.buffer_bits - output_.queue.size() : 0;
}

bool Session::is_starved() const noexcept {
  return was_opened() && states_.output() < Output::closing && output_.queue.size() != 0 &&
         bits_in_flight_ == 0 && output_.circuit->rules.is_starved();
}

Status Session::status() const {
  Status status = status_;
  status.peer = peer_->address;
  status.was_opened = was_opened();
  status.is_over = is_over();
  status.first_socket = plan_.first_socket;
  status.output_byte_size = plan_.byte_size.value_or(0);
  status.readable_bits = input_.queue.size();
  status.writable_bits = room();
  status.is_input_ended = was_opened() && states_.input() == Input::whole;
  // A session that has no output reports it as ended only once the session has opened or failed,
  // since `net::Host` takes an earlier end for a failure to open.
  status.is_output_ended = states_.output() == Output::whole ? was_opened() || is_ending()
                                                             : states_.output() != Output::open;
  status.undelivered_bits = undelivered_bits();
  return status;
}

std::size_t Session::write(BitView data) {
  data = data.first(room());
  output_.queue.push(data);
  status_.written_bits += data.bit_count();
  ask_for_turn();
  if (starvation_ == Starvation::none && is_starved()) wake();
  return data.bit_count();
}

BitString Session::read(std::size_t most_bits) {
  wake();
  return input_.queue.pop(most_bits);
}

bool Session::interrupt(Side ours) {
  const Circuit* circuit = (ours == Side::sender ? output_ : input_).circuit.get();
  if (circuit == nullptr || circuit->rules.state() != State::open || is_ending()) return false;
  peer_->send_command({.op = ours == Side::sender ? ncp::Opcode::ins : ncp::Opcode::inr,
                       .link = *circuit->rules.link()});
  return true;
}

void Session::check_invariants() const {
  assert(status_.failure == Failure::none || is_ending());
  assert(input_.queue.size() <= context_.options.buffer_bits);
  assert(holder_ != Holder::nobody || input_.queue.size() == 0);
  assert(!contact_.circuit || (states_.opening() == Opening::contacting && !is_ending()));
  // No part passes for the whole.
  assert(states_.output() < Output::closing || states_.output() == Output::lost ||
         undelivered_bits() == 0);
  assert(!is_over() || (states_.input() >= Input::whole && states_.output() >= Output::whole));
  assert(was_opened() || (status_.received_bits == 0 && bits_in_flight_ == 0));
}

}  // namespace imp::host
