// The states of a session. Each of the four changes only through its table in session_states.cpp.
#pragma once

#include <cstdint>

namespace imp::host {

enum class Opening : std::uint8_t {
  waiting,     ///< It has made no request yet: the peer is being reset, or no link is free.
  contacting,  ///< ICP's first connection is passing the server's socket.
  requesting,  ///< The requests for its own connections are being exchanged.
  done,
};

enum class OpeningEvent : std::uint8_t {
  contact_asked,
  sockets_known,  ///< Without ICP, that is as soon as it has asked.
  all_open,
  start_again,
};

enum class Input : std::uint8_t {
  open,
  dropping,  ///< The user has let go, and all that has come so far was read.
  dropped,   ///< The user has let go, and something has been dropped unread.
  closing,   ///< We have closed it for the peer's silence, and await the peer's CLS.
  settling,  ///< The peer has closed it. Data that the CLS overtook would come about now.
  whole,
  lost,
};

enum class InputEvent : std::uint8_t {
  data,
  unusable_data,
  released,
  we_close,
  peer_closes,
  settled,       ///< A command that we sent after the peer's CLS has its RFNM.
  we_break_off,  ///< Our user ends the session, without waiting for that.
  session_ends,
};

enum class Output : std::uint8_t {
  open,
  finishing,  ///< All is written. It stays open until the peer closes its half, or falls silent.
  draining,   ///< It closes once all that was written has its RFNM.
  closing,    ///< We await the peer's CLS.
  whole,
  lost,
};

enum class OutputEvent : std::uint8_t {
  finish,
  shut,
  drained,
  peer_closes,  ///< With all that was written delivered.
  peer_closes_early,
  session_ends,
};

/// Whether it was ended ahead of its two halves.
enum class Ending : std::uint8_t {
  none,
  aborted,  ///< With nothing of ours undelivered, so the peer sees plain CLSs.
  broken,   ///< It was cut, or has failed. The peer is shown the break.
};

class SessionStates {
 public:
  /// A half that the session lacks is whole from the start.
  SessionStates(bool has_input, bool has_output) noexcept
      : input_(has_input ? Input::open : Input::whole),
        output_(has_output ? Output::open : Output::whole) {}

  void take(OpeningEvent event) noexcept;
  void take(InputEvent event) noexcept;
  void take(OutputEvent event) noexcept;
  /// The first ending stands. It loses each half that is not whole.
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
