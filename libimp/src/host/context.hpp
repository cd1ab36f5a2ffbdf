// What the parts of one host share.
#pragma once

#include <deque>
#include <unordered_map>

#include "agenda.hpp"
#include "imp_side.hpp"

namespace imp::host {

class Peer;
class Session;

/// ICP and FTP reckon up to U+5 from a session's first socket U.
inline constexpr std::uint32_t sockets_per_session = 8;

struct Context {
  explicit Context(Options own) : options(std::move(own)) {}
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  /// Null if there is none, or it has been dropped.
  [[nodiscard]] Session* find(std::optional<SessionId> id) const {
    const auto found = id ? sessions.find(*id) : sessions.end();
    return found == sessions.end() ? nullptr : found->second;
  }

  /// The session that this is one of the eight sockets of, or null.
  [[nodiscard]] Session* owner_of_socket(std::uint32_t socket) const {
    const auto found = by_first_socket.find(socket - socket % sockets_per_session);
    return found == by_first_socket.end() ? nullptr : found->second;
  }

  /// When a wait that began at `since` is worth a probe or a note.
  [[nodiscard]] Time probe_time(Time since) const noexcept {
    return after(since, options.probe_after.value_or(never));
  }

  void report(Severity severity, const std::string& cause) const {
    if (options.reporter) options.reporter({severity, Errc::damaged, {}, cause});
  }

  void report(Severity severity, HostAddress peer, const std::string& cause) const {
    report(severity, "host " + to_string(peer) + ' ' + cause);
  }

  const Options options;
  /// As the caller last gave it.
  Time now{};
  ImpSide imp{options};

  Agenda<Peer> peer_agenda;
  Agenda<Session> session_agenda;
  /// Peers that may have a message to send, in the order of their turns.
  WorkQueue<Peer> senders;
  /// Sessions whose status may have changed since their user last asked.
  WorkQueue<Session> changed;
  /// A session enters itself in these two for as long as it exists.
  std::unordered_map<SessionId, Session*> sessions;
  std::unordered_map<std::uint32_t, Session*> by_first_socket;
  std::size_t busy_peers = 0;
  std::deque<Echo> echoes;
};

}  // namespace imp::host
