// The states of a session: how far it has opened, the state of each of its two halves, and whether
// it was ended early. A half is the input or the output. Each state changes only through
// `SessionStates`, whose tables are in session_states.cpp.
#pragma once

#include <cstdint>

namespace imp::host {

/// How far a session has opened.
enum class Opening : std::uint8_t {
  waiting,     ///< It has made no request yet: the peer is being reset, or no link is free.
  contacting,  ///< ICP's first connection is passing the server's socket.
  requesting,  ///< The requests for its own connections are being exchanged.
  done,        ///< It is open, or has been.
};

/// What moves an `Opening` on.
enum class OpeningEvent : std::uint8_t {
  contact_asked,  ///< We have sent our request for ICP's first connection.
  sockets_known,  ///< ICP has passed the socket; or without ICP, we have sent our request.
  all_open,       ///< Each of the session's own connections has opened.
  start_again,    ///< The peer has sent an RST, and we call it again.
};

/// The state of a session's input. The order matters, since states are compared.
enum class Input : std::uint8_t {
  open,      ///< Data is buffered for the user.
  dropping,  ///< The user has released the session, and had read all that has come so far.
  dropped,   ///< The user has released the session, and some data has been dropped unread.
  closing,   ///< We have closed it for the peer's silence, and await the peer's CLS.
  settling,  ///< The peer has closed it. We wait one round trip for data that its CLS overtook.
  whole,     ///< It has come to a proper end.
  lost,      ///< It has ended, and data may be missing.
};

/// What changes an `Input`.
enum class InputEvent : std::uint8_t {
  data,           ///< Data has come.
  unusable_data,  ///< A message that may have held its data had to be dropped.
  released,       ///< The user has given the session up.
  we_close,       ///< We close it: the peer is silent, or the session is released.
  peer_closes,    ///< The peer's CLS has come.
  settled,        ///< A command that we sent after the peer's CLS has its RFNM.
  we_break_off,   ///< The user aborts or cuts the session, and does not wait for it to settle.
  session_ends,   ///< The session is ended as a whole, as by a failure.
};

/// The state of a session's output. The order matters, since states are compared.
enum class Output : std::uint8_t {
  open,       ///< The user may write.
  finishing,  ///< All is written. It stays open until the peer closes its half, or falls silent.
  draining,   ///< It closes once all that was written has its RFNM.
  closing,    ///< All is delivered. We send our CLS, and await the peer's.
  whole,      ///< The peer has closed it, with all that was written delivered.
  lost,       ///< It has ended, and the peer may lack data.
};

/// What changes an `Output`.
enum class OutputEvent : std::uint8_t {
  finish,             ///< The user has called `finish`.
  shut,               ///< It is to close as soon as it has drained.
  drained,            ///< All that was written has its RFNM.
  peer_closes,        ///< The peer's CLS has come, with all that was written delivered.
  peer_closes_early,  ///< The peer's CLS has come, with data still undelivered.
  session_ends,       ///< The session is ended as a whole, as by a failure.
};

/// Whether a session was ended as a whole, without waiting for each half to reach its own end.
enum class Ending : std::uint8_t {
  none,     ///< It was not.
  aborted,  ///< It was aborted with nothing of ours undelivered, so the peer sees plain CLSs.
  broken,   ///< It was cut, or has failed. The peer is shown the break.
};

/// The four states of one session, which it keeps consistent with each other.
class SessionStates {
 public:
  /// A half that the session lacks is whole from the start.
  SessionStates(bool has_input, bool has_output) noexcept
      : input_(has_input ? Input::open : Input::whole),
        output_(has_output ? Output::open : Output::whole) {}

  void take(OpeningEvent event) noexcept;
  void take(InputEvent event) noexcept;
  void take(OutputEvent event) noexcept;
  /// Ends the session as a whole. A half that has not reached its end is lost. If the session has
  /// been ended before, the first `how` stands.
  void end(Ending how) noexcept;

  [[nodiscard]] Opening opening() const noexcept { return opening_; }
  [[nodiscard]] Input input() const noexcept { return input_; }
  [[nodiscard]] Output output() const noexcept { return output_; }
  [[nodiscard]] Ending ending() const noexcept { return ending_; }

 private:
  [[nodiscard]] bool is_consistent() const noexcept;

  Opening opening_ = Opening::waiting;
  Input input_;
  Output output_;
  Ending ending_ = Ending::none;
};

}  // namespace imp::host
