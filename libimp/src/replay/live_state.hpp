// Tracks what a replay and its live peers have between them: the connections, the messages that
// await the IMP's reply, and the commands that await our answer.
#pragma once

#include <deque>
#include <map>

#include "messages.hpp"

namespace imp::replay {

/// The adaptive director and the cleanup each have one. They cannot share it: the director notes a
/// message when it chooses it, and the cleanup only once it has gone, which a cancellation may
/// prevent.
class LiveState {
 public:
  /// A regular message that the IMP has yet to reply to.
  struct Unreplied {
    Remote remote;
    Leader leader;
  };
  /// A command that NCP demands of us in return for one of the peer's: an ERP, RRP, RET or RAR.
  struct Answer {
    Remote remote;
    ncp::Command command;
  };

  LiveState(const Context& context, const DecodeOptions& decode)
      : context_(context), decoder_(decode) {}

  /// Whether the replay plays the IMP, and so gives the replies, rather than awaits them.
  [[nodiscard]] bool we_are_imp() const noexcept {
    return context_.options.direction == Direction::to_host;
  }
  /// Sets the message's channel and direction, and decodes it.
  Decoded decode(host::From from, std::size_t host_link, Record& message);

  /// Notes a regular message to the IMP, or a reply to one; any other leader has no effect. True
  /// for a reply to a message that awaited it.
  bool note_leader(host::From from, const Remote& remote, const Leader& leader);
  /// Applies a command to its connection. If it demands an answer, that takes effect at once, so
  /// that an allocation that we give back is not spent, and is queued to be sent.
  host::Switchboard::Taken note_command(host::From from, const Remote& remote,
                                        const ncp::Command& command);

  host::Switchboard& connections(const Remote& remote) { return connections_[remote]; }
  [[nodiscard]] const auto& all_connections() const noexcept { return connections_; }
  /// Oldest first. Past `max_backlog`, the oldest are forgotten.
  [[nodiscard]] const std::deque<Unreplied>& unreplied() const noexcept { return unreplied_; }
  /// Oldest first. One leaves when `note_command` sees us send it, or by `drop_answer`.
  [[nodiscard]] const std::deque<Answer>& answers() const noexcept { return answers_; }
  /// Removes the oldest answer to this host with this opcode, if there is one.
  void drop_answer(const Remote& remote, ncp::Opcode op);
  /// Whether we are a host whose last message on this link has had no reply, so that it may not
  /// send there.
  [[nodiscard]] bool is_blocked(const Remote& remote, std::uint8_t link) const;

 private:
  [[nodiscard]] std::deque<Unreplied>::const_iterator find_unreplied(const Remote& remote,
                                                                     std::uint8_t link) const;

  const Context& context_;
  Decoder decoder_;
  std::map<Remote, host::Switchboard> connections_;
  std::deque<Unreplied> unreplied_;
  /// For each link, how many recorded replies we have played before their messages came.
  std::map<std::pair<Remote, std::uint8_t>, std::uint64_t> early_replies_;
  std::deque<Answer> answers_;
};

}  // namespace imp::replay
