/// @file
/// How libimp reports trouble: a code, a place and a cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

#include "imp/codec/suggestion.hpp"
#include "imp/version.h"

namespace imp {

/// The library's error codes, which convert to `std::error_code`. The numbers are those of the C
/// API and never change.
enum class Errc {
  bad_word_size = 1,       ///< A word size is outside 1 to 64 bits.
  no_padding_bit = 2,      ///< The words are all zero, so no 1 marks the message's end.
  word_too_wide = 3,       ///< A word has a 1 above its word size.
  buffer_too_small = 4,    ///< The caller's buffer cannot hold the result.
  invalid_argument = 5,    ///< An argument is out of range, or does not go with another.
  too_long = 6,            ///< The input is longer than a limit allows.
  cut_short = 7,           ///< The input ends in the middle of something.
  no_marking = 8,          ///< No 1 follows the leader, where a marked message has one.
  bad_syntax = 9,          ///< Text is not in the form that was expected.
  not_representable = 10,  ///< The format that was asked for cannot hold the value.
  unknown_format = 11,     ///< The input is in no format that the library reads.
  damaged = 12,            ///< Part of the data was lost or corrupted.
  not_ready = 13,          ///< The host's or the IMP's ready line is down.
  would_block = 14,        ///< The call can succeed only after more time has passed.
  bad_handle = 15,         ///< A handle of the C API is wrong, or what it names has ended.
  no_memory = 16,          ///< An allocation failed.
  broken = 17,             ///< The session has failed, or that direction of it is closed.
};

/// The category of every `Errc`. Its name is "imp".
const std::error_category& error_category() noexcept;

namespace detail {

enum class CodeFamily : std::uint8_t { errc, host_failure };

/// The first category that was offered for the family. `std::error_code` compares categories by
/// address, and Boost makes a `std` twin of each of its own, so `imp::net` offers those twins
/// before `main` starts.
const std::error_category& settle_category(CodeFamily family,
                                           const std::error_category& offered) noexcept;

}  // namespace detail

/// A few words on an `Errc` value, or "success" for 0. The text is static.
const char* error_text(int code) noexcept;

/// Lets an `Errc` be assigned to a `std::error_code`, and compared with one.
inline std::error_code make_error_code(Errc code) noexcept {
  return {static_cast<int>(code), error_category()};
}

/// A place in the input. Text has lines and columns, and binary input has offsets.
struct Position {
  std::size_t line = 0;                 ///< From 1; 0 if unknown.
  std::size_t column = 0;               ///< From 1; 0 if unknown.
  std::optional<std::uint64_t> byte{};  ///< The offset in a file, from 0.
  std::optional<std::size_t> word{};    ///< The index among a message's words, from 0.
};

/// The known parts of a place: "line 3, column 7", "byte 120", "word 2", or nothing.
std::string to_string(const Position& where);

/// How much a `Diagnostic` matters.
enum class Severity {
  note,     ///< Nothing is wrong, but something was assumed or passed over.
  warning,  ///< The result may be wrong.
  error,    ///< Something is missing from the result.
};

/// Something that a reader met and got past.
struct Diagnostic {
  Severity severity = Severity::error;  ///< How much it matters.
  std::error_code code{};               ///< The kind of fault. A note may have none.
  Position where{};                     ///< The place in the input.
  std::string cause{};                  ///< What happened, in words for a person.
  /// The host link, as `Record::channel` names it, if this is about a whole one.
  std::string channel{};
  Suggestions suggestions{};  ///< Other settings that might help.
};

/// Thrown by functions that own their results, and by readers that cannot go on. `what()` is the
/// place and the cause.
///
/// ```cpp
/// try {
///   imp::parse_message("0045zz");
/// } catch (const imp::Error& error) {
///   std::cerr << "column " << error.where().column << ": " << error.cause() << '\n';
/// }
/// ```
class Error : public std::runtime_error {
 public:
  /// `cause` is a phrase for a person, without the place.
  Error(std::error_code code, const std::string& cause, const Position& where = {},
        Suggestions suggestions = {});
  /// Takes the diagnostic's code, cause, place and suggestions.
  explicit Error(const Diagnostic& diagnostic);

  /// An `Errc`, or the system's code if a system call failed.
  [[nodiscard]] std::error_code code() const noexcept { return code_; }
  /// The place in the input, as far as it is known.
  [[nodiscard]] const Position& where() const noexcept { return where_; }
  /// `what()` without the place in front.
  [[nodiscard]] const char* cause() const noexcept { return what() + cause_offset_; }
  /// Other settings that might help.
  [[nodiscard]] const Suggestions& suggestions() const noexcept { return suggestions_; }

 private:
  std::error_code code_;
  Position where_;
  std::size_t cause_offset_;
  Suggestions suggestions_;
};

/// An `Error` for the current `errno`. Its cause is `action`, a colon, and the system's words.
Error errno_error(const std::string& action);

/// Is told of each thing that a reader gets past. It may throw, which ends the reading.
using Reporter = std::function<void(const Diagnostic&)>;

/// The default `Reporter`. It throws the first error as an `Error`, so that nothing is lost
/// unnoticed, and ignores notes and warnings.
void throw_errors(const Diagnostic& diagnostic);

/// The start of `text` in quotes, with all but printable ASCII escaped: safe in a message.
std::string excerpt(std::string_view text);

}  // namespace imp

/// @cond PLUMBING
template <>
struct std::is_error_code_enum<imp::Errc> : std::true_type {};
/// @endcond
