// The host's side of the host link to its own IMP.
#pragma once

#include "imp/host/host.hpp"

namespace imp::host {

/// Follows whether our IMP is there, sends it the NOPs that tell it our leader format, and gives
/// each message its leader and the fill of its last word.
class ImpSide {
 public:
  /// What the IMP has shown of itself.
  enum class Event : std::uint8_t {
    line_down,  ///< Its ready line has dropped.
    line_up,    ///< Its ready line has risen, or a message has come that is none of the below.
    traffic,    ///< A peer's message has come, or a reply to one of ours.
    reset,      ///< It has sent "interface reset" (type 10).
    damage,     ///< A message from it was damaged or lost.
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
  /// Whether the IMP has shown itself, and has not gone since.
  [[nodiscard]] bool is_heard() const noexcept { return state_ >= State::heard; }
  [[nodiscard]] bool is_down() const noexcept { return state_ == State::down; }

  /// Has a NOP sent to the IMP. The IMP ignores it, but a host link finds out that the IMP is
  /// absent only by sending.
  void queue_nop() noexcept { nops_left_ = std::max(nops_left_, 1U); }
  std::optional<BitString> next_nop();
  /// The message with this leader and text, in our leader format and filled to whole words.
  [[nodiscard]] BitString compose(Leader leader, BitView text) const;

  /// Whether our leader format can hold this address.
  [[nodiscard]] bool can_address(HostAddress address) const noexcept;
  /// The most data that one message holds after its NCP header.
  [[nodiscard]] std::size_t most_data_bits() const noexcept { return most_data_bits_; }

 private:
  enum class State : std::uint8_t {
    unheard,  ///< Nothing has come from it yet.
    down,     ///< It was there, and has gone. Nothing is sent until it is back.
    heard,  ///< It has no traffic yet, so a reset or a drop is part of its start and loses nothing.
    in_use,  ///< It has carried traffic, so a reset or a drop may lose messages.
  };

  static constexpr unsigned startup_nops = 3;

  const Options& options_;
  std::size_t most_data_bits_;
  State state_ = State::unheard;
  unsigned nops_left_ = startup_nops;
};

}  // namespace imp::host
