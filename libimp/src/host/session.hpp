// One session of a host. session_opening.cpp has ICP, session.cpp the two streams, and
// session_ending.cpp the closing and the timeouts of an open session.
#pragma once

#include "bit_queue.hpp"
#include "peer.hpp"
#include "session_states.hpp"

namespace imp::host {

/// Opens a session's connections, buffers a stream each way, and closes them. Its states are in
/// session_states.hpp, and each `review` moves them on from the states of its circuits.
class Session {
 public:
  /// What a session is to open.
  struct Plan {
    /// Our end of the first connection, which is ICP's contact, or else the only one.
    Side side;
    /// The sockets of that first connection.
    Sockets sockets;
    bool uses_icp;
    /// The size of the bytes that we send. If not set, we take the peer's.
    std::optional<unsigned> byte_size;
    std::uint32_t first_socket;
  };

  /// Who has the session: a listener until it is accepted, then the user, and nobody once it is
  /// released. A released session lives on until it is over.
  enum class Holder : std::uint8_t { listener, user, nobody };

  Session(SessionId own_id, std::shared_ptr<Peer> peer, Context& context, const Plan& plan,
          Holder holder);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  // For its peer. These only change its states; the review that follows acts on them.

  // For its peer. These mostly just change its states, and the review that follows acts on them.

  void wake() noexcept { entry_.wake(); }
  void receive_command(const ncp::Command& command);
  void receive_data(const Circuit& circuit, BitView data);
  /// Warns, once, that the data that has just come may have lost its last 4 bits.
  void suspect_last_bits();
  /// Fails the session, because the peer says that it does not have this circuit.
  void receive_denial(const Circuit& circuit);
  /// Fails the session, because data that may be its own has been dropped. Even an input that had
  /// ended is then not whole.
  void lose_input(Failure failure);
  /// Ends the session with a failure. It has no effect once both halves are whole.
  void fail(Failure failure);
  /// Puts its next data into the peer's outbox, if it can still send any.
  void take_turn();

  // For its user; see `Host`.

  [[nodiscard]] Status status() const;
  std::size_t write(BitView data);
  BitString read(std::size_t most_bits);
  bool interrupt(Side ours);
  void shut_output();
  void finish(Time quiet);
  void abort();
  void cut();
  void accept() noexcept { holder_ = Holder::user; }
  /// Does what `Host::close` promises.
  void release();

  /// Does all that the states of its circuits and the time now call for, and sets its deadline.
  void review();
  [[nodiscard]] const Plan& plan() const noexcept { return plan_; }
  [[nodiscard]] Holder holder() const noexcept { return holder_; }
  [[nodiscard]] bool was_opened() const noexcept { return states_.opening() == Opening::done; }
  [[nodiscard]] bool is_ending() const noexcept { return states_.ending() != Ending::none; }
  [[nodiscard]] bool is_over() const noexcept;

  const SessionId id;
  /// Its place among the sessions whose status may have changed.
  WorkQueue<Session>::Place change{this};

 private:
  /// How many messages the peer is allocated. Only bits take room in the buffer, so this need only
  /// be more than a peer uses before the allocation is renewed.
  static constexpr std::uint32_t allocated_messages = 256;

  /// One connection of the session, with its buffer.
  struct Half {
    std::optional<Sockets> sockets{};
    /// Null before our request, and once we have stopped waiting for its end.
    Switchboard::Handle circuit{};
    BitQueue queue{};
    /// A command whose arrival is awaited: our request, which data must not overtake, or the
    /// command whose round trip settles a closed input.
    std::optional<Ticket> command{};
    /// The peer has said that it does not have the connection.
    bool is_denied = false;
  };

  /// Whether our data is waiting for an allocation, and whether that wait has been reported.
  enum class Starvation : std::uint8_t { none, begun, reported };

  /// An empty ALL that shows whether the peer could be reached while it was silent.
  struct SilenceCheck {
    Ticket command;
    Time asked;
    /// When the silence counts: as long after the ALL's RFNM as that took to come. `never` until
    /// then.
    Time confirmed_at = never;
  };

  // session_opening.cpp
  void go_on_opening();
  /// Takes the next step with ICP's first connection, which passes the server's socket.
  void make_contact();
  /// Asks for the session's own connections, and notes when all are open.
  void make_requests();
  /// Sends our request for a connection, unless that has been done. False if it has to wait, or the
  /// session has failed.
  bool ask(Half& half, Side side, unsigned byte_size);
  /// Whether a session that is still opening goes on, from its start, after the peer's RST.
  bool survive_reset();
  [[nodiscard]] bool is_caller() const noexcept;
  [[nodiscard]] Time opening_deadline() const noexcept;

  // session.cpp
  /// Sends a command, and times the session's wait from its arrival.
  Ticket send_command(const ncp::Command& command);
  void restart_wait() noexcept;
  void go_on_sending();
  void allocate();
  void ask_for_turn();
  [[nodiscard]] std::size_t sendable_bits(const Half& half) const noexcept;
  [[nodiscard]] std::uint64_t full_allocation() const noexcept;
  [[nodiscard]] std::size_t undelivered_bits() const noexcept;
  [[nodiscard]] std::size_t room() const noexcept;
  [[nodiscard]] bool is_starved() const noexcept;
  void check_invariants() const;

  // session_ending.cpp
  void take_peers_closes();
  /// Brings the states of the halves up to date with those of their circuits.
  void follow_circuits();
  void watch_allocation();
  void watch_silence();
  void watch_answers();
  /// Sends the CLSs, and the marks, that the states call for.
  void close_halves();
  std::optional<Ticket> close(const Half& half, bool is_lost);
  [[nodiscard]] bool awaits_link_to_mark() const noexcept;
  [[nodiscard]] Time starvation_deadline() const noexcept;
  [[nodiscard]] Time end_of_quiet() const noexcept;
  [[nodiscard]] Time answer_deadline() const noexcept;
  [[nodiscard]] Time next_deadline() const noexcept;

  Context& context_;
  std::shared_ptr<Peer> peer_;
  Agenda<Session>::Entry entry_{context_.session_agenda, this};
  Plan plan_;
  Holder holder_;
  SessionStates states_;
  Half contact_;
  Half input_;
  Half output_;

  /// Runs from the session's last progress. All that it waits for is timed from then.
  Wait wait_;
  /// When a server stops waiting to learn its caller's byte size.
  Time byte_size_deadline_ = never;
  /// Until when a caller starts again after an RST.
  Time last_retry_ = never;
  /// The silence after which `finish` closes a half.
  Time quiet_ = never;
  std::optional<SilenceCheck> silence_check_;
  Starvation starvation_ = Starvation::none;

  /// The output that has left the queue, and has no RFNM yet.
  std::size_t bits_in_flight_ = 0;
  /// Whether it is in the peer's queue of sessions that have data to send.
  bool has_turn_ = false;
  /// The peer has asked, with an RAP, that we reset the allocation with an RAS.
  bool owes_ras_ = false;
  /// The fields of `status()` that are stored: the failure, the input's byte size, counts and
  /// flags.
  Status status_;
};

}  // namespace imp::host
