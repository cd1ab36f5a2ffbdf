// Plumbing, not API: the table of connections between two hosts, which host and replay share.
#pragma once

#include <bitset>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "imp/host/connection.hpp"
#include "imp/message/record.hpp"

namespace imp::host {

/// A connection as one of its hosts keeps it: the shared state, and which end that host is.
struct Circuit {
  Side side;  ///< Our end.
  Sockets sockets;
  /// The connection's state, and the judge of its commands.
  Connection rules{};
  /// Who uses the circuit. The switchboard leaves this field to its user.
  std::optional<std::uint64_t> owner{};
  /// When a wait on the circuit ends. The switchboard leaves this field to its user.
  std::optional<Time> deadline{};

  [[nodiscard]] std::uint32_t our_socket() const noexcept {
    return side == Side::sender ? sockets.send : sockets.receive;
  }
  [[nodiscard]] std::uint32_t peer_socket() const noexcept {
    return side == Side::sender ? sockets.receive : sockets.send;
  }
  [[nodiscard]] bool is_over() const noexcept { return rules.state() >= State::abandoned; }
  [[nodiscard]] bool we_closed() const noexcept { return has_closed(side); }
  [[nodiscard]] bool peer_closed() const noexcept { return has_closed(other(side)); }
  /// The CLS with which we close it.
  [[nodiscard]] ncp::Command closing() const noexcept {
    return {.op = ncp::Opcode::cls, .my_socket = our_socket(), .your_socket = peer_socket()};
  }

 private:
  [[nodiscard]] bool has_closed(Side end) const noexcept {
    return rules.closer() == end || rules.state() == State::ended;
  }
};

/// Which of the two hosts sent a command or a message.
enum class From : std::uint8_t { us, peer };

/// A set of links, by their numbers.
using Links = std::bitset<last_link + 1>;

/// The connections between our host and one peer. It finds the connection that a command or a data
/// message belongs to, by sockets or by link, and has that judge it.
class Switchboard {
 public:
  Switchboard() = default;
  /// `first` is the first link that `free_link` offers.
  explicit Switchboard(std::uint8_t first) : last_asked_(static_cast<std::uint8_t>(first - 1)) {}

  /// Keeps a circuit alive. A circuit leaves the switchboard when it is over, and a handle then
  /// still shows its last state.
  using Handle = std::shared_ptr<Circuit>;

  /// What became of a command or a data message.
  struct Taken {
    /// The circuit that it concerns; null if there is none.
    Handle circuit{};
    Verdict verdict = Verdict::legal;
    /// The command that the protocol demands of us in return: an ERP, an RRP, a RET or an RAR.
    std::optional<ncp::Command> answer{};
  };

  /// Takes any command, and makes a circuit for a new request. An RST abandons every circuit. A
  /// request abandons an older circuit that has its sockets and is closing, or that has its link
  /// and is open, because the host that asks has evidently forgotten that one.
  Taken take(From from, const ncp::Command& command);
  /// Has the circuit on `link` judge a data message.
  [[nodiscard]] Taken take_data(From from, std::uint8_t link, unsigned byte_size,
                                std::size_t bit_count) const;
  /// Ends a circuit without CLSs, and removes it.
  void abandon(Circuit& circuit);
  void abandon_all();

  /// The circuit that a command concerns, or null.
  [[nodiscard]] Handle find(From from, const ncp::Command& command) const;
  /// The circuit that has these sockets and of which we are the end `ours`, or null.
  [[nodiscard]] Handle find(Side ours, Sockets sockets) const;
  /// The circuit that has this link and of which we are the end `ours`, or null.
  [[nodiscard]] Handle on_link(Side ours, std::uint32_t link) const;
  /// A link for our next RTS that is neither in use nor `barred`, if there is one. Links are used
  /// in turn, so that late data finds no new connection.
  [[nodiscard]] std::optional<std::uint8_t> free_link(const Links& barred = {}) const;
  [[nodiscard]] const auto& circuits() const noexcept { return by_sockets_; }

 private:
  void remove(const Circuit& circuit);

  std::map<std::pair<Side, Sockets>, Handle> by_sockets_;
  std::map<std::pair<Side, std::uint32_t>, Handle> by_link_;
  /// The link of our latest RTS.
  std::uint8_t last_asked_ = last_link;
};

}  // namespace imp::host
