// All that a host keeps of one other host. peer.cpp has resets, sending and echoes;
// peer_circuits.cpp has links and closing; peer_input.cpp has what comes from the peer.
#pragma once

#include <set>

#include "context.hpp"
#include "wait.hpp"

namespace imp::host {

/// How a connection is closed. NCP has only the CLS, which a peer takes for the proper end. So to
/// show a break, a "mark" goes ahead of the CLS: RFC 636's NXS or NXR. A host that does not know
/// those ignores them or answers with an ERR, and in either case obeys the CLS.
enum class Closing : std::uint8_t { plain, marked };

/// One other host: the connections with it, the messages for it, and the resets and echoes that
/// concern it as a whole. It shares its links and its outbox among the sessions with that host.
class Peer {
 public:
  Peer(HostAddress own_address, Context& context);
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;
  ~Peer();

  // For sessions.

  /// Registers a session, which belongs to the peer from its start until it is over.
  void join(SessionId session);
  void leave(SessionId session);
  /// Whether the two hosts are known to agree on which connections exist. If not, it sees that an
  /// RST is on its way, after which the sessions are woken, or fail.
  bool make_ready();
  [[nodiscard]] bool is_resetting() const noexcept { return reset_state_ == ResetState::resetting; }
  /// Queues a command, and applies it to its circuit. `requester` is woken when it has arrived.
  Ticket send_command(const ncp::Command& command, std::optional<SessionId> requester = {});
  /// A link for an RTS. If none is free, the session is woken when one is; with `goes_first`, ahead
  /// of the others that wait.
  std::optional<std::uint8_t> find_link(SessionId session, bool goes_first);
  /// Has the session woken whenever an earlier connection at its sockets may have ended.
  void wait_for_sockets(SessionId session) { socket_waiters_.insert(session); }
  /// Notes which session reads this link, so that data that comes on it after the connection's end
  /// can fail that session.
  void set_reader(std::uint8_t link, SessionId session) { last_readers_[link] = session; }
  /// Queues a session that has data to send. Its `take_turn` is called when the outbox has room.
  void give_turn(SessionId session, bool goes_first);
  /// Whether the circuit's last data still awaits its reply.
  [[nodiscard]] bool awaits_reply(const Circuit& circuit) const noexcept;
  /// Queues our CLS. Nothing if that has been done, or must wait for the reply to data.
  std::optional<Ticket> close(const Circuit& circuit, Closing closing,
                              std::optional<SessionId> requester = {});
  /// Takes a circuit from its session, and closes it without that session.
  void dispose_of(const Switchboard::Handle& circuit);
  /// Stops waiting for the peer's CLS. The circuit's link stays taken until that comes after all.
  void stop_awaiting(Circuit& circuit);
  /// Ends a circuit that the peer is known not to have.
  void drop(Circuit& circuit);
  [[nodiscard]] Wait start_wait() const noexcept { return {outbox, load_, context_.now}; }
  /// The failure for a wait that has run out. It says whether the IMP or the peer was silent.
  [[nodiscard]] Failure timeout_failure(const Wait& wait) const noexcept;

  // For the host.

  /// Adds a message from the peer to the line's load. Call it before passing on its contents.
  void count_message(std::size_t bit_count, bool is_control);
  /// Acts on one command. If that is a request for a connection that no session has asked for yet,
  /// it returns the new circuit. The next review refuses that request, unless a session has taken
  /// it by then, or it names one of a session's sockets.
  Switchboard::Handle receive_command(const ncp::Command& command);
  void receive_data(const Leader& leader, const ncp::Text& text, Padding padding);
  /// Fails the sessions whose data a dropped message on this link may have held.
  void receive_unusable(std::uint8_t link, Failure failure);
  void receive_reply(const Leader& reply);
  /// Reports that the peer sent `what`, and sends it an ERR that quotes the start of `cause`.
  void send_error(unsigned code, BitView cause, const std::string& what);
  void ping(std::uint64_t number);
  /// Acts on a loss or a restart at our own IMP.
  void take(ImpSide::Effect effect);
  std::optional<BitString> next_message();

  void wake() noexcept { entry_.wake(); }
  /// Acts on timeouts and limits, closes unwanted circuits, and hands out free links.
  void review();
  [[nodiscard]] bool is_idle() const noexcept;

  const HostAddress address;
  Switchboard board;
  Outbox outbox;

 private:
  /// Whether the two hosts agree on which connections exist. That is unknown at our start and after
  /// a loss. An RST either way settles it, and we also assume it when the peer calls us first.
  enum class ResetState : std::uint8_t { unknown, resetting, agreed };

  /// A circuit that no session has: a request of the peer's that is not taken yet, or a circuit
  /// that is being closed without its session.
  struct UnownedCircuit {
    enum class Stage : std::uint8_t {
      awaits_session,  ///< A session may still ask for it.
      unwanted,        ///< It is to be closed, once our CLS can go.
      awaits_cls,      ///< Our CLS has been queued.
    };

    Switchboard::Handle circuit;
    Stage stage;
    Wait wait;
  };

  /// An echo that has no outcome yet. Only the oldest is under way.
  struct Ping {
    std::uint64_t number;
    std::optional<Time> sent{};
  };

  // peer.cpp
  /// Abandons all circuits, and sends an RST.
  void reset();
  void finish_reset();
  void break_off(Failure failure);
  void fail_sessions(Failure failure);
  /// Gives up on a reply that the IMP has owed for too long, and before that checks for the IMP.
  void watch_replies();
  void probe();
  void start_ping();
  void end_ping(Failure failure);
  void wake_owner(const Switchboard::Handle& circuit);
  void wake_sender(const Outbox::Pending& pending);
  [[nodiscard]] Session* owner_of(const Switchboard::Handle& circuit) const;
  [[nodiscard]] Time reply_deadline() const noexcept;
  /// When to send the IMP a NOP, to find out whether it is still there while it owes a reply.
  [[nodiscard]] Time nop_time() const noexcept;
  [[nodiscard]] Time probe_time() const noexcept;
  [[nodiscard]] Time next_deadline() const noexcept;

  // peer_circuits.cpp
  [[nodiscard]] std::optional<ncp::Command> mark_for(const Circuit& circuit) const;
  /// Moves an unowned circuit on towards its end. False once nothing is left to do for it.
  bool review(UnownedCircuit& unowned);
  /// Wakes the sessions that wait for sockets, and those that wait for a link if one is free.
  void hand_out_links();

  // peer_input.cpp
  /// Applies a command to the reset state. False if the command is out of date, and is to be
  /// ignored.
  bool update_reset_state(const ncp::Command& command);
  Switchboard::Handle receive_connection_command(const ncp::Command& command);
  void evict(const Switchboard::Handle& circuit);
  void receive_denial(const Switchboard::Handle& circuit);
  void receive_error(const ncp::Command& error);
  void send_error_or_reset(unsigned code, BitView cause, const std::string& what);

  Context& context_;
  Agenda<Peer>::Entry entry_{context_.peer_agenda, this};
  /// Its place among the peers that may have a message to send.
  WorkQueue<Peer>::Place turn_{this};
  Load load_;
  Time last_traffic_{};
  Time last_nop_ = Time::min();
  /// Whether `Context::busy_peers` counts this peer.
  bool is_counted_busy_ = false;

  ResetState reset_state_ = ResetState::unknown;
  Ticket reset_ticket_{};
  Wait reset_wait_ = start_wait();
  /// Set when we have lost connections that the peer may still have: the marks and CLSs that end
  /// them there too. They are sent ahead of an RST whenever the peer may be reachable again, until
  /// a reset has been completed.
  std::optional<std::vector<ncp::Command>> cleanup_commands_;

  std::set<SessionId> sessions_;
  /// The sessions that have data to send, in the order of their turns.
  std::deque<SessionId> data_turns_;
  std::deque<SessionId> link_waiters_;
  std::set<SessionId> socket_waiters_;
  std::vector<UnownedCircuit> unowned_;
  /// The session that last read each link.
  std::map<std::uint8_t, SessionId> last_readers_;
  /// Links on which the peer sends for a connection from before our start. We do not use them.
  Links stray_links_;
  /// How many CLSs we have sent for circuits that are gone. Answers to those are no fault.
  std::uint64_t late_closes_ = 0;
  /// The link of the latest probe.
  std::uint8_t last_probed_ = 0;

  std::deque<Ping> pings_;
  Wait ping_wait_ = start_wait();
  /// The data of the latest ECO, which its ERP must repeat.
  std::uint8_t echo_data_ = 0;
};

}  // namespace imp::host
