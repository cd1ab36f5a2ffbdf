#include "imp/host/host.hpp"

#include <algorithm>
#include <set>

#include "imp/host/icp.hpp"
#include "imp/message/decode.hpp"
#include "imp/message/names.hpp"
#include "refuse.hpp"
#include "session.hpp"

namespace imp::host {
namespace {

constexpr unsigned greeting_nops = 3;
/// ICP and FTP reckon up to U+5 from a session's first socket. Well-known ones lie below all these.
constexpr std::uint32_t sockets_per_session = 8;
constexpr std::uint32_t lowest_socket = 1024;
/// An IMP that has taken a message before its greeting answers it sooner than this.
constexpr Time greeting_delay = std::chrono::seconds(2);

void check_byte_size(unsigned bits) {
  if (bits < 1 || bits > 255) refuse("a byte has 1 to 255 bits, not " + std::to_string(bits));
}

void check_gender(std::uint32_t socket, Side side) {
  if ((socket % 2 != 0) == (side == Side::sender)) return;
  refuse("socket " + std::to_string(socket) +
         (side == Side::sender ? " is even; one that sends, as a service's does, is odd"
                               : " is odd; one that receives is even"));
}

}  // namespace

class Host::Core {
 public:
  explicit Core(const Options& own) : common{own} {
    if (own.text_bits < 512 || own.text_bits > max_text_bits) refuse("text_bits is out of range");
    if (own.buffer_bits < 1024 || own.buffer_bits > max_allocation.bits) {
      refuse("buffer_bits is out of range");
    }
    if (own.leader_padding > (is_long() ? max_leader_padding : 0)) {
      refuse("leader_padding needs long leaders, and is at most 15");
    }
    const std::size_t start = Leader{own.leader_format}.text_start(own.leader_padding);
    const std::size_t end = start + own.text_bits;
    most_data_bits_ = end - end % own.word_size.bits() - start - ncp::header_bits;
  }

  void take(Time now, const Record& record) {
    if (record.ready) {
      // An IMP that comes back has forgotten our leaders, and may send no reset.
      if (*record.ready && has_lost_imp_) greet(now);
      has_lost_imp_ |= !*record.ready && common.has_heard_imp;
      if (!*record.ready) lose_link(now);
      common.has_heard_imp = *record.ready;
      return;
    }
    common.has_heard_imp = true;
    if (has_lost_imp_) greet(now);
    const Decoded decoded = decode(record, {.leader_padding = common.options.leader_padding});
    if (record.damage != Damage::none || !decoded.leader) return lose_link(now);
    const Leader& leader = *decoded.leader;
    if (leader.type == MessageType::interface_reset) {
      greet(now);
      return lose_link(now);
    }
    const bool is_text = leader.type == MessageType::regular;
    if (leader.type == MessageType::leader_error) {
      common.warn("the IMP found an error in a leader of ours: " +
                  std::string(subtype_name(leader, Direction::to_host, Era::of_1973)));
    }
    // The IMP's own hosts, and other protocols' links, are none of NCP's business.
    if ((!is_text && !is_final_reply(leader.type)) || leader.link > last_link ||
        (is_text && leader.address.is_fake())) {
      return;
    }
    is_in_use_ = true;
    const auto peer = find_peer(leader.address);
    if (!peer) return common.warn(leader.address, "is ignored: there is no room for it");
    if (is_text) {
      hear_text(now, peer, decoded);
    } else {
      peer->hear_reply(now, leader);
    }
  }

  std::optional<BitString> next_message(Time now) {
    if (has_lost_imp_) return std::nullopt;
    if (nops_left_ != 0) {
      --nops_left_;
      const auto padding = static_cast<std::uint8_t>(common.options.leader_padding);
      return compose({.type = MessageType::nop, .subtype = padding}, {});
    }
    for (const auto& [address, peer] : peers) {
      if (const auto text = peer->next_text(now)) {
        return compose({.address = address, .link = text->link}, text->bits);
      }
    }
    auto turn = sessions.upper_bound(last_sender_);
    for (std::size_t tried = 0; tried < sessions.size(); ++tried, ++turn) {
      if (turn == sessions.end()) turn = sessions.begin();
      if (const auto text = turn->second.next_text(now, most_data_bits_)) {
        last_sender_ = turn->first;
        changed.insert(turn->first);
        return compose({.address = turn->second.peer().address, .link = text->link}, text->bits);
      }
    }
    return std::nullopt;
  }

  void review(Time now) {
    for (const auto& [address, peer] : peers) {
      peer->review(now);
      spread_failure(*peer);
    }
    for (auto at = sessions.begin(); at != sessions.end();) {
      Session& session = at->second;
      session.review(now);
      changed.insert(at->first);
      if (session.waits_at && !session.was_opened() && session.is_ending()) {
        if (const Failure failure = session.status().failure; failure != Failure::none) {
          common.warn(session.peer().address,
                      "called, and its session did not open: " + std::string(describe(failure)));
        }
        session.release();
      }
      const bool is_gone = session.is_released() && session.is_over();
      if (is_gone) changed.erase(at->first);
      at = is_gone ? sessions.erase(at) : std::next(at);
    }
  }

  SessionId add_session(Time now, HostAddress address, Session::Plan plan) {
    const bool has_room = sessions.size() < common.options.max_sessions;
    auto peer = find_peer(address);
    const Failure failure = !can_address(address) ? Failure::unreachable
                            : !peer || !has_room  ? Failure::no_room
                                                  : Failure::none;
    if (!peer) peer = std::make_shared<Peer>(address, common);
    plan.first_socket = free_sockets();
    if (plan.uses_icp && plan.side == Side::receiver) plan.sockets.receive = plan.first_socket;
    const SessionId id{++last_number};
    Session& session =
        sessions.try_emplace(id, now, id, std::move(peer), common.options, plan).first->second;
    if (failure != Failure::none) session.fail(failure);
    session.review(now);
    return id;
  }

  /// Null if there is no room for it, or no leader.
  std::shared_ptr<Peer> find_peer(HostAddress address) {
    if (const auto found = peers.find(address); found != peers.end()) return found->second;
    if (peers.size() == max_peers) {
      std::erase_if(peers, [](const auto& one) {
        return one.second.use_count() == 1 && one.second->is_idle();
      });
    }
    if (peers.size() == max_peers || !can_address(address)) return nullptr;
    return peers[address] = std::make_shared<Peer>(address, common);
  }

  [[nodiscard]] bool can_address(HostAddress address) const noexcept {
    return is_long() || address.fits_short_leader();
  }

  Session& session(SessionId id) {
    Session& found = sessions.at(id);
    if (found.is_released()) throw std::out_of_range("the session has been closed");
    return found;
  }

  Common common;
  std::map<HostAddress, std::shared_ptr<Peer>> peers;
  std::map<SessionId, Session> sessions;
  std::map<std::uint32_t, ListenOptions> listeners;
  std::set<SessionId> changed;
  std::uint64_t last_number = 0;
  std::size_t unread_pings = 0;

 private:
  [[nodiscard]] bool is_long() const noexcept {
    return common.options.leader_format == LeaderFormat::long_form;
  }

  [[nodiscard]] BitString compose(Leader leader, BitView text) const {
    const Options& options = common.options;
    leader.format = options.leader_format;
    const std::size_t start = leader.text_start(options.leader_padding);
    const std::size_t end =
        words_for(options.word_size, start + text.bit_count()) * options.word_size.bits();
    if (leader.is_long() && !text.empty()) {
      leader.handling = 7;  // Up to eight packets.
      leader.length = static_cast<std::uint16_t>(end - start);
    }
    BitString message = build_message(leader, text, options.leader_padding);
    message.resize(end);
    return message;
  }

  void greet(Time now) {
    has_lost_imp_ = false;
    nops_left_ = greeting_nops;
    for (const auto& [address, peer] : peers) peer->doubt_until(now + greeting_delay);
  }

  /// Before the IMP has carried anything, a flap or a reset is its greeting, and loses nothing.
  void lose_link(Time now) {
    if (!std::exchange(is_in_use_, false)) return;
    for (const auto& [address, peer] : peers) {
      peer->lose_replies();
      peer->fail(now, Failure::interface_reset, true);
    }
  }

  void spread_failure(Peer& peer) {
    const Failure failure = peer.take_failure();
    if (failure == Failure::none) return;
    for (auto& [id, session] : sessions) {
      // An RST takes nothing from a session that has made no request yet.
      if (&session.peer() == &peer && (failure != Failure::peer_reset || session.has_begun())) {
        session.fail(failure);
      }
    }
  }

  Session* owner_of(const Switchboard::Handle& circuit) {
    const auto found =
        circuit && circuit->owner ? sessions.find(SessionId{*circuit->owner}) : sessions.end();
    return found == sessions.end() ? nullptr : &found->second;
  }

  void hear_text(Time now, const std::shared_ptr<Peer>& peer, const Decoded& decoded) {
    const Leader& leader = *decoded.leader;
    const bool is_control = leader.link == ncp::control_link;
    if (!decoded.ncp || decoded.missing_bits != 0 || (is_control && !decoded.has_commands())) {
      const Failure failure =
          decoded.missing_bits != 0 ? Failure::cut_message : Failure::broken_rules;
      common.warn(
          peer->address,
          "sent a message on link " + std::to_string(leader.link) +
              (decoded.missing_bits != 0
                   ? " that is " + std::to_string(decoded.missing_bits) + " bits short of its count"
                   : " with no sound NCP header; a leader padding may be wrong"));
      if (Session* session = owner_of(peer->board.on_link(Side::receiver, leader.link))) {
        session->fail(failure);
      }
      if (!is_control || !decoded.has_commands()) return;
    }
    if (is_control) return hear_commands(now, *peer, decoded.ncp->data);
    const auto taken = peer->hear_data(now, leader, *decoded.ncp);
    Session* session = owner_of(taken.circuit);
    if (session == nullptr) return;
    if (taken.verdict != Verdict::legal) return session->fail(Failure::broken_rules);
    session->hear_data(now, *taken.circuit, decoded.ncp->data);
  }

  void hear_commands(Time now, Peer& peer, BitView data) {
    ncp::CommandReader reader(data);
    while (const auto command = reader.next()) {
      const auto circuit = peer.hear(now, *command);
      spread_failure(peer);
      if (Session* session = owner_of(circuit)) {
        session->hear(*command);
      } else if (circuit && circuit->rules.state() < State::open && !circuit->deadline) {
        hear_request(now, peer, *circuit);
      }
    }
    if (!reader.error()) return;
    const bool is_cut = reader.error() == Errc::cut_short;
    peer.complain(is_cut ? 2 : 1, data.after_bytes(reader.offset()),
                  is_cut ? "a part of a command" : "an unknown command");
  }

  void hear_request(Time now, Peer& peer, Circuit& circuit) {
    const std::uint32_t socket = circuit.our_socket();
    const auto listener = listeners.find(socket);
    // The peer refuses it at this deadline, unless a session has asked for it by then.
    circuit.deadline = now + (is_in_session(socket) ? common.options.timeout : Time());
    if (listener == listeners.end()) return;
    const auto waiting = std::ranges::count_if(
        sessions, [socket](const auto& one) { return one.second.waits_at == socket; });
    if (std::cmp_greater_equal(waiting, listener->second.backlog) ||
        sessions.size() >= common.options.max_sessions) {
      return common.warn(peer.address, "is refused: there is no room for another session");
    }
    const SessionId id = add_session(
        now, peer.address, {Side::sender, circuit.sockets, true, listener->second.byte_size, 0});
    sessions.at(id).waits_at = socket;
  }

  [[nodiscard]] bool is_in_session(std::uint32_t socket) const {
    return std::ranges::any_of(sessions, [socket](const auto& one) {
      return socket - one.second.plan().first_socket < sockets_per_session;
    });
  }

  std::uint32_t free_sockets() {
    for (;;) {
      last_socket_ = std::max(last_socket_ + sockets_per_session, lowest_socket);
      const auto listener = listeners.lower_bound(last_socket_);
      if (!is_in_session(last_socket_) &&
          (listener == listeners.end() || listener->first - last_socket_ >= sockets_per_session)) {
        return last_socket_;
      }
    }
  }

  std::size_t most_data_bits_;
  unsigned nops_left_ = greeting_nops;
  bool is_in_use_ = false;
  bool has_lost_imp_ = false;
  SessionId last_sender_{};
  std::uint32_t last_socket_ = 0;
};

Host::Host(const Options& options) : core_(std::make_unique<Core>(options)) {}
Host::Host(Host&& other) noexcept = default;
Host& Host::operator=(Host&& other) noexcept = default;
Host::~Host() = default;

void Host::take(Time now, const Record& record) {
  core_->take(now, record);
  core_->review(now);
}

std::optional<BitString> Host::next_message(Time now) { return core_->next_message(now); }

std::optional<Time> Host::next_deadline() const {
  std::optional<Time> next;
  for (const auto& [address, peer] : core_->peers) bring_forward(next, peer->next_deadline());
  for (const auto& [id, session] : core_->sessions) bring_forward(next, session.next_deadline());
  return next;
}

void Host::advance(Time now) { core_->review(now); }

bool Host::is_idle() const {
  return std::ranges::all_of(core_->peers, [](const auto& one) { return one.second->is_idle(); });
}

SessionId Host::connect(Time now, HostAddress peer, std::uint32_t socket, unsigned byte_size) {
  check_gender(socket, Side::sender);
  check_byte_size(byte_size);
  return core_->add_session(now, peer, {Side::receiver, {socket, 0}, true, byte_size, 0});
}

SessionId Host::open(Time now, HostAddress peer, Side ours, Sockets sockets, unsigned byte_size) {
  check_gender(sockets.send, Side::sender);
  check_gender(sockets.receive, Side::receiver);
  check_byte_size(byte_size);
  return core_->add_session(now, peer, {ours, sockets, false, byte_size, 0});
}

void Host::listen(std::uint32_t socket, const ListenOptions& options) {
  check_gender(socket, Side::sender);
  check_byte_size(options.byte_size.value_or(8));
  core_->listeners[socket] = options;
}

void Host::stop_listening(Time now, std::uint32_t socket) {
  core_->listeners.erase(socket);
  for (auto& [id, session] : core_->sessions) {
    if (session.waits_at == socket) session.release();
  }
  core_->review(now);
}

std::optional<SessionId> Host::accept(std::uint32_t socket) {
  for (auto& [id, session] : core_->sessions) {
    if (session.waits_at != socket || !session.was_opened()) continue;
    session.waits_at.reset();
    return id;
  }
  return std::nullopt;
}

bool Host::is_listening(std::uint32_t socket) const { return core_->listeners.contains(socket); }

std::optional<SessionId> Host::next_changed() {
  if (core_->changed.empty()) return std::nullopt;
  return core_->changed.extract(core_->changed.begin()).value();
}

bool Host::has(SessionId session) const {
  const auto found = core_->sessions.find(session);
  return found != core_->sessions.end() && !found->second.is_released();
}

Status Host::status(SessionId session) const { return core_->session(session).status(); }

std::size_t Host::write(SessionId session, BitView data) {
  return core_->session(session).write(data);
}

BitString Host::read(Time now, SessionId session, std::size_t most_bits) {
  Session& own = core_->session(session);
  BitString data = own.read(now, most_bits);
  own.review(now);
  return data;
}

bool Host::interrupt(SessionId session, Side ours) {
  return core_->session(session).interrupt(ours);
}

void Host::shut_output(Time now, SessionId session) {
  core_->session(session).shut_output();
  core_->review(now);
}

void Host::finish(Time now, SessionId session, Time quiet) {
  core_->session(session).finish(now, quiet);
  core_->review(now);
}

void Host::abort(Time now, SessionId session) {
  core_->session(session).abort();
  core_->review(now);
}

void Host::cut(Time now, SessionId session) {
  core_->session(session).abort(true);
  core_->review(now);
}

void Host::close(Time now, SessionId session) {
  core_->session(session).release();
  core_->review(now);
}

void Host::abort_all(Time now) {
  core_->listeners.clear();
  for (auto& [id, session] : core_->sessions) {
    session.abort();
    if (session.waits_at) session.release();
  }
  core_->review(now);
}

std::uint64_t Host::ping(Time now, HostAddress peer) {
  if (core_->unread_pings == max_peers) throw Error(Errc::too_long, "4096 echoes are under way");
  ++core_->unread_pings;
  const std::uint64_t number = ++core_->last_number;
  if (const auto known = core_->find_peer(peer)) {
    known->ping(now, number);
  } else {
    core_->common.echoes.push_back(
        {number, peer, core_->can_address(peer) ? Failure::no_room : Failure::unreachable});
  }
  return number;
}

std::optional<Echo> Host::next_echo() {
  std::deque<Echo>& echoes = core_->common.echoes;
  if (echoes.empty()) return std::nullopt;
  const Echo echo = echoes.front();
  echoes.pop_front();
  --core_->unread_pings;
  return echo;
}

}  // namespace imp::host
