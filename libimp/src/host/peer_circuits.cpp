// The part of `Peer` that hands out links and closes circuits. A circuit stays on the switchboard,
// and so keeps its link and its sockets, until the peer has confirmed its end.
#include <algorithm>

#include "peer.hpp"
#include "session.hpp"

namespace imp::host {

std::optional<std::uint8_t> Peer::find_link(SessionId session, bool goes_first) {
  const auto link = board.free_link(stray_links_);
  if (!link && std::ranges::find(link_waiters_, session) == link_waiters_.end()) {
    link_waiters_.insert(goes_first ? link_waiters_.begin() : link_waiters_.end(), session);
    wake();
  }
  return link;
}

void Peer::hand_out_links() {
  for (const SessionId id : std::exchange(socket_waiters_, {})) {
    if (Session* session = context_.find(id)) session->wake();
  }
  std::erase_if(link_waiters_, [this](SessionId session) { return !sessions_.contains(session); });
  if (link_waiters_.empty()) return;
  if (board.free_link(stray_links_)) {
    for (const SessionId session : std::exchange(link_waiters_, {})) context_.find(session)->wake();
    return;
  }
  // No link is free. Only an RST frees those whose end the peer never confirmed, but it ends every
  // connection, so it is sent only when none is in use.
  const bool is_any_in_use = std::ranges::any_of(
      board.circuits(), [](const auto& one) { return one.second->owner.has_value(); });
  if (!is_any_in_use && unowned_.empty() && !is_resetting()) reset();
}

bool Peer::awaits_reply(const Circuit& circuit) const noexcept {
  const auto link = circuit.rules.link();
  const Outbox::Pending* pending = link ? outbox.on_link(*link) : nullptr;
  return pending != nullptr && pending->circuit.get() == &circuit;
}

/// The NXS or NXR that marks a break of this circuit. A mark names a link, so there is none for a
/// circuit that has no link yet, or has lost it.
std::optional<ncp::Command> Peer::mark_for(const Circuit& circuit) const {
  const auto link = circuit.rules.link();
  if (!link || !circuit.rules.has_asked(circuit.side) ||
      board.on_link(circuit.side, *link).get() != &circuit) {
    return std::nullopt;
  }
  return ncp::Command{.op = circuit.side == Side::sender ? ncp::Opcode::nxs : ncp::Opcode::nxr,
                      .link = *link};
}

std::optional<Ticket> Peer::close(const Circuit& circuit, Closing closing,
                                  std::optional<SessionId> requester) {
  if (circuit.is_over() || circuit.we_closed() || awaits_reply(circuit)) return std::nullopt;
  if (const auto mark = mark_for(circuit); mark && closing == Closing::marked) send_command(*mark);
  return send_command(circuit.closing(), requester);
}

void Peer::dispose_of(const Switchboard::Handle& circuit) {
  circuit->owner.reset();
  std::erase_if(unowned_, [&circuit](const UnownedCircuit& one) { return one.circuit == circuit; });
  UnownedCircuit unowned{circuit, UnownedCircuit::Stage::unwanted, start_wait()};
  if (review(unowned)) unowned_.push_back(std::move(unowned));
  wake();
}

void Peer::stop_awaiting(Circuit& circuit) {
  circuit.owner.reset();
  wake();
  const auto link = circuit.rules.link();
  const bool has_our_link = link && circuit.side == Side::receiver;
  if (has_our_link) {
    // A host that obeyed a mark has dropped the connection, and sends no CLS. It says that it has
    // no such connection if it gets an ALL, which then frees the link.
    if (circuit.rules.was_opened()) send_command({.op = ncp::Opcode::all, .link = *link});
  } else if (!mark_for(circuit)) {
    drop(circuit);  // No data can have passed, or can pass.
  }
}

void Peer::drop(Circuit& circuit) {
  if (circuit.is_over()) return;
  late_closes_ += circuit.we_closed() ? 1 : 0;
  board.abandon(circuit);
  wake();
}

bool Peer::review(UnownedCircuit& unowned) {
  using enum UnownedCircuit::Stage;
  Circuit& circuit = *unowned.circuit;
  if (circuit.owner) return false;
  unowned.wait.update(context_.now);
  const bool is_late = context_.now >= unowned.wait.end(context_.options.timeout);
  if (unowned.stage == awaits_session) {
    const Session* session = context_.owner_of_socket(circuit.our_socket());
    if (is_late || circuit.peer_closed() || session == nullptr || session->is_ending()) {
      unowned.stage = unwanted;
    }
  }
  if (unowned.stage == unwanted) {
    if (const auto cls = close(circuit, Closing::plain)) {
      unowned.wait.restart_after(context_.now, *cls);
    }
    if (circuit.we_closed()) unowned.stage = awaits_cls;
  } else if (unowned.stage == awaits_cls && is_late && !circuit.is_over()) {
    stop_awaiting(circuit);
    return false;
  }
  return !circuit.is_over();
}

}  // namespace imp::host
