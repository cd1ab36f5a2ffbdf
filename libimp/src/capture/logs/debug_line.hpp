// Takes apart one line of the debug output of SIMH, the emulator of IMPs and hosts:
//
//     DBG(08:33:23.185 276862961)> HI1 MSG: - 002000 000001
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace imp::capture {

/// The two parts of a line, as views of it.
struct DebugLine {
  /// What the brackets of "DBG(...)>" hold. Empty if that prefix was cut off.
  std::string_view stamp;
  /// The rest of the line, from the device's name on.
  std::string_view body;
};

/// Nothing unless the line has the "DBG" prefix, or starts as the lines of a known device do.
/// People often cut the prefix off when they quote a log.
std::optional<DebugLine> parse_debug_line(std::string_view line) noexcept;

/// Removes and returns the name that stands before a line where several logs are interleaved:
/// "imp11  | ", "[imp11] " or "imp11.log:". Nothing if there is none.
std::string_view take_log_name(std::string_view& line) noexcept;

inline bool is_debug_line(std::string_view line) noexcept {
  take_log_name(line);
  return parse_debug_line(line).has_value();
}

/// Whether the token names a device of this `kind` on the H316, the IMP's computer. The kinds are
/// "HI" for host interfaces, such as "HI1", and "MI" for modem interfaces.
inline bool is_h316_device(std::string_view token, std::string_view kind) noexcept {
  return token.starts_with(kind) && token.size() <= 4;
}

/// "message sent (length=2)", which the H316 logs before the words.
struct Heading {
  bool is_sent;
  std::size_t words;
};
std::optional<Heading> parse_heading(std::string_view text) noexcept;

/// Reads a 16-bit word that is written in exactly six octal digits.
std::optional<std::uint16_t> parse_h316_word(std::string_view token) noexcept;

/// Whether a body is one of the H316's lines about messages, without the device's name.
bool is_bare_message_line(std::string_view body) noexcept;

/// Removes and returns what precedes the next space.
std::string_view take_token(std::string_view& text) noexcept;

/// The number that stands between `before` and `after` in a token such as "(length=4)". Nothing if
/// the token has any other form.
std::optional<std::uint64_t> number_in(std::string_view token, std::string_view before,
                                       std::string_view after, int radix = 10) noexcept;

}  // namespace imp::capture
