// How a session ends: by its user's wish, the peer's CLSs, the peer's silence, or a failure.
#include <algorithm>

#include "session.hpp"

namespace imp::host {
namespace {

bool awaits_cls(const Switchboard::Handle& circuit) noexcept {
  return circuit && !circuit->is_over() && circuit->we_closed();
}

bool awaits_rar(const Switchboard::Handle& circuit) noexcept {
  return circuit && circuit->rules.state() == State::resyncing;
}

}  // namespace

void Session::shut_output() {
  states_.take(OutputEvent::shut);
  wake();
}

void Session::finish(Time quiet) {
  states_.take(OutputEvent::finish);
  quiet_ = quiet;
  restart_wait();
  wake();
}

void Session::abort() {
  states_.take(InputEvent::we_break_off);
  states_.end(undelivered_bits() == 0 ? Ending::aborted : Ending::broken);
  wake();
}

void Session::cut() {
  states_.take(InputEvent::we_break_off);
  states_.end(Ending::broken);
  wake();
}

void Session::release() {
  if (!was_opened() && output_.queue.size() == 0) abort();
  shut_output();
  holder_ = Holder::nobody;
  states_.take(InputEvent::released);
  if (states_.input() == Input::dropping && input_.queue.size() != 0) {
    states_.take(InputEvent::data);
  }
  input_.queue = {};
  restart_wait();
}

void Session::fail(Failure failure) {
  wake();
  if (failure == Failure::peer_reset && survive_reset()) return;
  // The peer's CLS may have come in the same message as the cause of this.
  if (was_opened()) take_peers_closes();
  const bool is_input_whole = states_.input() == Input::settling || states_.input() == Input::whole;
  if (is_input_whole && states_.output() == Output::whole) return states_.take(InputEvent::settled);
  if (!is_ending()) status_.failure = failure;
  states_.end(Ending::broken);
}

void Session::lose_input(Failure failure) {
  states_.take(InputEvent::unusable_data);
  fail(failure);
}

void Session::receive_denial(const Circuit& circuit) {
  for (Half* half : {&input_, &output_}) half->is_denied |= half->circuit.get() == &circuit;
  fail(Failure::forgotten);
}

void Session::take_peers_closes() {
  if (input_.circuit && input_.circuit->peer_closed() && states_.input() < Input::settling) {
    states_.take(InputEvent::peer_closes);
    input_.command.reset();
  }
  if (output_.circuit && output_.circuit->peer_closed()) {
    // Data whose RFNM has not come ahead of the CLS may have reached a closed connection.
    states_.take(undelivered_bits() == 0 ? OutputEvent::peer_closes
                                         : OutputEvent::peer_closes_early);
  }
}

void Session::follow_circuits() {
  take_peers_closes();
  if (states_.input() == Input::settling && input_.command &&
      peer_->outbox.is_done(*input_.command)) {
    states_.take(InputEvent::settled);
  }
  if ((states_.input() < Input::settling && input_.circuit->is_over()) ||
      (states_.output() < Output::whole && output_.circuit->is_over())) {
    fail(Failure::forgotten);
  }
}

/// When a wait for an allocation is reported, or given up. A user may wait as long as it likes, and
/// is only told. A released session has nobody who could end its wait, so that times out.
Time Session::starvation_deadline() const noexcept {
  if (starvation_ == Starvation::none || is_ending()) return never;
  const Options& options = context_.options;
  return wait_.end(
      std::min(starvation_ == Starvation::begun ? options.probe_after.value_or(never) : never,
               holder_ == Holder::nobody ? options.reply_timeout : never));
}

void Session::watch_allocation() {
  if (!is_starved()) {
    starvation_ = Starvation::none;
  } else if (starvation_ == Starvation::none) {
    starvation_ = Starvation::begun;
    restart_wait();
  }
  if (context_.now < starvation_deadline()) return;
  const std::string rest = std::to_string(output_.queue.size()) + " bits";
  if (holder_ == Holder::nobody && context_.now >= wait_.end(context_.options.reply_timeout)) {
    context_.report(Severity::warning, peer_->address,
                    "never allocated room for the last " + rest + " of a closed session");
    return fail(Failure::no_answer);
  }
  context_.report(Severity::note, "waiting for host " + to_string(peer_->address) +
                                      " to allocate room for " + rest + "; it may not be reading");
  starvation_ = Starvation::reported;
}

/// When the peer will have been silent for as long as `finish` allows. It does not count as silent
/// while our unread input holds back its allocation, or before all our output is delivered.
Time Session::end_of_quiet() const noexcept {
  if (quiet_ == never || !was_opened() || states_.input() != Input::open ||
      (states_.output() < Output::closing && undelivered_bits() != 0) ||
      input_.circuit->rules.state() != State::open ||
      2 * input_.circuit->rules.allocation()->bits < full_allocation()) {
    return never;
  }
  return wait_.end(quiet_);
}

/// Closes a half when the peer is silent. A stalled IMP looks just like an idle peer, so the
/// silence counts only once an empty ALL has got through, and the peer has then had as long again
/// as that took.
void Session::watch_silence() {
  const Time now = context_.now;
  if (now < end_of_quiet()) return silence_check_.reset();
  if (!silence_check_) {
    const ncp::Command all{.op = ncp::Opcode::all, .link = *input_.circuit->rules.link()};
    silence_check_ = {peer_->send_command(all, id), now};
  }
  if (silence_check_->confirmed_at == never && peer_->outbox.is_done(silence_check_->command)) {
    silence_check_->confirmed_at = after(now, now - silence_check_->asked);
  }
  if (now < silence_check_->confirmed_at) return;
  status_.has_met_silence = true;
  if (states_.output() == Output::finishing) {
    states_.take(OutputEvent::shut);
    states_.take(OutputEvent::drained);
  } else {
    states_.take(InputEvent::we_close);
  }
  restart_wait();
}

Time Session::answer_deadline() const noexcept {
  const bool awaits = awaits_cls(input_.circuit) || awaits_cls(output_.circuit) ||
                      (awaits_rar(output_.circuit) && !is_ending());
  return awaits ? wait_.end(context_.options.timeout) : never;
}

void Session::watch_answers() {
  if (context_.now < answer_deadline()) return;
  if (!is_ending()) {
    context_.report(Severity::warning, peer_->address,
                    awaits_rar(output_.circuit) ? "did not answer our RAS"
                                                : "did not answer our CLS, so data may be missing");
  }
  fail(Failure::no_answer);
  for (Half* half : {&input_, &output_}) {
    if (!awaits_cls(half->circuit)) continue;
    const auto circuit = std::exchange(half->circuit, nullptr);
    if (half->is_denied) {
      peer_->drop(*circuit);
    } else {
      peer_->stop_awaiting(*circuit);
    }
  }
}

/// Whether a lone output that was cut while opening must wait for the peer's RTS before it closes.
/// The peer may have our STR, and take the connection for open. Only its RTS tells the link,
/// without which the break cannot be marked.
bool Session::awaits_link_to_mark() const noexcept {
  return states_.ending() == Ending::broken && status_.failure == Failure::none &&
         !plan_.uses_icp && output_.circuit && output_.circuit->rules.state() == State::str_sent;
}

void Session::close_halves() {
  if (is_ending()) {
    if (contact_.circuit) peer_->dispose_of(std::exchange(contact_.circuit, nullptr));
    // The input's mark goes first, since the output may have no link to mark yet.
    close(input_, states_.input() == Input::lost);
    if (!awaits_link_to_mark() || context_.now >= opening_deadline()) {
      close(output_, states_.output() == Output::lost);
    }
    return;
  }
  if (!was_opened()) return;
  if (states_.output() >= Output::closing) {
    close(output_, states_.output() == Output::lost);
    // A released session closes its input only now, since many hosts drop both halves at the first
    // CLS.
    if (holder_ == Holder::nobody) states_.take(InputEvent::we_close);
  }
  if (states_.input() < Input::closing) return;
  const auto cls = close(input_, states_.input() == Input::lost);
  if (states_.input() == Input::settling && !input_.command) {
    input_.command = cls ? *cls : send_command({ncp::Opcode::nop});
  }
}

std::optional<Ticket> Session::close(const Half& half, bool is_lost) {
  if (!half.circuit) return std::nullopt;
  const bool is_refused = half.circuit->peer_closed() && !half.circuit->rules.was_opened();
  const bool marks =
      is_lost && states_.ending() != Ending::aborted && !half.is_denied && !is_refused;
  const auto cls = peer_->close(*half.circuit, marks ? Closing::marked : Closing::plain, id);
  if (cls) wait_.restart_after(context_.now, *cls);
  return cls;
}

bool Session::is_over() const noexcept {
  const auto has_ended = [](const Half& half) { return !half.circuit || half.circuit->is_over(); };
  return states_.input() >= Input::whole && states_.output() >= Output::whole &&
         has_ended(contact_) && has_ended(input_) && has_ended(output_);
}

Time Session::next_deadline() const noexcept {
  if (!was_opened() && !is_ending()) return std::min(opening_deadline(), byte_size_deadline_);
  return std::min({answer_deadline(), starvation_deadline(),
                   silence_check_ && !is_ending() ? silence_check_->confirmed_at : end_of_quiet(),
                   awaits_link_to_mark() ? opening_deadline() : never});
}

}  // namespace imp::host
