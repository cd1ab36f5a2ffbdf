// Hands the IMP's messages to the peers, and keeps the tables of peers, sessions and listeners.
#include "core.hpp"

#include <algorithm>

#include "imp/message/names.hpp"
#include "refuse.hpp"

namespace imp::host {
namespace {

using Holder = Session::Holder;

/// The well-known sockets all lie below this.
constexpr std::uint32_t lowest_socket = 1024;

std::uint32_t first_socket_for(const Options& options) {
  constexpr std::uint32_t starts = 4093;  // A prime, so that it does not go in step with the link.
  return lowest_socket + options.seed.value_or(0) % starts * sockets_per_session;
}

}  // namespace

Host::Core::Core(const Options& options)
    : context(options), next_socket_(first_socket_for(options)) {
  if (options.buffer_bits < 1024 || options.buffer_bits > max_allocation.bits) {
    refuse("buffer_bits is out of range");
  }
  if (options.allocation_bits == 0U) refuse("allocation_bits must be at least 1");
}

void Host::Core::take(const Record& record) {
  using Event = ImpSide::Event;
  if (record.ready) return take(*record.ready ? Event::line_up : Event::line_down);
  const Decoded decoded = decode(record, {.leader_padding = context.options.leader_padding});
  if (record.damage != Damage::none || !decoded.leader) return take(Event::damage);
  const Leader& leader = *decoded.leader;
  if (leader.type == MessageType::interface_reset) return take(Event::reset);
  if (leader.type == MessageType::leader_error) {
    context.report(Severity::warning,
                   "the IMP found an error in a leader of ours: " +
                       std::string(subtype_name(leader, Direction::to_host, Era::of_1973)));
  }
  // Messages from the IMP's fake hosts, and on other protocols' links, are not NCP's. They only
  // show that the IMP is up.
  const bool is_text = leader.type == MessageType::regular;
  if ((!is_text && !is_final_reply(leader.type)) || leader.link > last_link ||
      (is_text && leader.address.is_fake())) {
    return take(Event::line_up);
  }
  take(Event::traffic);
  const auto peer = find_peer(leader.address);
  if (!peer) {
    context.report(Severity::warning, leader.address, "is ignored: there is no room for it");
  } else if (is_text) {
    peer->count_message(record.bits.bit_count(), leader.link == ncp::control_link);
    receive_text(*peer, decoded);
  } else {
    peer->receive_reply(leader);
  }
}

void Host::Core::take(ImpSide::Event event) {
  const bool was_heard = context.imp.is_heard();
  const ImpSide::Effect effect = context.imp.take(event);
  // How long a reply may take depends on whether the IMP has been heard.
  if (!effect.has_lost && !effect.has_restarted && context.imp.is_heard() == was_heard) return;
  for (const auto& [address, peer] : peers_) peer->take(effect);
}

void Host::Core::receive_text(Peer& peer, const Decoded& decoded) {
  const Leader& leader = *decoded.leader;
  const bool is_control = leader.link == ncp::control_link;
  const bool is_cut = decoded.missing_bits != 0;
  if (!decoded.ncp || is_cut || (is_control && !decoded.has_commands())) {
    context.report(Severity::warning, peer.address,
                   "sent a message on link " + std::to_string(leader.link) +
                       (is_cut ? " that is " + std::to_string(decoded.missing_bits) +
                                     " bits short of its count"
                               : " with no sound NCP header; a leader padding may be wrong"));
    peer.receive_unusable(leader.link, is_cut ? Failure::cut_message : Failure::broken_rules);
    if (!is_control || !decoded.has_commands()) return;
  }
  if (is_control) return receive_commands(peer, decoded.ncp->data);
  peer.receive_data(leader, *decoded.ncp,
                    decoded.boundary == Boundary::padding ? Padding::hardware : Padding::none);
}

void Host::Core::receive_commands(Peer& peer, BitView data) {
  // A host sends a lone NOP to probe a peer that it has connections with. If we know of none, they
  // are from before our start, and need an RST.
  if (data.bit_count() == 8 && data.count_ones() == 0) peer.make_ready();
  ncp::CommandReader reader(data);
  while (const auto command = reader.next()) {
    if (const auto request = peer.receive_command(*command)) receive_request(peer, *request);
  }
  if (!reader.error()) return;
  const bool is_cut = reader.error() == Errc::cut_short;
  peer.send_error(is_cut ? 2 : 1, data.after_bytes(reader.offset()),
                  is_cut ? "a part of a command" : "an unknown command");
}

void Host::Core::receive_request(const Peer& peer, const Circuit& circuit) {
  if (Session* session = context.owner_of_socket(circuit.our_socket())) session->wake();
  const auto found = listeners_.find(circuit.our_socket());
  if (found == listeners_.end()) return;
  Listener& listener = found->second;
  if (listener.callers.size() >= listener.options.backlog ||
      sessions_.size() >= context.options.max_sessions) {
    return context.report(Severity::warning, peer.address,
                          "is refused: there is no room for another session");
  }
  Session& session = add_session(
      peer.address, {Side::sender, circuit.sockets, true, listener.options.byte_size, 0},
      Holder::listener);
  listener.callers.insert(session.id);
  session.review();
}

std::optional<BitString> Host::Core::next_message() {
  if (context.imp.is_down()) return std::nullopt;
  if (auto nop = context.imp.next_nop()) return nop;
  while (Peer* peer = context.senders.pop()) {
    if (auto message = peer->next_message()) return message;
  }
  return std::nullopt;
}

void Host::Core::advance() {
  context.peer_agenda.wake_due(context.now);
  context.session_agenda.wake_due(context.now);
  review_woken();
}

void Host::Core::review_woken() {
  for (;;) {
    if (Peer* peer = context.peer_agenda.next_woken()) {
      peer->review();
    } else if (Session* session = context.session_agenda.next_woken()) {
      review(*session);
    } else {
      return;
    }
  }
}

void Host::Core::review(Session& session) {
  session.review();
  if (session.holder() == Holder::listener && !session.was_opened() && session.is_ending()) {
    const Status status = session.status();
    context.report(
        Severity::warning, status.peer,
        "called, and its session did not open: " + std::string(describe(status.failure)));
    listeners_.at(session.plan().sockets.send).callers.erase(session.id);
    session.release();
  }
  if (session.holder() != Holder::nobody) {
    context.changed.push(session.change);
  } else if (session.is_over()) {
    sessions_.erase(SessionId(session.id));
  }
}

Session& Host::Core::add_session(HostAddress address, Session::Plan plan, Holder holder) {
  const bool has_room = sessions_.size() < context.options.max_sessions;
  auto peer = find_peer(address);
  const Failure failure = !context.imp.can_address(address) ? Failure::unreachable
                          : !peer || !has_room              ? Failure::no_room
                                                            : Failure::none;
  if (!peer) peer = std::make_shared<Peer>(address, context);
  plan.first_socket = free_sockets();
  if (plan.uses_icp && plan.side == Side::receiver) plan.sockets.receive = plan.first_socket;
  const SessionId id{++last_number_};
  Session& session =
      sessions_.try_emplace(id, id, std::move(peer), context, plan, holder).first->second;
  if (failure != Failure::none) session.fail(failure);
  return session;
}

/// Returns the first of a row of unused sockets. Rows are used in turn, as links are, so that a
/// late command finds no new connection.
std::uint32_t Host::Core::free_sockets() {
  for (;;) {
    const std::uint32_t first = std::max(next_socket_, lowest_socket);
    next_socket_ = first + sockets_per_session;
    const auto listener = listeners_.lower_bound(first);
    if (context.owner_of_socket(first) == nullptr &&
        (listener == listeners_.end() || listener->first - first >= sockets_per_session)) {
      return first;
    }
  }
}

std::shared_ptr<Peer> Host::Core::find_peer(HostAddress address) {
  if (const auto found = peers_.find(address); found != peers_.end()) return found->second;
  if (peers_.size() == max_peers && context.busy_peers < max_peers) {
    std::erase_if(peers_, [](const auto& one) {
      return one.second.use_count() == 1 && one.second->is_idle();
    });
  }
  if (peers_.size() == max_peers || !context.imp.can_address(address)) return nullptr;
  return peers_[address] = std::make_shared<Peer>(address, context);
}

Session& Host::Core::session(SessionId id) const {
  Session* found = context.find(id);
  if (found == nullptr || found->holder() == Holder::nobody) {
    throw std::out_of_range("the session has been closed");
  }
  return *found;
}

void Host::Core::listen(std::uint32_t socket, const ListenOptions& options) {
  listeners_[socket].options = options;
}

void Host::Core::stop_listening(std::uint32_t socket) {
  const auto listener = listeners_.extract(socket);
  if (!listener) return;
  // Nobody has served these callers. A plain close would look like an empty answer, so cut them.
  for (const SessionId id : listener.mapped().callers) {
    session(id).cut();
    session(id).release();
  }
}

std::optional<SessionId> Host::Core::accept(std::uint32_t socket) {
  const auto listener = listeners_.find(socket);
  if (listener == listeners_.end()) return std::nullopt;
  auto& callers = listener->second.callers;
  const auto first =
      std::ranges::find_if(callers, [this](SessionId id) { return session(id).was_opened(); });
  if (first == callers.end()) return std::nullopt;
  session(*first).accept();
  return callers.extract(first).value();
}

void Host::Core::end_all(void (Session::*end)()) {
  while (!listeners_.empty()) stop_listening(listeners_.begin()->first);
  for (auto& [id, session] : sessions_) (session.*end)();
}

std::uint64_t Host::Core::ping(HostAddress address) {
  if (unread_pings_ == max_peers) throw Error(Errc::too_long, "4096 echoes are under way");
  ++unread_pings_;
  const std::uint64_t number = ++last_number_;
  if (const auto peer = find_peer(address)) {
    peer->ping(number);
  } else {
    context.echoes.push_back(
        {number, address,
         context.imp.can_address(address) ? Failure::no_room : Failure::unreachable});
  }
  return number;
}

std::optional<Echo> Host::Core::next_echo() {
  if (context.echoes.empty()) return std::nullopt;
  const Echo echo = context.echoes.front();
  context.echoes.pop_front();
  --unread_pings_;
  return echo;
}

}  // namespace imp::host
