/// @file
/// The states and rules of one NCP connection (RFC 6529 and RFC 636), with no I/O and no clock.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "imp/message/ncp.hpp"

namespace imp::host {

/// The lowest link that a connection may have. A link is the number in a leader that tells one
/// connection's messages from another's; link 0 carries NCP's commands.
inline constexpr std::uint8_t first_link = 2;
/// The highest link that a connection may have.
inline constexpr std::uint8_t last_link = 71;

/// The link to try after `link`: one higher, or `first_link` after the last or an invalid one.
constexpr std::uint8_t next_link(std::uint8_t link) noexcept {
  return link >= last_link || link < first_link ? first_link : static_cast<std::uint8_t>(link + 1);
}

/// One of the two ends of a connection, which carries data one way.
enum class Side : std::uint8_t {
  sender,    ///< The end that sends the data. Its socket is odd.
  receiver,  ///< The end that receives the data, picks the link and allocates. Its socket is even.
};

/// The opposite end of a connection.
constexpr Side other(Side side) noexcept {
  return side == Side::sender ? Side::receiver : Side::sender;
}

/// Which end of a connection sends this command. Nothing if it concerns no connection, as with an
/// ECO or an RST.
std::optional<Side> side_of(const ncp::Command& command) noexcept;

/// The two sockets that name a connection between two hosts.
struct Sockets {
  std::uint32_t send = 0;     ///< The socket at the sending host, which is odd.
  std::uint32_t receive = 0;  ///< The socket at the receiving host, which is even.

  /// Orders by the sending socket, and then by the receiving one.
  friend constexpr auto operator<=>(Sockets, Sockets) = default;
};

/// The sockets that an RTS, an STR or a CLS names. Nothing for any other command: those name a
/// connection by its link.
std::optional<Sockets> sockets_of(const ncp::Command& command) noexcept;

/// How far a connection has come. It opens once each end has sent its request, RTS from the
/// receiver and STR from the sender, and ends once each has sent a CLS.
enum class State : std::uint8_t {
  unused,           ///< Neither end has asked for it.
  rts_sent,         ///< The receiver has asked for it, and the sender has not yet.
  str_sent,         ///< The sender has asked for it, and the receiver has not yet.
  open,             ///< Both ends have asked, so data may flow.
  resyncing,        ///< The sender has reset the allocation (RAS), and awaits the answer (RAR).
  sender_closed,    ///< The sender has sent its CLS, and the receiver's is still to come.
  receiver_closed,  ///< The receiver has sent its CLS, and the sender's is still to come.
  abandoned,        ///< An RST, NXR or NXS has ended it. What was under way may still come.
  ended,            ///< Each end has sent its CLS.
};

/// Whether a command or a data message obeys the rules of its connection, and if not, how it breaks
/// them.
enum class Verdict : std::uint8_t {
  legal,              ///< It obeys the rules.
  crossed,            ///< It was sent before a close or reset was known: no fault, and no effect.
  repeated,           ///< It is a request or a CLS that has been made already.
  still_closing,      ///< It is a new request for the same sockets, before a CLS has gone each way.
  not_open,           ///< It needs an open connection, and this one is not open, or not any more.
  unasked,            ///< It answers nothing: a RET without a GVB, or an RAR without an RAS.
  wrong_byte_size,    ///< The data's byte size is not the one that the STR gave.
  beyond_allocation,  ///< The data is more than the receiver has allocated.
  overflow,           ///< An ALL takes the allocation past `max_allocation`.
  wrong_return,       ///< A RET gives back less than was asked for, or more than there is.
};

/// How much a sender may still send. The receiver adds to it with the command ALL, and each data
/// message uses up some of both counts.
struct Allocation {
  std::uint64_t messages = 0;  ///< The number of messages.
  std::uint64_t bits = 0;      ///< The number of data bits in those messages together.

  /// Whether both counts are equal.
  friend constexpr bool operator==(Allocation, Allocation) = default;
};

/// The most that a sender's counters hold: they have 16 bits for messages, and 32 for bits.
inline constexpr Allocation max_allocation{UINT16_MAX, UINT32_MAX};

/// Follows one NCP connection, and judges each command and data message by the protocol's rules.
///
/// Give it what both ends send, in the order in which one of the hosts meets it, or in which it
/// appears on that host's host link. It sends nothing itself, so it serves a host and an observer
/// alike. The caller finds out which connection a command belongs to.
///
/// ```cpp
/// using imp::ncp::Opcode;
/// imp::host::Connection connection;
/// connection.take({.op = Opcode::rts, .receive_socket = 2, .send_socket = 3, .link = 5});
/// connection.take({.op = Opcode::str, .receive_socket = 2, .send_socket = 3, .byte_size = 8});
/// connection.take({.op = Opcode::all, .link = 5, .messages = 1, .bits = 64});
/// assert(connection.take_data(8, 72) == imp::host::Verdict::beyond_allocation);
/// ```
class Connection {
 public:
  /// Judges a command of this connection, and moves to the state that follows. A command for which
  /// `side_of` has no answer gets `Verdict::not_open`.
  Verdict take(const ncp::Command& command) noexcept;
  /// Judges a data message of `bit_count` bits in all, in bytes of `byte_size` bits. If the
  /// connection can carry data, the message is charged to the allocation, even if it breaks a rule.
  Verdict take_data(unsigned byte_size, std::size_t bit_count) noexcept;
  /// Ends the connection without CLSs, as an RST between the two hosts does.
  void abandon() noexcept;
  /// Treats the connection as open, for an observer who missed its opening. Its allocation is then
  /// unknown, and is not checked.
  void assume_open() noexcept;

  /// The state after all that has been taken.
  [[nodiscard]] State state() const noexcept { return state_; }
  /// Whether that end's request has been taken: the sender's STR, or the receiver's RTS.
  [[nodiscard]] bool has_asked(Side side) const noexcept {
    return side == Side::sender ? has_str_ : has_rts_;
  }
  /// Whether the connection is open, or has been.
  [[nodiscard]] bool was_opened() const noexcept { return was_opened_; }
  /// The end that made the first request, if either has.
  [[nodiscard]] std::optional<Side> asker() const noexcept { return asker_; }
  /// The end that sent the first CLS, if either has.
  [[nodiscard]] std::optional<Side> closer() const noexcept { return closer_; }
  /// The link that the RTS gave; nothing before that.
  [[nodiscard]] std::optional<std::uint8_t> link() const noexcept { return link_; }
  /// The bits in a byte, as the STR gave them, or else the first data; nothing before that.
  [[nodiscard]] std::optional<unsigned> byte_size() const noexcept { return byte_size_; }
  /// What the sender may still send. Nothing if that is unknown, after `assume_open`.
  [[nodiscard]] std::optional<Allocation> allocation() const noexcept { return allocation_; }
  /// The least allocation that the sender's next RET ("return") must give back. Nothing unless a
  /// GVB ("give back") from the receiver is unanswered.
  [[nodiscard]] std::optional<Allocation> owed() const noexcept;
  /// Whether the connection is open, and its allocation is too small for even one byte.
  [[nodiscard]] bool is_starved() const noexcept;

 private:
  /// Applies a legal command to the allocation.
  Verdict obey(const ncp::Command& command) noexcept;
  Verdict allocate(const ncp::Command& command) noexcept;
  Verdict take_back(const ncp::Command& command) noexcept;
  /// Takes `amount` from the allocation. False if there was not that much.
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
  /// The fractions that the oldest unanswered GVB asked for, in 128ths.
  Allocation asked_back_;
  /// The allocation when that GVB came, less what has been spent since.
  Allocation held_when_asked_;
  std::uint32_t unanswered_gvbs_ = 0;
};

}  // namespace imp::host
