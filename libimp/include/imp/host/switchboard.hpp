// The connections between one host and one other, found by their sockets or their link.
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

/// A connection, with our end of it.
struct Circuit {
  Side side;
  Sockets sockets;
  Connection rules{};
  /// These two are for whoever keeps the switchboard.
  std::optional<std::uint64_t> owner{};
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
  [[nodiscard]] ncp::Command closing() const noexcept {
    return {.op = ncp::Opcode::cls, .my_socket = our_socket(), .your_socket = peer_socket()};
  }

 private:
  [[nodiscard]] bool has_closed(Side end) const noexcept {
    return rules.closer() == end || rules.state() == State::ended;
  }
};

enum class From : std::uint8_t { us, peer };

/// A set of links, by their numbers.
using Links = std::bitset<last_link + 1>;

class Switchboard {
 public:
  Switchboard() = default;
  /// `free_link` starts at this one.
  explicit Switchboard(std::uint8_t first) : last_asked_(static_cast<std::uint8_t>(first - 1)) {}

  /// A circuit leaves the switchboard when it is over; a handle keeps its last state.
  using Handle = std::shared_ptr<Circuit>;

  struct Taken {
    /// Null if it concerns none that exists.
    Handle circuit{};
    Verdict verdict = Verdict::legal;
    /// What the protocol demands of us in return: an ERP, an RRP, a RET or a RAR.
    std::optional<ncp::Command> answer{};
  };

  /// Any command. An RST abandons every circuit. So does a request, for one that has its sockets
  /// and is closing, or that has its link and is open: the asker has forgotten that one.
  Taken take(From from, const ncp::Command& command);
  [[nodiscard]] Taken take_data(From from, std::uint8_t link, unsigned byte_size,
                                std::size_t bit_count) const;
  void abandon(Circuit& circuit);
  void abandon_all();

  [[nodiscard]] Handle find(From from, const ncp::Command& command) const;
  [[nodiscard]] Handle find(Side ours, Sockets sockets) const;
  [[nodiscard]] Handle on_link(Side ours, std::uint32_t link) const;
  /// For our next RTS. Links take turns, so that late data finds no new connection.
  [[nodiscard]] std::optional<std::uint8_t> free_link(const Links& barred = {}) const;
  [[nodiscard]] const auto& circuits() const noexcept { return by_sockets_; }

 private:
  void remove(const Circuit& circuit);

  std::map<std::pair<Side, Sockets>, Handle> by_sockets_;
  std::map<std::pair<Side, std::uint32_t>, Handle> by_link_;
  std::uint8_t last_asked_ = last_link;
};

}  // namespace imp::host
