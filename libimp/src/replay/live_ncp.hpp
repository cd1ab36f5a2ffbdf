// Our NCP while a script is adapted: what the live peer has chosen and sent, and what we owe it.
#pragma once

#include <deque>
#include <map>
#include <tuple>

#include "data_check.hpp"
#include "live_state.hpp"
#include "script.hpp"

namespace imp::replay {

/// One of the script's pipes, as it is now.
struct LiveConnection {
  /// Null until either side has asked.
  host::Switchboard::Handle circuit{};
  /// The socket that the peer sent on it, for a contact.
  std::uint32_t told_socket = 0;
  /// Of the data, sent or received.
  std::size_t bits = 0;
  /// Set where the peer's data is compared.
  std::unique_ptr<DataCheck> check{};

  [[nodiscard]] bool is_open() const noexcept { return circuit && circuit->rules.was_opened(); }
  [[nodiscard]] bool peer_asked() const noexcept {
    return circuit && circuit->rules.has_asked(other(circuit->side));
  }
  [[nodiscard]] bool peer_closed() const noexcept {
    return circuit && (circuit->peer_closed() || circuit->is_over());
  }
  [[nodiscard]] host::Allocation allocation() const { return *circuit->rules.allocation(); }
  /// How far the peer's data has come, by the recording's bits.
  [[nodiscard]] std::uint64_t reached() const { return check ? check->reached() : bits; }
};

class LiveNcp {
 public:
  LiveNcp(const Context& context, const Script& script);

  void hear(std::size_t host_link, Record message);
  /// What must go before any of the script: RFNMs, and answers to ECO, RST and GVB.
  std::optional<Send> take_answer();

  [[nodiscard]] const LiveConnection& connection(std::size_t index) const {
    return connections_[index];
  }
  /// Nothing while the peer has not made it known.
  [[nodiscard]] std::optional<std::uint32_t> peer_socket(std::size_t connection) const;
  /// As a host, we await the RFNM before we use a link again.
  [[nodiscard]] bool is_blocked(const Remote& remote, std::uint8_t link) const {
    return state_.is_blocked(remote, link);
  }
  [[nodiscard]] bool awaits_replies() const noexcept {
    return !state_.we_are_imp() && !state_.unreplied().empty();
  }
  /// Takes a command of the peer's that concerns no pipe, if one like it has come.
  bool take_command(const Remote& remote, const ncp::Command& like);
  std::optional<BitString> take_text(const Remote& remote);

  /// These take the recorded command, and rewrite its numbers.
  Send send_command(const Remote& remote, std::optional<std::size_t> connection,
                    ncp::Command command);
  /// As much of the pipe's data, up to `extent`, as its allocation allows.
  Send send_data(std::size_t connection, std::size_t extent);
  Send send_record(const Remote& remote, const Record& record);

  /// Rises whenever the peer does something that the script has a use for.
  [[nodiscard]] std::uint64_t useful_messages() const noexcept { return useful_messages_; }
  /// Why the session cannot go on.
  [[nodiscard]] const std::string& failure() const noexcept { return failure_; }
  /// "the connection from the peer's socket 129 to our socket 1004"
  [[nodiscard]] std::string name_of_connection(std::size_t index) const;

 private:
  using SocketKey = std::pair<Remote, std::uint32_t>;

  void fail_by_reply(const Leader& reply);
  Send send_reply(LiveState::Unreplied message);
  void hear_command(const Remote& remote, const ncp::Command& command);
  void hear_request(const Remote& remote, const host::Switchboard::Handle& circuit,
                    const ncp::Command& command);
  void hear_data(const Remote& remote, const Decoded& decoded);
  void adopt(std::size_t index, host::Switchboard::Handle circuit);
  Send compose(const Remote& remote, std::uint8_t link, BitView text);
  void fail(const std::string& why);

  const Context& context_;
  const Script& script_;
  LiveState state_;
  std::vector<LiveConnection> connections_;
  /// By our socket: the pipes that still await the peer's request, in the recorded order.
  std::map<SocketKey, std::deque<std::size_t>> unrequested_;
  std::map<std::tuple<Remote, ncp::Opcode, std::uint32_t>, std::uint64_t> commands_;
  std::map<Remote, std::deque<BitString>> texts_;
  std::size_t text_count_ = 0;
  std::size_t stray_requests_ = 0;
  std::uint64_t useful_messages_ = 0;
  std::string failure_;
};

}  // namespace imp::replay
