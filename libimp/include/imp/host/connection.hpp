// One simplex NCP connection: its states and its rules (RFC 6529 and RFC 636). No I/O, no clock.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "imp/message/ncp.hpp"

namespace imp::host {

/// The links that a connection may have.
inline constexpr std::uint8_t first_link = 2;
inline constexpr std::uint8_t last_link = 71;

/// Links take turns in this order.
constexpr std::uint8_t next_link(std::uint8_t link) noexcept {
  return link >= last_link || link < first_link ? first_link : static_cast<std::uint8_t>(link + 1);
}

enum class Side : std::uint8_t { sender, receiver };

constexpr Side other(Side side) noexcept {
  return side == Side::sender ? Side::receiver : Side::sender;
}

/// Which end of a connection sends this command. Nothing if it concerns no connection.
std::optional<Side> side_of(const ncp::Command& command) noexcept;

struct Sockets {
  std::uint32_t send = 0;
  std::uint32_t receive = 0;

  friend constexpr auto operator<=>(Sockets, Sockets) = default;
};

/// Those that an RTS, an STR or a CLS names. Other commands name the link.
std::optional<Sockets> sockets_of(const ncp::Command& command) noexcept;

enum class State : std::uint8_t {
  unused,
  rts_sent,
  str_sent,
  open,
  resyncing,        ///< From an RAS to its RAR.
  sender_closed,    ///< The receiver's CLS is still to come.
  receiver_closed,  ///< The sender's CLS is still to come.
  abandoned,        ///< By an RST, an NXR or an NXS. What was under way may still come.
  ended,
};

enum class Verdict : std::uint8_t {
  legal,
  crossed,        ///< Its sender could not yet know of the end. Legal, and of no effect.
  repeated,       ///< A request or a CLS that has been made already.
  still_closing,  ///< A new request for its sockets, before a CLS has gone each way.
  not_open,
  unasked,  ///< A RET without a GVB, or a RAR without a RAS.
  wrong_byte_size,
  beyond_allocation,
  overflow,      ///< An ALL takes a counter past its 16 or 32 bits.
  wrong_return,  ///< A RET gives back less than was asked for, or more than there is.
};

struct Allocation {
  std::uint64_t messages = 0;
  std::uint64_t bits = 0;

  friend constexpr bool operator==(Allocation, Allocation) = default;
};

inline constexpr Allocation max_allocation{UINT16_MAX, UINT32_MAX};

/// It takes what both ends send, in the order in which one host, or one who watches that host's
/// link, meets it.
class Connection {
 public:
  /// A command for which `side_of` has an answer.
  Verdict take(const ncp::Command& command) noexcept;
  Verdict take_data(unsigned byte_size, std::size_t bit_count) noexcept;
  /// An RST has gone between the two hosts.
  void abandon() noexcept;
  /// For one who watches: it was opened unseen, so its allocation is not known.
  void assume_open() noexcept;

  [[nodiscard]] State state() const noexcept { return state_; }
  /// Whether this end's RTS or STR has been taken.
  [[nodiscard]] bool has_asked(Side side) const noexcept {
    return side == Side::sender ? has_str_ : has_rts_;
  }
  /// It is open, or has been.
  [[nodiscard]] bool was_opened() const noexcept { return was_opened_; }
  /// Who made the first request, and who sent the first CLS.
  [[nodiscard]] std::optional<Side> asker() const noexcept { return asker_; }
  [[nodiscard]] std::optional<Side> closer() const noexcept { return closer_; }
  [[nodiscard]] std::optional<std::uint8_t> link() const noexcept { return link_; }
  [[nodiscard]] std::optional<unsigned> byte_size() const noexcept { return byte_size_; }
  /// What the sender has left.
  [[nodiscard]] std::optional<Allocation> allocation() const noexcept { return allocation_; }
  /// The least that the next RET must give back, while a GVB is unanswered.
  [[nodiscard]] std::optional<Allocation> owed() const noexcept;
  /// It is open, and its allocation has no room for a byte.
  [[nodiscard]] bool is_starved() const noexcept;

 private:
  Verdict obey(const ncp::Command& command) noexcept;
  Verdict allocate(const ncp::Command& command) noexcept;
  Verdict take_back(const ncp::Command& command) noexcept;
  /// False if there was not that much.
  bool spend(Allocation amount) noexcept;

  State state_ = State::unused;
  bool has_rts_ = false;
  bool has_str_ = false;
  bool was_opened_ = false;
  std::optional<Side> asker_;
  std::optional<Side> closer_;
  std::optional<std::uint8_t> link_;
  std::optional<unsigned> byte_size_;
  std::optional<Allocation> allocation_ = Allocation{};
  /// The oldest unanswered GVB's fractions, in 128ths, and what they are fractions of.
  Allocation asked_back_;
  Allocation held_when_asked_;
  std::uint32_t unanswered_gvbs_ = 0;
};

}  // namespace imp::host
