// A host's peers, sessions and listeners: it hands each message to the right one, and reviews those
// that have work to do.
#pragma once

#include "imp/message/decode.hpp"
#include "session.hpp"

namespace imp::host {

class Host::Core {
 public:
  explicit Core(const Options& options);

  Core& at(Time now) noexcept {
    context.now = now;
    return *this;
  }

  void take(const Record& record);
  std::optional<BitString> next_message();
  /// Reviews what has been woken, until nothing is.
  void review_woken();
  /// As `settle`, after waking all whose deadline has come.
  void advance();

  Session& add_session(HostAddress address, Session::Plan plan, Session::Holder holder);
  /// Throws `std::out_of_range` unless its user still has it.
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
  struct Listener {
    ListenOptions options;
    /// Those that are opening, or await `accept`.
    std::set<SessionId> callers;
  };

  /// Null if there is no room for it, or no leader can hold its address.
  std::shared_ptr<Peer> find_peer(HostAddress address);
  void take(ImpSide::Event event);
  void receive_text(Peer& peer, const Decoded& decoded);
  void receive_commands(Peer& peer, BitView data);
  void receive_request(const Peer& peer, const Circuit& circuit);
  void review(Session& session);
  std::uint32_t free_sockets();

  std::map<HostAddress, std::shared_ptr<Peer>> peers_;
  std::map<SessionId, Session> sessions_;
  std::map<std::uint32_t, Listener> listeners_;
  std::uint64_t last_number_ = 0;
  std::uint32_t next_socket_;
  std::size_t unread_pings_ = 0;
};

}  // namespace imp::host
