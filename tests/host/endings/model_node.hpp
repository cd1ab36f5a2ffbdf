// An NCP that owes nothing to the library's, with the habits of a real host.
#pragma once

#include <algorithm>
#include <list>

#include "world.hpp"

namespace endings {

struct Habits {
  /// What it does with an NXR or an NXS. It answers what names no connection in the same style:
  /// with nothing, with an ERR, or with an NXR or an NXS.
  enum class Style : std::uint8_t { ignores, objects, obeys };

  Style style;
  std::size_t message_bytes;
  bool drops_both_halves;
  /// Its CLS may overtake its last data.
  bool hurries_cls;
  /// It sends on one connection at a time, the oldest first.
  bool is_unfair;
  bool resets_strangers;
};

constexpr Habits its{Habits::Style::ignores, 1000, true, true, false, false};
constexpr Habits linux_ncp{Habits::Style::objects, 125, true, false, true, false};
constexpr Habits tenex{Habits::Style::obeys, 998, false, false, false, true};

class ModelNode final : public Node {
 public:
  ModelNode(World& world, std::size_t number, const Habits& habits)
      : world_(world), number_(number), habits_(habits) {}

  void start() override {
    wires_.clear();
    peers_ = {};
    is_imp_up_ = true;
  }

  void take(const Record& record) override {
    if (record.ready) is_imp_up_ = *record.ready;
    if (record.ready) return;
    const Leader leader = parse_leader(record.bits).value();
    if (leader.type == MessageType::interface_reset) {
      for (Peer& peer : peers_) peer.busy_links.clear();
      return;
    }
    const std::size_t peer = leader.address.imp - 1U;
    if (leader.type != MessageType::regular) {
      peers_[peer].busy_links.erase(leader.link);
      if (leader.type == MessageType::destination_dead) forget(peer, Standing::stranger);
      return;
    }
    const ncp::Text text = ncp::parse_text(record.bits.view().after_bytes(4)).value();
    if (leader.link != 0) return hear_data(peer, leader.link, text.data);
    ncp::CommandReader reader(text.data);
    while (const auto command = reader.next()) hear(peer, *command);
  }

  void work() override {
    for (Wire& wire : wires_) tend(wire);
    wires_.remove_if([](const Wire& wire) { return wire.has_closed && wire.is_peer_closed; });
    if (!is_imp_up_) return;
    for (std::size_t peer = 0; peer < host_count; ++peer) send_commands(peer);
    for (Wire& wire : wires_) send_data(wire);
  }

  void call(std::size_t peer) override {
    if (wires_.size() >= 16 || !world_.ports[peer].is_library) return;
    if (peers_[peer].standing == Standing::stranger) reset(peer);
    if (peers_[peer].standing != Standing::known) return;
    End& end = new_end(world_.add_end(number_, peer));
    const std::uint32_t user = next_socket_ += 8;
    world_.callers[{number_, user}] = &end;
    ask(peer, false, {service, user}, &end).is_contact = true;
  }

  void end_a_session() override {
    if (wires_.empty()) return;
    End* end = std::next(wires_.begin(), static_cast<int>(world_.pick(wires_.size())))->end;
    if (end != nullptr) forsake(end);
  }

  /// The second rule. A host that was killed could close nothing.
  void check_nothing_is_left() override {
    for (const Wire& wire : wires_) {
      world_.require(wire.peers_life != world_.ports[wire.peer].life, Rule::no_harm, wire.end,
                     "a connection was left open on the peer");
    }
  }

 private:
  enum class Standing : std::uint8_t { stranger, resetting, known };

  struct Peer {
    Standing standing = Standing::stranger;
    std::deque<ncp::Command> commands;
    std::set<std::uint32_t> busy_links;
    std::uint32_t last_link = 41;
  };

  /// One connection.
  struct Wire {
    std::size_t peer;
    bool sends;
    host::Sockets sockets;
    unsigned peers_life;
    /// For its opening, and later for the peer's CLS.
    Time deadline;
    End* end = nullptr;
    std::uint32_t link = 0;
    host::Allocation allocation{};
    bool is_contact = false;
    /// Of a server's contact.
    std::uint32_t socket_to_tell = 0;
    bool has_asked = false;
    bool is_asked = false;
    bool wants_to_close = false;
    bool has_closed = false;
    bool is_peer_closed = false;
    /// Until then, a stuck job allocates nothing, takes no notice of a CLS, and goes on sending.
    Time stuck_until{};

    [[nodiscard]] bool is_open() const { return has_asked && is_asked && !has_closed; }
  };

  End& new_end(End& end) {
    end.sent = 0;
    end.written = end.total;
    end.first_write = world_.now + (world_.pick(8) == 0 ? world_.pick(8s) : 0s);
    wake_at(end.first_write);
    return end;
  }

  void wake_at(Time time) {
    world_.at(time, [this] { world_.wake(number_, world_.now); });
  }

  void say(std::size_t peer, const ncp::Command& command) {
    peers_[peer].commands.push_back(command);
  }

  void reset(std::size_t peer) {
    forget(peer, Standing::resetting);
    say(peer, {Opcode::rst});
    world_.at(world_.now + 60s, [this, peer] {
      if (peers_[peer].standing == Standing::resetting) forget(peer, Standing::stranger);
    });
  }

  void forget(std::size_t peer, Standing standing) {
    wires_.remove_if([peer](const Wire& wire) { return wire.peer == peer; });
    peers_[peer].commands.clear();
    peers_[peer].standing = standing;
  }

  void forsake(End* end) {
    end->is_forsaken = true;
    for (Wire& wire : wires_) wire.wants_to_close |= wire.end == end;
  }

  template <class Test>
  Wire* find(std::size_t peer, bool sends, Test test) {
    const auto found = std::ranges::find_if(wires_, [&](const Wire& wire) {
      return wire.peer == peer && wire.sends == sends && test(wire);
    });
    return found == wires_.end() ? nullptr : &*found;
  }

  /// The first entry with that link, as ITS takes it.
  Wire* on_link(std::size_t peer, bool sends, std::uint32_t link) {
    return find(peer, sends, [link](const Wire& wire) { return wire.link == link; });
  }

  Wire* at_sockets(std::size_t peer, bool sends, host::Sockets sockets) {
    return find(peer, sends, [sockets](const Wire& wire) { return wire.sockets == sockets; });
  }

  Wire& find_or_add(std::size_t peer, bool sends, host::Sockets sockets) {
    if (Wire* wire = at_sockets(peer, sends, sockets)) return *wire;
    wake_at(world_.now + 90s);
    return wires_.emplace_back(
        Wire{peer, sends, sockets, world_.ports[peer].life, world_.now + 90s});
  }

  Wire& ask(std::size_t peer, bool sends, host::Sockets sockets, End* end) {
    Wire& wire = find_or_add(peer, sends, sockets);
    wire.has_asked = true;
    wire.end = end;
    for (std::uint32_t& last = peers_[peer].last_link; !sends && wire.link == 0;) {
      last = last == 71 ? 2 : last + 1;
      if (on_link(peer, false, last) == nullptr) wire.link = last;
    }
    say(peer, {.op = sends ? Opcode::str : Opcode::rts,
               .receive_socket = sockets.receive,
               .send_socket = sockets.send,
               .link = sends ? 0 : wire.link,
               .byte_size = !sends                    ? 0U
                            : sockets.send == service ? 32U
                                                      : 8U});
    return wire;
  }

  void open_pair(std::size_t peer, End& end, host::Sockets out, host::Sockets in) {
    Wire& output = ask(peer, true, out, &end);
    Wire& input = ask(peer, false, in, &end);
    if (world_.pick(25) != 0) return;
    end.is_forsaken = true;
    wake_at(end.first_write = world_.now + world_.pick(100s));
    wake_at(output.stuck_until = input.stuck_until = world_.now + world_.pick(600s));
  }

  void hear(std::size_t peer, const ncp::Command& command) {
    Standing& standing = peers_[peer].standing;
    if (command.op == Opcode::rst) {
      forget(peer, Standing::known);
      return say(peer, {Opcode::rrp});
    }
    if (command.op == Opcode::rrp) standing = Standing::known;
    if (standing == Standing::stranger && habits_.resets_strangers) reset(peer);
    const auto speaker = host::side_of(command);
    if (standing == Standing::resetting || !speaker) return;
    const bool sends = speaker == host::Side::receiver;
    const auto sockets = host::sockets_of(command);
    if (sockets && command.op != Opcode::cls) return hear_request(peer, sends, command);
    Wire* wire = sockets ? at_sockets(peer, sends, *sockets) : on_link(peer, sends, command.link);
    if (command.op == Opcode::nxr || command.op == Opcode::nxs) return hear_mark(peer, wire);
    if (wire == nullptr) return deny(peer, sends, command);
    wire->is_peer_closed |= command.op == Opcode::cls;
    wire->allocation.messages += command.messages;
    wire->allocation.bits += command.bits;
  }

  void hear_request(std::size_t peer, bool sends, const ncp::Command& command) {
    Wire& wire = find_or_add(peer, sends, *host::sockets_of(command));
    wire.is_asked = true;
    if (sends) wire.link = command.link;
    if (command.send_socket != service || !sends || wire.has_asked) return;
    wire.is_contact = true;
    wire.socket_to_tell = next_socket_ += 8;
    ask(peer, true, wire.sockets, nullptr);
  }

  void hear_mark(std::size_t peer, Wire* wire) {
    if (habits_.style == Habits::Style::objects) say(peer, {.op = Opcode::err, .code = 1});
    if (habits_.style != Habits::Style::obeys || wire == nullptr) return;
    wire->has_closed = wire->is_peer_closed = true;
    if (wire->end != nullptr) wire->end->is_forsaken = true;
  }

  void deny(std::size_t peer, bool sends, const ncp::Command& command) {
    if (habits_.style == Habits::Style::objects) {
      ncp::Command error{.op = Opcode::err, .code = 4};
      const BitString text = ncp::build_control_text({&command, 1});
      std::ranges::copy(text.bytes().subspan(5), error.error_data.begin());
      say(peer, error);
    } else if (habits_.style == Habits::Style::obeys && command.op != Opcode::cls) {
      say(peer, {.op = sends ? Opcode::nxs : Opcode::nxr, .link = command.link});
    }
  }

  void hear_data(std::size_t peer, std::uint8_t link, BitView data) {
    Wire* wire = on_link(peer, false, link);
    if (wire == nullptr || !wire->is_open()) return;
    wire->allocation = {};
    if (!wire->is_contact) return world_.check_read(*wire->end, data);
    const auto server = static_cast<std::uint32_t>(data.read(0, 32));
    const std::uint32_t user = wire->sockets.receive;
    if (!std::exchange(wire->wants_to_close, true)) {
      open_pair(peer, *wire->end, {user + 3, server}, {server + 1, user + 2});
    }
    wire->end = nullptr;
  }

  void tend(Wire& wire) {
    if (world_.now < wire.stuck_until) return;
    if (world_.now >= wire.deadline && !wire.is_open()) {
      if (wire.end != nullptr && !wire.has_closed) forsake(wire.end);
      wire.is_peer_closed |= wire.has_closed;
      wire.wants_to_close = true;
    }
    if (wire.is_peer_closed && !wire.has_closed && !wire.is_contact && wire.end != nullptr &&
        (habits_.drops_both_halves || !wire.is_asked)) {
      forsake(wire.end);
    }
    const bool awaits_rfnm = wire.sends && peers_[wire.peer].busy_links.contains(wire.link);
    if ((wire.wants_to_close || wire.is_peer_closed) && !awaits_rfnm) close(wire);
    if (!wire.sends && wire.is_open() && wire.allocation.messages == 0) {
      wire.allocation = {1, wire.is_contact ? 32 : 8 * habits_.message_bytes};
      say(wire.peer, {.op = Opcode::all,
                      .link = wire.link,
                      .messages = 1,
                      .bits = static_cast<std::uint32_t>(wire.allocation.bits)});
    }
  }

  void close(Wire& wire) {
    if (std::exchange(wire.has_closed, true)) return;
    wake_at(wire.deadline = world_.now + 90s);
    const auto [send, receive] = wire.sockets;
    say(wire.peer, {.op = Opcode::cls,
                    .my_socket = wire.sends ? send : receive,
                    .your_socket = wire.sends ? receive : send});
  }

  void transmit(std::size_t peer, std::uint32_t link, const BitString& text) {
    peers_[peer].busy_links.insert(link);
    world_.send(number_, peer, static_cast<std::uint8_t>(link), text);
  }

  void send_commands(std::size_t peer) {
    auto& commands = peers_[peer].commands;
    if (commands.empty() || peers_[peer].busy_links.contains(0)) return;
    const auto end = commands.begin() + std::min<std::ptrdiff_t>(std::ssize(commands), 8);
    const std::vector some(commands.begin(), end);
    commands.erase(commands.begin(), end);
    transmit(peer, 0, ncp::build_control_text(some));
  }

  void send_data(Wire& wire) {
    const Peer& peer = peers_[wire.peer];
    const bool is_held_up =
        habits_.is_unfair && !wire.is_contact && peer.busy_links.size() > peer.busy_links.count(0);
    // Its STR may be among the commands that wait.
    if (!wire.sends || !wire.is_open() || wire.wants_to_close || wire.allocation.messages == 0 ||
        !peer.commands.empty() || peer.busy_links.contains(wire.link) || is_held_up) {
      return;
    }
    if (wire.is_contact) return tell_socket(wire);
    End& end = *wire.end;
    const auto count = std::min({end.total - *end.sent, habits_.message_bytes,
                                 static_cast<std::size_t>(wire.allocation.bits / 8)});
    if (count == 0 || world_.now < end.first_write) return;
    const BitString text = ncp::build_text(8, end.bytes(*end.sent, count));
    *end.sent += count;
    wire.allocation = {wire.allocation.messages - 1, wire.allocation.bits - 8 * count};
    wire.wants_to_close = end.sent == end.total && world_.pick(4) != 0;
    if (wire.wants_to_close && habits_.hurries_cls && !peer.busy_links.contains(0) &&
        world_.pick(8) == 0) {
      end.is_forsaken = true;
      close(wire);
      send_commands(wire.peer);
    }
    transmit(wire.peer, wire.link, text);
  }

  void tell_socket(Wire& wire) {
    const std::uint32_t server = wire.socket_to_tell;
    const std::uint32_t user = wire.sockets.receive;
    BitString socket;
    socket.append_word(server, 32);
    transmit(wire.peer, wire.link, ncp::build_text(32, socket));
    wire.wants_to_close = true;
    open_pair(wire.peer, new_end(answer(world_, number_, wire.peer, server)),
              {server + 1, user + 2}, {user + 3, server});
  }

  World& world_;
  std::size_t number_;
  Habits habits_;
  std::list<Wire> wires_;
  std::array<Peer, host_count> peers_;
  std::uint32_t next_socket_ = 512;
  bool is_imp_up_ = true;
};

}  // namespace endings
