// Timeouts for a peer's answers. A peer's silence counts only while it could have spoken. So a wait
// begins when our command has arrived, and stands still while the peer's other messages may be
// filling the line.
#pragma once

#include "outbox.hpp"

namespace imp::host {

/// Estimates for how long a peer's messages have kept the line busy, and so may have held back its
/// other messages. The line's speed is not known, so each message is allowed the time that a slow
/// line takes, but no more than has passed since the one before.
class Load {
 public:
  /// The totals at one moment: the busy time, and the number of messages.
  struct Reading {
    Time time;
    Time busy;
    std::uint64_t messages;
  };

  /// Adds a message that has just come.
  void count(Time now, std::size_t bit_count, bool is_control) noexcept;
  [[nodiscard]] Reading read(Time now) const noexcept { return {now, last_.busy, last_.messages}; }
  /// When the line will have been free for `length` after `since`, if no more messages come.
  [[nodiscard]] Time end(const Reading& since, Time length) const noexcept;

 private:
  Reading last_{};
};

/// A stopwatch for one wait for a peer. It leaves out the time until our command has arrived, and
/// the time for which the line was busy.
class Wait {
 public:
  /// Begins a wait at `now`. The outbox and the load must outlive it.
  Wait(const Outbox& outbox, const Load& load, Time now) noexcept
      : outbox_(&outbox), load_(&load), since_(load.read(now)) {}

  void restart(Time now) noexcept { since_ = load_->read(now); }
  /// Has the wait begin again when this command has arrived.
  void restart_after(Time now, Ticket command) noexcept;
  /// Begins the wait if its command has just arrived, and returns true then. Call it after each
  /// reply of the IMP's.
  bool update(Time now) noexcept;

  [[nodiscard]] bool has_begun() const noexcept { return !command_; }
  /// When the wait will have lasted `length`; `never` until it has begun.
  [[nodiscard]] Time end(Time length) const noexcept;
  /// When the wait will have lasted `length`. Until it has begun, when the control link will have
  /// stood still for so long, so that a command that never arrives times out too.
  [[nodiscard]] Time end_even_if_stuck(Time length) const noexcept;

 private:
  const Outbox* outbox_;
  const Load* load_;
  Load::Reading since_;
  /// The command whose arrival begins the wait; empty once it has begun.
  std::optional<Ticket> command_;
};

}  // namespace imp::host
