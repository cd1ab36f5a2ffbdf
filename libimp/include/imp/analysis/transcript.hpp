/// @file
/// Turns a connection's data into whole groups of bits, or into text.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "imp/analysis/connection.hpp"
#include "imp/message/telnet.hpp"

namespace imp::analysis {

/// Joins runs of bits of any length, and hands them out in whole groups, such as 36-bit words.
///
/// ```cpp
/// imp::analysis::Regrouper words(36);
/// const imp::BitView whole = words.add(piece.data, piece.missing_bits);
/// for (std::size_t at = 0; at < whole.bit_count(); at += 36) std::cout << whole.read(at, 36);
/// ```
class Regrouper {
 public:
  /// Starts with no bits. `group_bits` is the size of a group, and must not be 0.
  explicit Regrouper(std::size_t group_bits) : group_bits_(group_bits) {}

  /// Adds `bits` and then `zeros` zero bits, and returns the groups that this completes. The result
  /// lasts until the next call.
  BitView add(BitView bits, std::size_t zeros = 0);
  /// The bits that do not fill a group yet. The result lasts until the next `add`.
  [[nodiscard]] BitView rest() const noexcept { return rest_; }

 private:
  std::size_t group_bits_;
  BitString groups_;
  BitString rest_;
};

/// Turns one connection's data into text, with Telnet's commands named and gaps marked.
///
/// Make one for each connection, at its first piece, and give it every piece in order:
///
/// ```cpp
/// using imp::analysis::Transcript;
/// const Transcript::Sink print = [](Transcript::Run run, std::string_view text) {
///   if (run == Transcript::Run::text) std::cout << text;
///   else std::cout << '<' << text << '>';
/// };
/// Transcript transcript(connection);
/// transcript.add(piece, print);  // From `Observer::on_data`.
/// transcript.finish(print);      // From `Observer::on_connection`.
/// ```
class Transcript {
 public:
  /// What a stretch of the transcript is.
  enum class Run {
    text,     ///< Characters, as they were sent.
    command,  ///< The name of a Telnet command, such as "IAC DO ECHO".
    gap,      ///< A remark on bits that make no text, such as "4 bits missing".
  };
  /// Gets each stretch of the transcript in order. The string lasts only for the call.
  using Sink = std::function<void(Run, std::string_view)>;

  /// Chooses how to read the data, by the connection's byte size and service. Bytes of up to 8 bits
  /// are a character each. Bytes of 36 bits are five 7-bit characters, less any NULs. Others are
  /// cut into octets. Telnet's commands are looked for in 8-bit bytes, unless the service is known
  /// to have none.
  explicit Transcript(const Connection& connection);

  /// Gives `sink` what the next piece completes. A character or a command may span two pieces.
  void add(const Piece& piece, const Sink& sink);
  /// Gives `sink` a command or a character that the data ends inside. Call it after the last piece.
  void finish(const Sink& sink);

 private:
  void add_character(std::uint8_t character, const Sink& sink);
  void name(std::string_view command, const Sink& sink);
  void flush(const Sink& sink);

  unsigned group_bits_;
  Regrouper regrouper_;
  telnet::Parser parser_;
  /// Characters that the sink has not had yet.
  std::string text_;
};

}  // namespace imp::analysis
