// Our NCP in an adaptive replay. It matches the live peer's connections to the script's, collects
// what the peer sends on them, and rewrites our commands and data to suit.
#pragma once

#include <deque>
#include <map>
#include <tuple>

#include "data_check.hpp"
#include "live_state.hpp"
#include "script.hpp"

namespace imp::replay {

/// The live counterpart of one of the script's connections.
struct LiveConnection {
  /// Its live sockets, link and state. Null until either side has asked for it.
  host::Switchboard::Handle circuit{};
  /// The first 32 bits of the peer's data. On ICP's contact connection they are a socket number.
  std::uint32_t told_socket = 0;
  /// How much data has been sent or received on it.
  std::size_t bits = 0;
  /// Compares the peer's data with the recording's. Null if that is not compared.
  std::unique_ptr<DataCheck> check{};

  /// Whether it is open, or has been.
  [[nodiscard]] bool is_open() const noexcept { return circuit && circuit->rules.was_opened(); }
  [[nodiscard]] bool peer_asked() const noexcept {
    return circuit && circuit->rules.has_asked(other(circuit->side));
  }
  [[nodiscard]] bool peer_closed() const noexcept {
    return circuit && (circuit->peer_closed() || circuit->is_over());
  }
  [[nodiscard]] host::Allocation allocation() const { return *circuit->rules.allocation(); }
  /// How many of the recorded bits the peer's data accounts for.
  [[nodiscard]] std::uint64_t reached() const { return check ? check->reached() : bits; }
};

/// A connection is known by its index in `Script::connections`. The adaptive director decides when
/// to send; this class makes the message, and takes it as sent.
class LiveNcp {
 public:
  LiveNcp(const Context& context, const Script& script);

  /// Takes a message from the peer, and reports what in it differs from the recording.
  void hear(std::size_t host_link, Record message);
  /// The next message that must go before any more of the script: as the IMP a reply, and otherwise
  /// an answer to an ECO, RST, GVB or RAS.
  std::optional<Send> take_answer();

  [[nodiscard]] const LiveConnection& connection(std::size_t index) const {
    return connections_[index];
  }
  /// The live peer's socket for a connection. Nothing while the peer has not made it known.
  [[nodiscard]] std::optional<std::uint32_t> peer_socket(std::size_t connection) const;
  /// Whether we are a host that awaits an RFNM on this link, and so may not send on it.
  [[nodiscard]] bool is_blocked(const Remote& remote, std::uint8_t link) const {
    return state_.is_blocked(remote, link);
  }
  /// Whether we are a host that awaits an RFNM on any link.
  [[nodiscard]] bool awaits_replies() const noexcept {
    return !state_.we_are_imp() && !state_.unreplied().empty();
  }
  /// Consumes an ECO, ERP or RRP of the peer's that matches `like`. False if none has come.
  bool take_command(const Remote& remote, const ncp::Command& like);
  /// Consumes the oldest text of the peer's that is not NCP's, if one has come.
  std::optional<BitString> take_text(const Remote& remote);

  /// Makes a control message from a recorded command, with the live sockets and link of its
  /// connection.
  Send send_command(const Remote& remote, std::optional<std::size_t> connection,
                    ncp::Command command);
  /// Makes a message with the connection's next data, up to bit `extent`, as far as its allocation
  /// allows.
  Send send_data(std::size_t connection, std::size_t extent);
  /// Passes a record on unchanged.
  Send send_record(const Remote& remote, const Record& record);

  /// A count that rises whenever the peer sends a request or data that the script has a use for.
  [[nodiscard]] std::uint64_t useful_messages() const noexcept { return useful_messages_; }
  /// Why the replay cannot go on, with or without a check. Empty if it can.
  [[nodiscard]] const std::string& failure() const noexcept { return failure_; }
  /// For example, "the connection from the peer's socket 129 to our socket 1004".
  [[nodiscard]] std::string name_of_connection(std::size_t index) const;

 private:
  using SocketKey = std::pair<Remote, std::uint32_t>;

  void fail_by_reply(const Leader& reply);
  Send send_reply(LiveState::Unreplied message);
  void hear_command(const Remote& remote, const ncp::Command& command);
  void hear_request(const Remote& remote, const host::Switchboard::Handle& circuit,
                    const ncp::Command& command);
  void hear_data(const Remote& remote, const Decoded& decoded);
  /// Makes a live circuit the counterpart of one of the script's connections.
  void adopt(std::size_t index, host::Switchboard::Handle circuit);
  Send compose(const Remote& remote, std::uint8_t link, BitView text);
  void fail(const std::string& why);

  const Context& context_;
  const Script& script_;
  LiveState state_;
  std::vector<LiveConnection> connections_;
  /// For each of our sockets, the connections that still await the peer's request, in the recorded
  /// order.
  std::map<SocketKey, std::deque<std::size_t>> unrequested_;
  /// How many of each ECO, ERP and RRP have come that `take_command` has not consumed.
  std::map<std::tuple<Remote, ncp::Opcode, std::uint32_t>, std::uint64_t> commands_;
  /// The texts that `take_text` has not consumed.
  std::map<Remote, std::deque<BitString>> texts_;
  std::size_t text_count_ = 0;
  /// How many of the peer's requests matched no connection of the script.
  std::size_t stray_requests_ = 0;
  std::uint64_t useful_messages_ = 0;
  std::string failure_;
};

}  // namespace imp::replay
