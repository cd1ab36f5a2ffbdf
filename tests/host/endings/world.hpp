// Virtual time, one IMP with its faults, and the truth about every session.
#pragma once

#include <array>
#include <deque>
#include <functional>
#include <map>
#include <random>
#include <set>
#include <string>

#include "imp/host/host.hpp"

namespace endings {

using namespace imp;
using namespace std::chrono_literals;
using ncp::Opcode;

constexpr std::size_t host_count = 5;
constexpr std::uint32_t service = 7;

/// The five rules of docs/ncp.md.
enum class Rule : std::uint8_t { own_bits = 1, no_harm, no_part, fair_silence, waits_end };

/// One host's end of a session. Each four bytes that it writes hold its number and their place.
struct End {
  std::size_t number = 0;
  std::size_t host = 0;
  std::size_t peer = 0;
  Time start{};
  End* partner = nullptr;
  /// Bytes: what it means to write, has given its NCP, and has got.
  std::size_t total = 0;
  std::size_t written = 0;
  std::size_t read = 0;
  /// What a model has put on the wire. Its user's other bytes are no concern of the reader's.
  std::optional<std::size_t> sent{};
  Time first_write = Time::max();
  /// Its user or its habits have ended it early, so that neither end can expect much.
  bool is_forsaken = false;
  bool was_cut = false;
  bool has_met_silence = false;
  bool is_open = false;

  [[nodiscard]] std::uint8_t byte(std::size_t at) const {
    const std::size_t value = at % 4 < 2 ? number : at / 4;
    return static_cast<std::uint8_t>(at % 2 == 0 ? value >> 8 : value);
  }

  [[nodiscard]] BitString bytes(std::size_t from, std::size_t count) const {
    std::vector<std::uint8_t> all(count);
    for (std::size_t i = 0; i < count; ++i) all[i] = byte(from + i);
    return {all, 8 * count};
  }
};

class Node {
 public:
  virtual ~Node() = default;
  /// With nothing remembered.
  virtual void start() = 0;
  virtual void take(const Record& record) = 0;
  /// Does all that is due.
  virtual void work() = 0;
  virtual void call(std::size_t peer) = 0;
  virtual void end_a_session() = 0;
  virtual void check_nothing_is_left() = 0;
};

class World {
 public:
  explicit World(std::uint64_t seed) : random_(seed) {}

  std::size_t pick(std::size_t count) { return static_cast<std::size_t>(random_() % count); }
  Time pick(Time most) { return 1ms * pick(static_cast<std::size_t>(most / 1ms)); }
  void at(Time time, std::function<void()> action) { events_.emplace(time, std::move(action)); }

  void run_until(Time end) {
    while (!events_.empty() && events_.begin()->first <= end) {
      const auto event = events_.extract(events_.begin());
      now = event.key();
      event.mapped()();
    }
    now = end;
  }

  /// Calls the host's `work` then, or sooner.
  void wake(std::size_t host, Time time) {
    Port& port = ports[host];
    time = std::max({time, now, port.stalled_until});
    if (time >= port.wakes_at) return;
    port.wakes_at = time;
    at(time, [this, host, &port] {
      if (now != port.wakes_at) return;
      port.wakes_at = Time::max();
      if (now < port.stalled_until) return wake(host, now);
      for (; port.is_up && !port.unread.empty(); port.unread.pop_front()) {
        port.node->take(port.unread.front());
        port.node->work();
      }
      if (port.is_up) port.node->work();
    });
  }

  void require(bool holds, Rule rule, const End* end, const std::string& what) {
    if (holds) return;
    broken.try_emplace(rule,
                       "at " + std::to_string(now / 1ms) + " ms, " + what +
                           (end == nullptr ? ""
                                           : " (end " + std::to_string(end->number) + " at host " +
                                                 std::to_string(end->host) + ", with " +
                                                 std::to_string(end->peer) + ')'));
  }

  End& add_end(std::size_t host, std::size_t peer) {
    const std::size_t total = 4 + (pick(4) == 0 ? pick(longest_stream) : pick(200));
    return ends.emplace_back(End{ends.size() + 1, host, peer, now, nullptr, total});
  }

  /// The first rule.
  void check_read(End& end, BitView data) {
    for (std::size_t bit = 0; bit < data.bit_count(); bit += 8) {
      if (end.partner == nullptr || data.read(bit, 8) != end.partner->byte(end.read++)) {
        return require(false, Rule::own_bits, &end, "a byte was read that is not the partner's");
      }
    }
  }

  /// Whether anything but another session's end, load or a short stall can have broken it.
  [[nodiscard]] bool is_excused(const End& end) const {
    const End& other = end.partner != nullptr ? *end.partner : end;
    const Time start = std::min(end.start, other.start);
    return end.is_forsaken || other.is_forsaken || end.has_met_silence || other.has_met_silence ||
           std::max({ports[end.host].disturbed_until, ports[end.peer].disturbed_until,
                     last_reset[end.host][end.peer], last_reset[end.peer][end.host]}) >= start;
  }

  void send(std::size_t from, std::size_t to, std::uint8_t link, BitView text) {
    if (trace) trace(from, to, link, ncp::parse_text(text).value());
    if (now < imp_down_until_) return;
    watch(from, to, link, ncp::parse_text(text).value());
    const Leader leader{.address = address_of(from), .link = link};
    queue(to, {{.bits = build_message(leader, text)}, from, ports[from].life});
  }

  void kill(std::size_t host, Time length) {
    Port& port = ports[host];
    if (!std::exchange(port.is_up, false)) return;
    disturb(host, length);
    ++port.life;
    port.unread.clear();
    for (End& end : ends) end.is_open &= end.host != host;
    for (auto& links : taken_links_[host]) links.clear();
    last_requests_[host] = {};
    at(now + length, [this, host] { start(host); });
  }

  void start(std::size_t host) {
    ports[host].is_up = true;
    ports[host].node->start();
    queue(host, {{.ready = true}});
    wake(host, now);
  }

  void stall(std::size_t host, Time length) {
    ports[host].stalled_until = std::max(ports[host].stalled_until, now + length);
  }

  void disturb(std::size_t host, Time length) {
    // What was sent meanwhile may take this long to be answered.
    ports[host].disturbed_until = std::max(ports[host].disturbed_until, now + length + 20s);
    for (std::size_t other = 0; other < host_count; ++other) {
      may_reset_[host][other] = may_reset_[other][host] = true;
    }
  }

  void stall_imp(Time length) {
    if (now > imp_stalled_until_ + 10s) imp_stalled_until_ = now + length;
  }

  void restart_imp(Time length) {
    if (now < imp_down_until_) return;
    imp_down_until_ = now + length;
    for (std::size_t host = 0; host < host_count; ++host) {
      disturb(host, length);
      ports[host].line.clear();
      // An IMP that is killed says nothing.
      if (pick(2) == 0) ports[host].unread.push_back({.ready = false});
      wake(host, now);
      at(imp_down_until_, [this, host] {
        queue(host, {{.ready = false}});
        queue(host, {{.ready = true}});
        queue(host, {{.bits = build_message({.type = MessageType::interface_reset})}});
      });
    }
  }

  static HostAddress address_of(std::size_t host) {
    return {0, static_cast<std::uint16_t>(host + 1)};
  }

  struct Parcel {
    Record record;
    std::optional<std::size_t> sender{};
    unsigned senders_life = 0;
  };

  struct Port {
    Node* node = nullptr;
    bool is_library = false;
    bool is_up = false;
    unsigned life = 0;
    Time time_of_a_bit{};
    Time stalled_until = Time::min();
    Time disturbed_until = Time::min();
    Time wakes_at = Time::max();
    bool is_line_busy = false;
    std::deque<Parcel> line;
    /// Delivered, as into a socket's buffer.
    std::deque<Record> unread;
  };

  /// Shown each message as it is sent.
  std::function<void(std::size_t, std::size_t, unsigned, const ncp::Text&)> trace;
  Time now{};
  std::size_t longest_stream = 8000;
  std::array<Port, host_count> ports;
  std::deque<End> ends;
  /// By host and socket: the caller that has this U, and the caller that was told this S.
  std::map<std::pair<std::size_t, std::uint32_t>, End*> callers;
  std::map<std::pair<std::size_t, std::uint32_t>, End*> told;
  std::array<std::array<Time, host_count>, host_count> last_reset{};
  std::map<Rule, std::string> broken;
  /// What the run has put to the test.
  std::size_t whole_streams = 0;
  std::size_t breaks = 0;
  std::size_t reused_links = 0;

 private:
  void queue(std::size_t host, Parcel parcel) {
    ports[host].line.push_back(std::move(parcel));
    carry(host);
  }

  void carry(std::size_t host) {
    Port& port = ports[host];
    if (port.line.empty() || std::exchange(port.is_line_busy, true)) return;
    const auto bits = static_cast<Time::rep>(port.line.front().record.bits.bit_count());
    at(std::max(now, imp_stalled_until_) + 1ms + bits * port.time_of_a_bit, [this, host, &port] {
      if (!port.line.empty() && now >= imp_stalled_until_) {
        Parcel parcel = std::move(port.line.front());
        port.line.pop_front();
        deliver(host, std::move(parcel));
      }
      port.is_line_busy = false;
      carry(host);
    });
  }

  void deliver(std::size_t host, Parcel parcel) {
    Port& port = ports[host];
    if (parcel.sender) {
      const Port& sender = ports[*parcel.sender];
      const bool is_lost = sender.is_library && pick(300) == 0;
      const Leader reply{.type = !port.is_up ? MessageType::destination_dead
                                 : is_lost   ? MessageType::incomplete
                                             : MessageType::rfnm,
                         .address = address_of(host),
                         .link = parse_leader(parcel.record.bits)->link,
                         .subtype = static_cast<std::uint8_t>(!port.is_up ? 1
                                                              : is_lost   ? 3
                                                                          : 0)};
      if (sender.life == parcel.senders_life) {
        queue(*parcel.sender, {{.bits = build_message(reply)}});
      }
      if (is_lost) return;
    }
    if (!port.is_up) return;
    port.unread.push_back(std::move(parcel.record));
    wake(host, now);
  }

  void watch(std::size_t from, std::size_t to, std::uint8_t link, const ncp::Text& text) {
    if (text.byte_size == 32) {
      told[{from, static_cast<std::uint32_t>(text.data.read(0, 32))}] = contacts_[to][from][link];
    }
    ncp::CommandReader reader(text.data);
    while (const auto command = link == 0 ? reader.next() : std::nullopt) watch(from, to, *command);
  }

  /// A link is taken from its RTS until its sender has said that the connection is no more.
  void watch(std::size_t from, std::size_t to, const ncp::Command& command) {
    auto& peers_links = taken_links_[to][from];
    const auto free = [&peers_links](const ncp::Command& named) {
      return std::erase_if(peers_links, [&named](const auto& one) {
        const auto sockets = host::sockets_of(named);
        return sockets ? one.second == sockets : one.first == named.link;
      });
    };
    if (command.op == Opcode::rts) {
      const auto sockets = *host::sockets_of(command);
      // One that the IMP lost is sent again, perhaps after the CLS that it was meant to cross.
      if (std::exchange(last_requests_[from][to], sockets) == sockets) return;
      const auto [held, is_new] = taken_links_[from][to].try_emplace(command.link, sockets);
      require(
          held->second == sockets || !ports[from].is_library, Rule::own_bits, nullptr,
          "link " + std::to_string(command.link) + " was asked for before its end was confirmed");
      held->second = sockets;
      if (closed_unasked_[from][to].contains(sockets)) taken_links_[from][to].erase(held);
      reused_links += used_links_[from][to].insert(command.link).second || !is_new ? 0 : 1;
      if (sockets.send == service) {
        contacts_[from][to][command.link] = callers[{from, sockets.receive}];
      }
    } else if (command.op == Opcode::cls) {
      // An RTS may cross the CLS that withdraws the sender's request.
      const auto sockets = *host::sockets_of(command);
      if (host::side_of(command) == host::Side::receiver) {
        closed_unasked_[from][to].erase(sockets);
      } else if (free(command) == 0) {
        closed_unasked_[to][from].insert(sockets);
      }
    } else if (command.op == Opcode::nxs) {
      free(command);
    } else if (const auto quoted = quoted_command(command)) {
      if (host::side_of(*quoted) == host::Side::receiver) free(*quoted);
    } else if (command.op == Opcode::rst || command.op == Opcode::rrp) {
      watch_reset(from, to, command.op);
    }
  }

  void watch_reset(std::size_t from, std::size_t to, Opcode op) {
    taken_links_[to][from].clear();
    taken_links_[from][to].clear();
    last_requests_[from][to] = last_requests_[to][from] = {};
    if (op == Opcode::rst && ports[from].is_library && !may_reset_[from][to]) {
      for (const End& end : ends) {
        require(!end.is_open || end.host != from || end.peer != to || is_excused(end),
                Rule::no_harm, &end, "an RST ended a healthy session");
      }
    }
    last_reset[from][to] = now;
    const bool is_calm = now > std::max(ports[from].disturbed_until, ports[to].disturbed_until);
    if (op == Opcode::rrp && is_calm) may_reset_[from][to] = may_reset_[to][from] = false;
  }

  template <class Value>
  using ByPair = std::array<std::array<Value, host_count>, host_count>;

  std::mt19937_64 random_;
  std::multimap<Time, std::function<void()>> events_;
  Time imp_stalled_until_ = -1h;
  Time imp_down_until_{};
  /// By receiver and sender.
  ByPair<std::map<std::uint32_t, host::Sockets>> taken_links_;
  ByPair<std::set<host::Sockets>> closed_unasked_;
  ByPair<std::optional<host::Sockets>> last_requests_;
  ByPair<std::set<std::uint32_t>> used_links_;
  ByPair<std::map<std::uint32_t, End*>> contacts_;
  ByPair<bool> may_reset_{};
};

/// Joins a server's new end to the caller that was told its socket.
inline End& answer(World& world, std::size_t host, std::size_t peer, std::uint32_t socket) {
  End& end = world.add_end(host, peer);
  End* caller = world.told[{host, socket}];
  end.partner = caller;
  if (caller == nullptr) return end;
  // After an RST a caller starts again, and leaves its first partner.
  if (caller->partner != nullptr) caller->partner->is_forsaken = true;
  caller->partner = &end;
  return end;
}

}  // namespace endings
