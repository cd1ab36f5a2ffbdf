// A connection's data as whole groups of bits, and as text.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "imp/analysis/connection.hpp"
#include "imp/message/telnet.hpp"

namespace imp::analysis {

/// Joins bits, and hands them out in whole groups.
class Regrouper {
 public:
  /// `group_bits` must not be 0.
  explicit Regrouper(std::size_t group_bits) : group_bits_(group_bits) {}

  /// Adds the bits, and then zeros. What it returns lasts until the next call.
  BitView add(BitView bits, std::size_t zeros = 0);
  /// What fills no group yet.
  [[nodiscard]] BitView rest() const noexcept { return rest_; }

 private:
  std::size_t group_bits_;
  BitString groups_;
  BitString rest_;
};

/// Turns bytes into characters, and names Telnet's commands among them.
class Transcript {
 public:
  enum class Run {
    text,
    command,  ///< "IAC DO ECHO"
    gap,      ///< "4 bits missing"
  };
  using Sink = std::function<void(Run, std::string_view)>;

  /// Bytes of up to 8 bits are a character each, and those of 36 bits are five of 7, less NULs.
  /// Others are cut into octets. Commands are looked for unless the service has none.
  explicit Transcript(const Connection& connection);

  void add(const Piece& piece, const Sink& sink);
  /// Tells of a command or a character that the data ends inside.
  void finish(const Sink& sink);

 private:
  void add_character(std::uint8_t character, const Sink& sink);
  void name(std::string_view command, const Sink& sink);
  void flush(const Sink& sink);

  unsigned group_bits_;
  Regrouper regrouper_;
  telnet::Parser parser_;
  std::string text_;
};

}  // namespace imp::analysis
