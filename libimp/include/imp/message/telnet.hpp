// Telnet's commands among a connection's bytes, in the old protocol (RFC 318) and the new (RFC
// 764).
#pragma once

#include <cstdint>
#include <optional>

namespace imp::telnet {

/// The well-known sockets of the two protocols.
inline constexpr std::uint32_t old_socket = 1;
inline constexpr std::uint32_t new_socket = 23;

/// In the old protocol, each of these bytes is a command by itself.
enum class Old : std::uint8_t {
  data_mark = 128,
  no_echo = 131,
  echo = 132,
  hide_your_input = 133,
};

/// In the new protocol, a command follows the byte `iac`. From `subnegotiation` on, an option's
/// number follows the command.
enum class New : std::uint8_t {
  subnegotiation_end = 240,
  data_mark = 242,
  subnegotiation = 250,
  will = 251,
  wont = 252,
  please_do = 253,
  dont = 254,
  iac = 255,
};

inline constexpr std::uint8_t echo_option = 1;

struct Item {
  enum class Kind : std::uint8_t { character, old_command, new_command };

  Kind kind;
  std::uint8_t code;
  std::uint8_t option = 0;

  [[nodiscard]] constexpr bool has_option() const noexcept {
    return kind == Kind::new_command && New{code} >= New::subnegotiation;
  }
  [[nodiscard]] constexpr bool is(Old command) const noexcept {
    return kind == Kind::old_command && Old{code} == command;
  }
  [[nodiscard]] constexpr bool is(New command) const noexcept {
    return kind == Kind::new_command && New{code} == command;
  }
};

class Parser {
 public:
  /// Hosts went over to the new protocol on the old sockets too, so `both` is for those.
  enum class Protocols : std::uint8_t { none, new_only, both };

  explicit Parser(Protocols protocols) noexcept : protocols_(protocols) {}

  /// Nothing while a command is unfinished.
  std::optional<Item> take(std::uint8_t byte) noexcept;
  /// Forgets an unfinished command, and returns its last byte.
  std::optional<std::uint8_t> reset() noexcept;

 private:
  Protocols protocols_;
  /// `iac`, or the command that waits for its option.
  std::optional<std::uint8_t> unfinished_;
};

/// Which commands a service's text may hold, by its well-known socket.
constexpr Parser::Protocols protocols_at(std::uint32_t socket) noexcept {
  constexpr std::uint32_t new_ftp_socket = 21;
  return socket == new_socket || socket == new_ftp_socket ? Parser::Protocols::new_only
                                                          : Parser::Protocols::both;
}

}  // namespace imp::telnet
