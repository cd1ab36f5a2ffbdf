// The inside of `Host`. Start here to read the module:
// - `Host::Core` owns the peers, sessions and listeners, and hands each message to the right one.
// - `ImpSide` knows whether our IMP is there, and builds leaders.
// - A `Peer` is all that we keep of one other host. Its `Switchboard` holds the connections with
//   that host, and its `Outbox` holds what is being sent to it.
// - A `Session` opens its connections, buffers their data, and closes them.
//
// An event mostly just changes some state, and wakes the peer or session that it concerns (see
// agenda.hpp). That one's `review` then acts on the state as a whole.
#pragma once

#include "imp/message/decode.hpp"
#include "session.hpp"

namespace imp::host {

/// Owns a host's peers, sessions and listeners, and reviews those that have work to do.
class Host::Core {
 public:
  explicit Core(const Options& options);

  /// Sets the time for the call that follows.
  Core& at(Time now) noexcept {
    context.now = now;
    return *this;
  }

  void take(const Record& record);
  std::optional<BitString> next_message();
  /// Reviews the peers and sessions that have been woken, until none is left.
  void review_woken();
  /// Wakes the peers and sessions whose deadline has come, and reviews all that are woken.
  void advance();

  /// Makes a session, and gives it its sockets. If there is no room or no way to the peer, the
  /// session has failed already.
  Session& add_session(HostAddress address, Session::Plan plan, Session::Holder holder);
  /// The session with this id. Throws `std::out_of_range` if there is none, or it has been
  /// released.
  [[nodiscard]] Session& session(SessionId id) const;
  void listen(std::uint32_t socket, const ListenOptions& options);
  void stop_listening(std::uint32_t socket);
  [[nodiscard]] bool is_listening(std::uint32_t socket) const {
    return listeners_.contains(socket);
  }
  std::optional<SessionId> accept(std::uint32_t socket);
  /// Stops listening, and calls `end` for each session.
  void end_all(void (Session::*end)());
  std::uint64_t ping(HostAddress address);
  std::optional<Echo> next_echo();

  Context context;

 private:
  /// A socket at which ICP is answered.
  struct Listener {
    ListenOptions options;
    /// The sessions that are opening, or wait to be accepted.
    std::set<SessionId> callers;
  };

  /// The peer at this address, which is made if it is new. Null if there is no room for it, or our
  /// leaders cannot hold its address.
  std::shared_ptr<Peer> find_peer(HostAddress address);
  void take(ImpSide::Event event);
  void receive_text(Peer& peer, const Decoded& decoded);
  void receive_commands(Peer& peer, BitView data);
  /// Finds a taker for a connection that the peer has asked for: a session or a listener.
  void receive_request(const Peer& peer, const Circuit& circuit);
  void review(Session& session);
  std::uint32_t free_sockets();

  std::map<HostAddress, std::shared_ptr<Peer>> peers_;
  std::map<SessionId, Session> sessions_;
  std::map<std::uint32_t, Listener> listeners_;
  /// The latest number that a session or a ping was given.
  std::uint64_t last_number_ = 0;
  std::uint32_t next_socket_;
  std::size_t unread_pings_ = 0;
};

}  // namespace imp::host
