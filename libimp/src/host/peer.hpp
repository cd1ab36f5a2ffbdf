// All that a host keeps of one other host. peer.cpp has resets, sending and echoes;
// peer_circuits.cpp has links and closing; peer_input.cpp has what comes from the peer.
#pragma once

#include <set>

#include "context.hpp"
#include "wait.hpp"

namespace imp::host {

/// How a connection is closed. NCP has only the CLS, which a peer takes for the proper end. So a
/// break is marked ahead of it, with RFC 636's NXS or NXR. A host that does not know those ignores
/// them or answers with an ERR, and in either case obeys the CLS.
enum class Closing : std::uint8_t { plain, marked };

class Peer {
 public:
  Peer(HostAddress own_address, Context& context);
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;
  ~Peer();

  // For sessions.

  /// A session counts from its start until it is over.
  void join(SessionId session);
  void leave(SessionId session);
  /// False, with an RST on its way, until the two hosts are known to agree on their connections.
  /// The sessions are then woken, or they fail.
  bool make_ready();
  [[nodiscard]] bool is_resetting() const noexcept { return reset_state_ == ResetState::resetting; }
  /// Queues a command. The `speaker` is woken when it has arrived.
  Ticket send_command(const ncp::Command& command, std::optional<SessionId> requester = {});
  /// A link for an RTS. If none is free, the session is woken when one is.
  std::optional<std::uint8_t> find_link(SessionId session, bool goes_first);
  /// The session is woken whenever an earlier connection at its sockets may have ended.
  void wait_for_sockets(SessionId session) { socket_waiters_.insert(session); }
  /// Data that comes on this link after its connection has ended is charged to this session.
  void set_reader(std::uint8_t link, SessionId session) { last_readers_[link] = session; }
  /// `Session::take_turn` will be called when its turn comes.
  void give_turn(SessionId session, bool goes_first);
  /// Whether the circuit's last data still awaits its reply.
  [[nodiscard]] bool awaits_reply(const Circuit& circuit) const noexcept;
  /// Queues our CLS. Nothing if that has been done, or must wait for the reply to data.
  std::optional<Ticket> close(const Circuit& circuit, Closing closing,
                              std::optional<SessionId> requester = {});
  /// Takes a circuit from its session, and sees to its closing.
  void dispose_of(const Switchboard::Handle& circuit);
  /// Stops waiting for the peer's CLS. Its link stays taken until that comes after all.
  void stop_awaiting(Circuit& circuit);
  /// Ends a circuit that the peer is known not to have.
  void drop(Circuit& circuit);
  [[nodiscard]] Wait start_wait() const noexcept { return {outbox, load_, context_.now}; }
  /// Whose silence is to blame for a wait that has run out.
  [[nodiscard]] Failure timeout_failure(const Wait& wait) const noexcept;

  // For the host.

  /// Call it for each message, ahead of `hear` or `hear_data`.
  void count_message(std::size_t bit_count, bool is_control);
  /// Returns the circuit of a request that no session has asked for yet. It is refused, unless
  /// one does before the next review or it names a session's socket.
  Switchboard::Handle receive_command(const ncp::Command& command);
  void receive_data(const Leader& leader, const ncp::Text& text, Padding padding);
  /// A message on this link has to be dropped.
  void receive_unusable(std::uint8_t link, Failure failure);
  void receive_reply(const Leader& reply);
  /// Sends an ERR that quotes the start of `cause`.
  void send_error(unsigned code, BitView cause, const std::string& what);
  void ping(std::uint64_t number);
  void take(ImpSide::Effect effect);
  std::optional<BitString> next_message();

  void wake() noexcept { entry_.wake(); }
  void review();
  [[nodiscard]] bool is_idle() const noexcept;

  const HostAddress address;
  Switchboard board;
  Outbox outbox;

 private:
  enum class ResetState : std::uint8_t { unknown, resetting, agreed };

  /// A circuit that no session has.
  struct UnownedCircuit {
    enum class Stage : std::uint8_t { awaits_session, unwanted, awaits_cls };

    Switchboard::Handle circuit;
    Stage stage;
    Wait wait;
  };

  struct Ping {
    std::uint64_t number;
    std::optional<Time> sent{};
  };

  // peer.cpp
  void reset();
  void finish_reset();
  void break_off(Failure failure);
  void fail_sessions(Failure failure);
  void watch_replies();
  void probe();
  void start_ping();
  void end_ping(Failure failure);
  void wake_owner(const Switchboard::Handle& circuit);
  void wake_sender(const Outbox::Pending& pending);
  [[nodiscard]] Session* owner_of(const Switchboard::Handle& circuit) const;
  [[nodiscard]] Time reply_deadline() const noexcept;
  [[nodiscard]] Time nop_time() const noexcept;
  [[nodiscard]] Time probe_time() const noexcept;
  [[nodiscard]] Time next_deadline() const noexcept;

  // peer_circuits.cpp
  [[nodiscard]] std::optional<ncp::Command> mark_for(const Circuit& circuit) const;
  /// False once nothing is left to do for it.
  bool review(UnownedCircuit& unowned);
  void hand_out_links();

  // peer_input.cpp
  /// False if the command is to be ignored.
  bool update_reset_state(const ncp::Command& command);
  Switchboard::Handle receive_connection_command(const ncp::Command& command);
  void evict(const Switchboard::Handle& circuit);
  void receive_denial(const Switchboard::Handle& circuit);
  void receive_error(const ncp::Command& error);
  void send_error_or_reset(unsigned code, BitView cause, const std::string& what);

  Context& context_;
  Agenda<Peer>::Entry entry_{context_.peer_agenda, this};
  WorkQueue<Peer>::Place turn_{this};
  Load load_;
  Time last_traffic_{};
  Time last_nop_ = Time::min();
  bool is_counted_busy_ = false;

  ResetState reset_state_ = ResetState::unknown;
  Ticket reset_ticket_{};
  Wait reset_wait_ = start_wait();
  /// After connections were lost: the marks and CLSs that end them at the peer too. They go
  /// ahead of an RST whenever there is a new chance, until the peer has confirmed that.
  std::optional<std::vector<ncp::Command>> cleanup_commands_;

  std::set<SessionId> sessions_;
  std::deque<SessionId> data_turns_;
  std::deque<SessionId> link_waiters_;
  std::set<SessionId> socket_waiters_;
  std::vector<UnownedCircuit> unowned_;
  std::map<std::uint8_t, SessionId> last_readers_;
  /// Links on which the peer sends for a connection from before our start.
  Links stray_links_;
  /// CLSs of ours whose circuits are gone, and whose answers are no fault if they do come.
  std::uint64_t late_closes_ = 0;
  std::uint8_t last_probed_ = 0;

  std::deque<Ping> pings_;
  Wait ping_wait_ = start_wait();
  std::uint8_t echo_data_ = 0;
};

}  // namespace imp::host
