// A peer's silence counts only while it could have spoken. So a wait begins when our command has
// arrived, and stands still while the peer's other messages may be filling the line.
#pragma once

#include "outbox.hpp"

namespace imp::host {

/// For how long a peer's messages may have kept it from sending others. The line's speed is not
/// known, so each message is allowed the time that a slow line takes, but no more than has passed
/// since the one before.
class Load {
 public:
  struct Reading {
    Time time;
    Time busy;
    std::uint64_t messages;
  };

  void count(Time now, std::size_t bit_count, bool is_control) noexcept;
  [[nodiscard]] Reading read(Time now) const noexcept { return {now, last_.busy, last_.messages}; }
  /// When the line will have been free for `length`, if no more comes.
  [[nodiscard]] Time end(const Reading& since, Time length) const noexcept;

 private:
  Reading last_{};
};

class Wait {
 public:
  /// The two must outlive it.
  Wait(const Outbox& outbox, const Load& load, Time now) noexcept
      : outbox_(&outbox), load_(&load), since_(load.read(now)) {}

  void restart(Time now) noexcept { since_ = load_->read(now); }
  /// It will begin again when this command has arrived.
  void restart_after(Time now, Ticket command) noexcept;
  /// Call it after each reply of the IMP's. True if the command has just arrived.
  bool update(Time now) noexcept;

  [[nodiscard]] bool has_begun() const noexcept { return !command_; }
  /// `never` until it has begun.
  [[nodiscard]] Time end(Time length) const noexcept;
  /// As `end`, but it also ends if the control link stands still for so long before it has begun.
  [[nodiscard]] Time end_even_if_stuck(Time length) const noexcept;

 private:
  const Outbox* outbox_;
  const Load* load_;
  Load::Reading since_;
  std::optional<Ticket> command_;
};

}  // namespace imp::host
