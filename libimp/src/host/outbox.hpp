// What goes to one peer: the commands that wait for the control link, and the messages that await
// the IMP's reply. A link carries one message at a time.
#pragma once

#include <deque>
#include <vector>

#include "agenda.hpp"
#include "imp/host/host.hpp"
#include "imp/host/switchboard.hpp"

namespace imp::host {

/// Commands are numbered in the order in which they go.
enum class Ticket : std::uint64_t {};

class Outbox {
 public:
  struct Queued {
    ncp::Command command;
    Ticket ticket;
    /// The session that wants to know when it has arrived.
    std::optional<SessionId> requester;
  };

  /// A message that awaits its reply. It has either a command or a circuit.
  struct Pending {
    std::uint8_t link;
    BitString text;
    std::optional<Queued> control{};
    Switchboard::Handle circuit{};
    /// `never` while it waits to go, or to go again.
    Time sent = never;
    /// When it goes again though it has had no reply.
    Time repeat_at = never;
    unsigned tries = 0;
    /// A command that was withdrawn after it had left. Only its link still waits.
    bool is_withdrawn = false;
  };

  struct Outcome {
    Pending pending;
    Failure failure;
  };

  explicit Outbox(const Options& options) noexcept : options_(options) {}

  Ticket queue(const ncp::Command& command, std::optional<SessionId> requester);
  /// Takes back the commands that `is_meant`, and returns those that may not have arrived.
  std::vector<ncp::Command> withdraw(bool (*is_meant)(const ncp::Command&));
  /// The circuit's link must be free.
  void add_data(const Switchboard::Handle& circuit, BitView data);
  /// Removes a message that waits to go again, and whose connection or command is gone. Its link
  /// may be another's by now, so ask for these before `next`.
  std::optional<Pending> take_obsolete();
  /// The next message to hand to the IMP, or null. Valid until the next call.
  const Pending* next(Time now);

  /// Nothing if it answers no message, or the message is to go again.
  std::optional<Outcome> take_reply(Time now, const Leader& reply);
  /// No reply will come for what has been sent.
  void drop_pending() noexcept { pending_.clear(); }
  /// What has been sent goes again at this time, unless its reply comes first.
  void repeat_pending_at(Time time) noexcept;
  void repeat_due(Time now) noexcept;

  /// It has its RFNM, or has been withdrawn.
  [[nodiscard]] bool is_done(Ticket ticket) const noexcept;
  [[nodiscard]] bool is_queued(Ticket ticket) const noexcept {
    return !commands_.empty() && commands_.front().ticket <= ticket;
  }
  [[nodiscard]] const Pending* on_link(std::uint8_t link) const noexcept;
  /// Whether the IMP would take another data message without blocking.
  [[nodiscard]] bool has_room_for_data() const noexcept;
  [[nodiscard]] bool empty() const noexcept { return commands_.empty() && pending_.empty(); }
  [[nodiscard]] std::size_t queued_commands() const noexcept { return commands_.size(); }
  /// When a command last left, or got its reply.
  [[nodiscard]] Time control_moved() const noexcept { return control_moved_; }
  [[nodiscard]] Time oldest_sent() const noexcept;
  [[nodiscard]] Time next_repeat() const noexcept;

 private:
  [[nodiscard]] bool is_worth_repeating(const Leader& reply) const noexcept;

  const Options& options_;
  std::deque<Queued> commands_;
  std::vector<Pending> pending_;
  std::uint64_t next_ticket_ = 0;
  Time control_moved_{};
};

}  // namespace imp::host
