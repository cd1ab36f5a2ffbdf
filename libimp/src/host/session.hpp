// A session: ICP, then a buffered stream each way. Its states are in session_states.hpp, and each
// review moves them on from the states of its circuits. session_opening.cpp has ICP, session.cpp
// the streams, and session_ending.cpp the closing and all that times out once it is open.
#pragma once

#include "bit_queue.hpp"
#include "peer.hpp"
#include "session_states.hpp"

namespace imp::host {

class Session {
 public:
  struct Plan {
    /// Of the first connection: ICP's contact, or else the only one.
    Side side;
    Sockets sockets;
    bool uses_icp;
    /// Of what we send; if not set, the peer's.
    std::optional<unsigned> byte_size;
    std::uint32_t first_socket;
  };

  enum class Holder : std::uint8_t { listener, user, nobody };

  Session(SessionId own_id, std::shared_ptr<Peer> peer, Context& context, const Plan& plan,
          Holder holder);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  // For its peer. These only change its states; the review that follows acts on them.

  void wake() noexcept { entry_.wake(); }
  void receive_command(const ncp::Command& command);
  void receive_data(const Circuit& circuit, BitView data);
  /// Of the data that has just come.
  void suspect_last_bits();
  void receive_denial(const Circuit& circuit);
  /// Data that may be its own has been dropped, so even an input that has ended is not whole.
  void lose_input(Failure failure);
  /// Of no effect once both halves are whole.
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
  void release();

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
  /// Only bits take room here, so this need only be more than a peer uses before it is renewed.
  static constexpr std::uint32_t allocated_messages = 256;

  struct Half {
    std::optional<Sockets> sockets{};
    /// Null before our request, and once we have stopped waiting for its end.
    Switchboard::Handle circuit{};
    BitQueue queue{};
    /// The STR that must arrive ahead of data, or the command that settles the input.
    std::optional<Ticket> command{};
    /// The peer has said that it does not have the connection.
    bool is_denied = false;
  };

  /// Of a stretch in which data waits for an allocation.
  enum class Starvation : std::uint8_t { none, begun, reported };

  /// An empty ALL that shows whether the peer could be reached while it was silent.
  struct SilenceCheck {
    Ticket command;
    Time asked;
    /// Once it has its RFNM: when the peer has had as long again to be heard.
    Time confirmed_at = never;
  };

  // session_opening.cpp
  void go_on_opening();
  void make_contact();
  void make_requests();
  /// False if it has to wait, or has failed.
  bool ask(Half& half, Side side, unsigned byte_size);
  /// True if the call goes on, from its start.
  bool survive_reset();
  [[nodiscard]] bool is_caller() const noexcept;
  [[nodiscard]] Time opening_deadline() const noexcept;

  // session.cpp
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
  void follow_circuits();
  void watch_allocation();
  void watch_silence();
  void watch_answers();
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

  /// Since the session last moved. All that it waits for is timed from then.
  Wait wait_;
  Time byte_size_deadline_ = never;
  /// Until when a caller starts again after an RST.
  Time last_retry_ = never;
  /// As `finish` gave it.
  Time quiet_ = never;
  std::optional<SilenceCheck> silence_check_;
  Starvation starvation_ = Starvation::none;

  std::size_t bits_in_flight_ = 0;
  bool has_turn_ = false;
  bool owes_ras_ = false;
  /// The failure, the input's byte size, and the counts.
  Status status_;
};

}  // namespace imp::host
