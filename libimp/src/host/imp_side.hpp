// The host's dealings with its own IMP: whether that is there, the NOPs that tell it our leader
// style, and the leader and fill of each message.
#pragma once

#include "imp/host/host.hpp"

namespace imp::host {

class ImpSide {
 public:
  enum class Event : std::uint8_t {
    line_down,
    line_up,  ///< Any message shows that too.
    traffic,  ///< A peer's message, or a reply to one of ours.
    reset,
    damage,
  };

  /// What the host must do about an event.
  struct Effect {
    /// Messages may have been lost, in either direction.
    bool has_lost = false;
    /// The IMP has started again, and may have missed what we sent it meanwhile.
    bool has_restarted = false;
  };

  /// Throws `Error` for an impossible leader or length.
  explicit ImpSide(const Options& options);

  Effect take(Event event) noexcept;
  [[nodiscard]] bool is_heard() const noexcept { return state_ >= State::heard; }
  [[nodiscard]] bool is_down() const noexcept { return state_ == State::down; }

  /// Sends the IMP a NOP. That does nothing, but a link finds an absent IMP only by sending.
  void queue_nop() noexcept { nops_left_ = std::max(nops_left_, 1U); }
  std::optional<BitString> next_nop();
  [[nodiscard]] BitString compose(Leader leader, BitView text) const;

  [[nodiscard]] bool can_address(HostAddress address) const noexcept;
  /// Of one message, after its NCP header.
  [[nodiscard]] std::size_t most_data_bits() const noexcept { return most_data_bits_; }

 private:
  enum class State : std::uint8_t {
    unheard,
    down,   ///< It was there, and has gone. Nothing is sent until it is back.
    heard,  ///< It has carried nothing yet, so a reset or a flap is its greeting and loses nothing.
    in_use,
  };

  static constexpr unsigned startup_nops = 3;

  const Options& options_;
  std::size_t most_data_bits_;
  State state_ = State::unheard;
  unsigned nops_left_ = startup_nops;
};

}  // namespace imp::host
