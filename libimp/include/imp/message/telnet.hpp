/// @file
/// Tells Telnet's commands from the characters in a connection's bytes.
#pragma once

#include <cstdint>
#include <optional>

/// Telnet, the protocol for remote terminals, in its old form (RFC 318) and in the new one that is
/// still in use (RFC 764).
namespace imp::telnet {

/// The well-known socket of a server that speaks the old protocol.
inline constexpr std::uint32_t old_socket = 1;

/// The well-known socket of a server that speaks the new protocol.
inline constexpr std::uint32_t new_socket = 23;

/// Some commands of the old protocol, in which a command is a single byte above 127.
enum class Old : std::uint8_t {
  data_mark = 128,        ///< Marks the place in the data to which an interrupt refers.
  no_echo = 131,          ///< Asks for, or announces, an end to echoing by the server.
  echo = 132,             ///< Asks for, or announces, echoing by the server.
  hide_your_input = 133,  ///< Asks the user's side not to show what is typed next.
};

/// Some commands of the new protocol, in which each follows the byte `iac`. Those from
/// `subnegotiation` to `dont` are followed by the number of an option.
enum class New : std::uint8_t {
  subnegotiation_end = 240,  ///< SE: ends an option's parameters.
  data_mark = 242,           ///< DM: marks the place in the data to which an interrupt refers.
  subnegotiation = 250,      ///< SB: starts an option's parameters.
  will = 251,                ///< WILL: offers or agrees to use an option.
  wont = 252,                ///< WON'T: refuses, or ceases, to use an option.
  please_do = 253,           ///< DO: asks or allows the other side to use an option.
  dont = 254,                ///< DON'T: forbids the other side to use an option.
  iac = 255,                 ///< "Interpret as command". Twice over, it is the character 255.
};

/// The number of the new protocol's option under which one side echoes what the other sends.
inline constexpr std::uint8_t echo_option = 1;

/// One character or one whole command, from a `Parser`.
struct Item {
  /// What an item is.
  enum class Kind : std::uint8_t {
    character,    ///< A byte of data.
    old_command,  ///< A command of the old protocol.
    new_command   ///< A command of the new protocol.
  };

  Kind kind;                ///< Whether it is a character or a command.
  std::uint8_t code;        ///< The character, or the command's byte.
  std::uint8_t option = 0;  ///< The option's number, if `has_option()`.

  /// Whether this is a command that names an option: SB, WILL, WON'T, DO or DON'T.
  [[nodiscard]] constexpr bool has_option() const noexcept {
    return kind == Kind::new_command && New{code} >= New::subnegotiation;
  }

  /// Whether this is the given command of the old protocol.
  [[nodiscard]] constexpr bool is(Old command) const noexcept {
    return kind == Kind::old_command && Old{code} == command;
  }

  /// Whether this is the given command of the new protocol.
  [[nodiscard]] constexpr bool is(New command) const noexcept {
    return kind == Kind::new_command && New{code} == command;
  }
};

/// Splits the bytes of one connection into characters and commands. A command may straddle
/// messages, so keep one parser for each connection.
///
/// The parameters between SB and SE come out as characters.
///
/// ```cpp
/// imp::telnet::Parser parser(imp::telnet::protocols_at(imp::telnet::new_socket));
/// std::string text;
/// for (const std::uint8_t byte : received) {
///   const std::optional<imp::telnet::Item> item = parser.take(byte);
///   if (item && item->kind == imp::telnet::Item::Kind::character) text += char(item->code);
/// }
/// ```
class Parser {
 public:
  /// Which protocols' commands to look for.
  enum class Protocols : std::uint8_t {
    /// Every byte is a character.
    none,
    /// Only `New::iac` starts a command.
    new_only,
    /// The old commands count too. Hosts went over to the new protocol on the old sockets as well,
    /// so those may have either.
    both
  };

  /// Starts between items, looking for the commands of `protocols`.
  explicit Parser(Protocols protocols) noexcept : protocols_(protocols) {}

  /// Takes the next byte, and returns the item that it completes; nothing while a command is
  /// unfinished.
  std::optional<Item> take(std::uint8_t byte) noexcept;

  /// Forgets an unfinished command, as after a gap in the data. Returns the last byte that was
  /// taken of it, if there was one.
  std::optional<std::uint8_t> reset() noexcept;

 private:
  Protocols protocols_;
  /// `iac`, or the command that waits for its option.
  std::optional<std::uint8_t> unfinished_;
};

/// Which commands a service's bytes may hold, by its well-known socket: only the new ones for new
/// Telnet (23) and new FTP (21), and both kinds for any other.
constexpr Parser::Protocols protocols_at(std::uint32_t socket) noexcept {
  constexpr std::uint32_t new_ftp_socket = 21;
  return socket == new_socket || socket == new_ftp_socket ? Parser::Protocols::new_only
                                                          : Parser::Protocols::both;
}

}  // namespace imp::telnet
