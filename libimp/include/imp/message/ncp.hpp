/// @file
/// Builds and parses the messages of NCP: the header of their text, and the control commands.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <system_error>

#include "imp/codec/bits.hpp"

/// The formats of NCP, the Network Control Program's protocol between hosts (NIC 8246, reprinted as
/// RFC 6529).
///
/// A connection carries bytes one way, from an odd-numbered send socket to an even-numbered receive
/// socket, on a link number that the receiver chooses. Hosts open, pace and close connections with
/// commands on link 0. For a host that speaks the protocol, see `imp::host`.
namespace imp::ncp {

/// The length of the header that starts every NCP text: 8 zero bits (M1), the byte size in 8 bits,
/// the count of bytes in 16, and 8 more zero bits (M2).
inline constexpr std::size_t header_bits = 40;

/// The link number of control messages, which hold commands rather than a connection's data.
inline constexpr std::uint8_t control_link = 0;

/// The most bytes of commands that one control message may hold.
inline constexpr std::size_t max_control_bytes = 120;

/// Whether this is one of the byte sizes that hosts commonly used: 8, 32 or 36 bits. Any from 1 to
/// 255 is legal.
constexpr bool is_usual_byte_size(unsigned bits) noexcept {
  return bits == 8 || bits == 32 || bits == 36;
}

/// The text of an NCP message: what its header says, and the data that follows.
struct Text {
  unsigned byte_size = 8;  ///< The number of bits in each byte, from 1 to 255.
  unsigned count = 0;      ///< The number of bytes, which may be 0.
  BitView data;            ///< A view of the bytes: `byte_size * count` bits.
};

/// Reads the NCP header at the start of a message's text, and ignores whatever follows the data.
/// The result is nothing unless M1 and M2 are zero, the byte size is not, and all the data is
/// there.
std::optional<Text> parse_text(BitView text) noexcept;

/// Makes the text of a message: an NCP header, and then `data`. Throws `Error`
/// (`not_representable`) unless the byte size is from 1 to 255, and the data is at most 65,535
/// whole bytes of it.
BitString build_text(unsigned byte_size, BitView data);

/// Whether the KA10 emulator, a PDP-10, could have spoiled the end of this text as it sent it.
///
/// That emulator drops the last 4 bits of an odd number of 36-bit words, and may then add zeros
/// that hide the loss. So this is true of an odd number of 36-bit bytes that end in four zeros.
/// There is no need to ask for a message that came padded, or is short of its count: there a loss
/// shows.
inline bool may_have_lost_last_bits(const Text& text) noexcept {
  return text.byte_size == 36 && text.count % 2 != 0 &&
         text.data.count_ones(text.data.bit_count() - 4) == 0;
}

/// @cond PLUMBING
/// The advice to give a person where `may_have_lost_last_bits` holds.
inline constexpr std::string_view lost_last_bits_remedy =
    "if the sender runs on the KA10 emulator, check that word against its source, or have it send "
    "an even number of words, or mend the emulator";
/// @endcond

/// The first byte of a control command. Those from `rar` on were added by RFC 636.
enum class Opcode : std::uint8_t {
  nop,  ///< No operation.
  rts,  ///< "Receiver to sender": asks for or accepts a connection, and names its link.
  str,  ///< "Sender to receiver": asks for or accepts a connection, and gives its byte size.
  cls,  ///< "Close": ends or refuses a connection. Each side sends one.
  all,  ///< "Allocate": lets the sender send so many more messages and bits.
  gvb,  ///< "Give back": asks the sender to return a fraction of its allocation.
  ret,  ///< "Return": gives allocation back, in answer to GVB.
  inr,  ///< An interrupt from the receiver of a connection.
  ins,  ///< An interrupt from the sender of a connection.
  eco,  ///< "Echo": asks the other host to send a byte back.
  erp,  ///< "Echo reply": answers ECO.
  err,  ///< Reports an error in what the other host sent.
  rst,  ///< "Reset": tells the other host to forget all connections with this one.
  rrp,  ///< "Reset reply": answers RST.
  rar,  ///< The receiver answers RAS: it too has set the allocation to zero.
  ras,  ///< The sender has set a connection's allocation to zero, to start afresh.
  rap,  ///< The receiver asks the sender for a RAS.
  nxr,  ///< This host receives on no connection with that link.
  nxs,  ///< This host sends on no connection with that link.
};

/// One control command. Each opcode uses only a few of the members, which `fields_of` lists; the
/// rest are 0 when it is read, and ignored when it is built.
struct Command {
  /// Which command it is.
  Opcode op = Opcode::nop;
  /// RTS, STR: the socket that receives, which is even.
  std::uint32_t receive_socket = 0;
  /// RTS, STR: the socket that sends, which is odd.
  std::uint32_t send_socket = 0;
  /// CLS: the socket at the host that sends the command.
  std::uint32_t my_socket = 0;
  /// CLS: the socket at the host that gets the command.
  std::uint32_t your_socket = 0;
  /// The connection's link: chosen in RTS, and named in ALL, GVB, RET, INR, INS and RFC 636's
  /// commands.
  std::uint32_t link = 0;
  /// STR: the number of bits in each byte of the connection.
  std::uint32_t byte_size = 0;
  /// ALL, RET: how many messages are allocated or returned.
  std::uint32_t messages = 0;
  /// ALL, RET: how many bits of data are allocated or returned.
  std::uint32_t bits = 0;
  /// GVB: how much of the allocation of messages to return, in 128ths.
  std::uint32_t message_fraction = 0;
  /// GVB: how much of the allocation of bits to return, in 128ths.
  std::uint32_t bit_fraction = 0;
  /// ECO, ERP: the byte that is echoed.
  std::uint32_t data = 0;
  /// ERR: what was wrong. See `error_name`.
  std::uint32_t code = 0;
  /// ERR: the ten bytes after the code, which quote what was wrong. See `quoted_command`.
  std::array<std::uint8_t, 10> error_data{};

  /// Whether every member is equal, including those that the opcode does not use.
  friend bool operator==(const Command&, const Command&) = default;
};

/// Describes one field of a command, so that code can print or build any command.
struct Field {
  std::string_view name;           ///< The member's name, such as "send_socket".
  unsigned bit_count;              ///< The field's width in the message.
  std::uint32_t Command::*member;  ///< The member that holds its value.
};

/// The fields that follow an opcode, in the order in which they are sent; none for an unknown
/// opcode. ERR's `error_data` is not among them.
std::span<const Field> fields_of(Opcode op) noexcept;

/// The opcode's name in capitals, such as "RTS"; empty for an unknown one.
std::string_view name_of(Opcode op) noexcept;

/// The meaning of an ERR command's code, such as "no such socket"; empty for an unknown one.
std::string_view error_name(std::uint32_t code) noexcept;

/// The command that an ERR complains of. It is nothing unless the code is one that quotes a command
/// (1 to 4), and the quotation can be read as one.
std::optional<Command> quoted_command(const Command& error) noexcept;

/// A clause that says which of the command's values the protocol forbids, such as "its receive
/// socket is odd"; empty if none.
std::string_view fault_in(const Command& command) noexcept;

/// Reads the commands of a control message, one after another.
///
/// ```cpp
/// if (decoded.has_commands()) {
///   imp::ncp::CommandReader reader(decoded.ncp->data);
///   while (const auto command = reader.next()) std::cout << name_of(command->op) << '\n';
///   if (reader.error()) std::cout << "bad command at byte " << reader.offset() << '\n';
/// }
/// ```
class CommandReader {
 public:
  /// Reads `data`, the bytes after the NCP header, which must outlive the reader.
  explicit CommandReader(BitView data) noexcept : data_(data) {}

  /// The next command. It is nothing at the end, and also from a faulty command on; `error` tells
  /// which.
  std::optional<Command> next() noexcept;

  /// Why reading stopped early: `bad_syntax` for an unknown opcode, or `cut_short` for missing
  /// fields. Otherwise it is not set.
  [[nodiscard]] std::error_code error() const noexcept { return error_; }

  /// The byte of the data at which the next command, or the faulty one, starts.
  [[nodiscard]] std::size_t offset() const noexcept { return offset_; }

 private:
  BitView data_;
  std::size_t offset_ = 0;
  std::error_code error_;
};

/// Makes the text of a control message: an NCP header, and then the commands. Throws `Error` for an
/// unknown opcode (`invalid_argument`), a value too wide for its field (`not_representable`), or
/// more than `max_control_bytes` (`too_long`).
BitString build_control_text(std::span<const Command> commands);

}  // namespace imp::ncp
