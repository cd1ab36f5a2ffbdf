// The commands and data that are on their way to one peer.
#pragma once

#include <deque>
#include <vector>

#include "agenda.hpp"
#include "imp/host/host.hpp"
#include "imp/host/switchboard.hpp"

namespace imp::host {

/// Names a queued command. Commands are numbered in the order in which they go.
enum class Ticket : std::uint64_t {};

/// Holds the commands that wait for the control link, and the messages that await the IMP's reply.
/// A link carries only one message at a time. A message that the IMP could not deliver is sent
/// again.
class Outbox {
 public:
  /// A command for the peer.
  struct Queued {
    ncp::Command command;
    Ticket ticket;
    /// The session that wants to know when it has arrived.
    std::optional<SessionId> requester;
  };

  /// A message that has its link, and waits to be sent or for its reply.
  struct Pending {
    std::uint8_t link;
    BitString text;
    /// The command that it carries, if it is on the control link.
    std::optional<Queued> control{};
    /// The circuit whose data it carries, if it is not on the control link.
    Switchboard::Handle circuit{};
    /// When it was sent; `never` while it waits to go, or to go again.
    Time sent = never;
    /// When it is to go again even without a reply, because the IMP has restarted.
    Time repeat_at = never;
    unsigned tries = 0;
    /// Its command was withdrawn after it had left. It is kept only because its link is not free
    /// until the reply comes.
    bool is_withdrawn = false;
  };

  /// A message that has had its last reply, and what that reply means.
  struct Outcome {
    Pending pending;
    Failure failure;
  };

  explicit Outbox(const Options& options) noexcept : options_(options) {}

  Ticket queue(const ncp::Command& command, std::optional<SessionId> requester);
  /// Takes back the commands for which `is_meant` is true, and returns those of them that may not
  /// have arrived.
  std::vector<ncp::Command> withdraw(bool (*is_meant)(const ncp::Command&));
  /// Queues a data message, and charges it to the allocation. The circuit's link must be free.
  void add_data(const Switchboard::Handle& circuit, BitView data);
  /// Removes a message that waits to go again, but whose connection or command is gone. Its link
  /// may belong to another connection by now, so remove all of these before calling `next`.
  std::optional<Pending> take_obsolete();
  /// The next message to hand to the IMP, or null. Valid until the next call.
  const Pending* next(Time now);

  /// Takes the IMP's reply to a message. Returns nothing if it answers no message, or the message
  /// is to go again.
  std::optional<Outcome> take_reply(Time now, const Leader& reply);
  /// Forgets the pending messages, when no reply will come for them.
  void drop_pending() noexcept { pending_.clear(); }
  /// Has each pending message go again at this time, unless its reply comes first.
  void repeat_pending_at(Time time) noexcept;
  /// Makes the messages whose time to go again has come ready for `next`.
  void repeat_due(Time now) noexcept;

  /// Whether the command has its RFNM, or has been withdrawn.
  [[nodiscard]] bool is_done(Ticket ticket) const noexcept;
  /// Whether the command may still be waiting for the control link.
  [[nodiscard]] bool is_queued(Ticket ticket) const noexcept {
    return !commands_.empty() && commands_.front().ticket <= ticket;
  }
  /// The pending message on this link, or null.
  [[nodiscard]] const Pending* on_link(std::uint8_t link) const noexcept;
  /// Whether the IMP would take another data message without blocking.
  [[nodiscard]] bool has_room_for_data() const noexcept;
  [[nodiscard]] bool empty() const noexcept { return commands_.empty() && pending_.empty(); }
  [[nodiscard]] std::size_t queued_commands() const noexcept { return commands_.size(); }
  /// When a command last left, or got its reply.
  [[nodiscard]] Time control_moved() const noexcept { return control_moved_; }
  /// When the message that has waited longest for its reply was sent; `never` if none waits.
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
