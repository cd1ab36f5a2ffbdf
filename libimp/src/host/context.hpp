// The state that all the peers and sessions of one host share.
#pragma once

#include <deque>
#include <unordered_map>

#include "agenda.hpp"
#include "imp_side.hpp"

namespace imp::host {

class Peer;
class Session;

/// How many sockets in a row are set aside for a session. ICP and FTP use those up to U+5, where U
/// is its first.
inline constexpr std::uint32_t sockets_per_session = 8;

/// A host's options, its time, its IMP, and the indexes and work queues of its peers and sessions.
struct Context {
  explicit Context(Options own) : options(std::move(own)) {}
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  /// The session with this id. Null if no id is given, or the session has been destroyed.
  [[nodiscard]] Session* find(std::optional<SessionId> id) const {
    const auto found = id ? sessions.find(*id) : sessions.end();
    return found == sessions.end() ? nullptr : found->second;
  }

  /// The session for which this socket is set aside, or null.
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
  /// The time that the host's user last passed.
  Time now{};
  ImpSide imp{options};

  Agenda<Peer> peer_agenda;
  Agenda<Session> session_agenda;
  /// Peers that may have a message to send, in the order of their turns.
  WorkQueue<Peer> senders;
  /// Sessions whose status may have changed since their user last asked.
  WorkQueue<Session> changed;
  /// Every session, by its id. A session enters and removes itself.
  std::unordered_map<SessionId, Session*> sessions;
  /// Every session, by its first socket. A session enters and removes itself.
  std::unordered_map<std::uint32_t, Session*> by_first_socket;
  /// How many peers are not idle.
  std::size_t busy_peers = 0;
  /// The outcomes of pings that the user has not yet read.
  std::deque<Echo> echoes;
};

}  // namespace imp::host
