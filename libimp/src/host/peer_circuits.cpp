// Links and closing. A circuit stays on the switchboard, and so keeps its link and its sockets,
// until the peer has confirmed its end.
#include <algorithm>

#include "peer.hpp"
#include "session.hpp"

namespace imp::host {

std::optional<std::uint8_t> Peer::find_link(SessionId session, bool goes_first) {
  const auto link = board.free_link(stray_links_);
  if (!link && std::ranges::find(link_turns_, session) == link_turns_.end()) {
    link_turns_.insert(goes_first ? link_turns_.begin() : link_turns_.end(), session);
    wake();
  }
  return link;
}

void Peer::hand_out_links() {
  for (const SessionId id : std::exchange(socket_waiters_, {})) {
    if (Session* session = common_.find(id)) session->wake();
  }
  std::erase_if(link_turns_, [this](SessionId session) { return !sessions_.contains(session); });
  if (link_turns_.empty()) return;
  if (board.free_link(stray_links_)) {
    for (const SessionId session : std::exchange(link_turns_, {})) common_.find(session)->wake();
    return;
  }
  // Only an RST frees links whose ends the peer never confirmed, and it may end nothing else.
  const bool is_any_in_use = std::ranges::any_of(
      board.circuits(), [](const auto& one) { return one.second->owner.has_value(); });
  if (!is_any_in_use && orphans_.empty() && !is_resetting()) reset();
}

bool Peer::awaits_reply(const Circuit& circuit) const noexcept {
  const auto link = circuit.rules.link();
  const Outbox::Flight* flight = link ? outbox.on_link(*link) : nullptr;
  return flight != nullptr && flight->circuit.get() == &circuit;
}

/// A mark names a link, so there is none for a circuit that has not got one, or has lost it.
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
                                  std::optional<SessionId> speaker) {
  if (circuit.is_over() || circuit.we_closed() || awaits_reply(circuit)) return std::nullopt;
  if (const auto mark = mark_for(circuit); mark && closing == Closing::marked) say(*mark);
  return say(circuit.closing(), speaker);
}

void Peer::dispose_of(const Switchboard::Handle& circuit) {
  circuit->owner.reset();
  std::erase_if(orphans_, [&circuit](const Orphan& one) { return one.circuit == circuit; });
  Orphan orphan{circuit, Orphan::Stage::unwanted, start_wait()};
  if (review(orphan)) orphans_.push_back(std::move(orphan));
  wake();
}

void Peer::stop_awaiting(Circuit& circuit) {
  circuit.owner.reset();
  wake();
  const auto link = circuit.rules.link();
  const bool has_our_link = link && circuit.side == Side::receiver;
  if (has_our_link) {
    // A host that obeyed a mark has nothing left to close, and says so if it gets an ALL.
    if (circuit.rules.was_opened()) say({.op = ncp::Opcode::all, .link = *link});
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

bool Peer::review(Orphan& orphan) {
  using enum Orphan::Stage;
  Circuit& circuit = *orphan.circuit;
  if (circuit.owner) return false;
  orphan.wait.update(common_.now);
  const bool is_late = common_.now >= orphan.wait.end(common_.options.timeout);
  if (orphan.stage == awaits_session) {
    const Session* session = common_.owner_of_socket(circuit.our_socket());
    if (is_late || circuit.peer_closed() || session == nullptr || session->is_ending()) {
      orphan.stage = unwanted;
    }
  }
  if (orphan.stage == unwanted) {
    if (const auto cls = close(circuit, Closing::plain)) {
      orphan.wait.restart_after(common_.now, *cls);
    }
    if (circuit.we_closed()) orphan.stage = awaits_cls;
  } else if (orphan.stage == awaits_cls && is_late && !circuit.is_over()) {
    stop_awaiting(circuit);
    return false;
  }
  return !circuit.is_over();
}

}  // namespace imp::host
