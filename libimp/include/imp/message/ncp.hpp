// The host-to-host protocol of NIC 8246 (RFC 6529): its header and its control commands.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <system_error>

#include "imp/codec/bits.hpp"

namespace imp::ncp {

/// After the leader: M1 (8 bits), byte size (8), count (16), M2 (8).
inline constexpr std::size_t header_bits = 40;
inline constexpr std::uint8_t control_link = 0;
inline constexpr std::size_t max_control_bytes = 120;

/// Any size from 1 to 255 is legal; hosts used these.
constexpr bool is_usual_byte_size(unsigned bits) noexcept {
  return bits == 8 || bits == 32 || bits == 36;
}

struct Text {
  unsigned byte_size = 8;
  unsigned count = 0;
  BitView data;  ///< `byte_size * count` bits.
};

/// Nothing unless M1 and M2 are zero, the byte size is not, and the data fits in `text`.
std::optional<Text> parse_text(BitView text) noexcept;

/// Header and data. Throws `Error` unless the data is up to 65,535 bytes of 1 to 255 bits.
BitString build_text(unsigned byte_size, BitView data);

/// The KA10 emulator drops the last 4 bits of an odd number of 36-bit words, and may then add zeros
/// that hide the loss. Whether this text could have come about so. A message that came padded, or
/// is short of its count, leaves no such doubt.
inline bool may_have_lost_last_bits(const Text& text) noexcept {
  return text.byte_size == 36 && text.count % 2 != 0 &&
         text.data.count_ones(text.data.bit_count() - 4) == 0;
}

inline constexpr std::string_view lost_last_bits_remedy =
    "if the sender runs on the KA10 emulator, check that word against its source, or have it send "
    "an even number of words, or mend the emulator";

enum class Opcode : std::uint8_t {
  nop,
  rts,
  str,
  cls,
  all,
  gvb,
  ret,
  inr,
  ins,
  eco,
  erp,
  err,
  rst,
  rrp,
  // RFC 636
  rar,
  ras,
  rap,
  nxr,
  nxs,
};

/// `fields_of` tells which members an opcode uses.
struct Command {
  Opcode op = Opcode::nop;
  std::uint32_t receive_socket = 0;
  std::uint32_t send_socket = 0;
  std::uint32_t my_socket = 0;
  std::uint32_t your_socket = 0;
  std::uint32_t link = 0;
  std::uint32_t byte_size = 0;
  std::uint32_t messages = 0;
  std::uint32_t bits = 0;
  std::uint32_t message_fraction = 0;  ///< In 128ths, as is the next.
  std::uint32_t bit_fraction = 0;
  std::uint32_t data = 0;
  std::uint32_t code = 0;
  std::array<std::uint8_t, 10> error_data{};  ///< Follows ERR's code.

  friend bool operator==(const Command&, const Command&) = default;
};

struct Field {
  std::string_view name;
  unsigned bit_count;
  std::uint32_t Command::*member;
};

/// In the order in which they are sent.
std::span<const Field> fields_of(Opcode op) noexcept;
/// "RTS"; empty for an unknown opcode.
std::string_view name_of(Opcode op) noexcept;
/// The meaning of ERR's code; empty for an unknown one.
std::string_view error_name(std::uint32_t code) noexcept;

/// The command that an ERR complains of, where its code says that it quotes one.
std::optional<Command> quoted_command(const Command& error) noexcept;

/// Which of a command's values the protocol forbids; empty if none.
std::string_view fault_in(const Command& command) noexcept;

/// Reads the commands of a control message in turn.
class CommandReader {
 public:
  explicit CommandReader(BitView data) noexcept : data_(data) {}

  /// Nothing at the end, or at a fault, which `error` then tells.
  std::optional<Command> next() noexcept;
  /// `bad_syntax` for an unknown opcode, `cut_short` for missing fields.
  [[nodiscard]] std::error_code error() const noexcept { return error_; }
  /// The byte at which the next command, or the faulty one, starts.
  [[nodiscard]] std::size_t offset() const noexcept { return offset_; }

 private:
  BitView data_;
  std::size_t offset_ = 0;
  std::error_code error_;
};

/// The text of a control message, with its header. Throws `Error` if a field or the whole is
/// too large.
BitString build_control_text(std::span<const Command> commands);

}  // namespace imp::ncp
