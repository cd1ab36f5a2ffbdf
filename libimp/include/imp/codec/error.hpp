// How libimp reports trouble: a code, a place and a cause.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>

namespace imp {

/// The numbers are those of the C API and never change.
enum class Errc {
  bad_word_size = 1,
  no_padding_bit = 2,
  word_too_wide = 3,
  buffer_too_small = 4,
  invalid_argument = 5,
  too_long = 6,
  cut_short = 7,
  no_marking = 8,
  bad_syntax = 9,
  not_representable = 10,
  unknown_format = 11,
  damaged = 12,
  not_ready = 13,
  would_block = 14,
  bad_handle = 15,
  no_memory = 16,
  broken = 17,
};

const std::error_category& error_category() noexcept;

namespace detail {

enum class CodeFamily : std::uint8_t { errc, host_failure };

/// The first category that was offered for the family. `std::error_code` compares categories by
/// address, and Boost makes a `std` twin of each of its own, so `imp::net` offers those twins
/// before `main` starts.
const std::error_category& settle_category(CodeFamily family,
                                           const std::error_category& offered) noexcept;

}  // namespace detail

/// A static description of an `Errc` value, or of 0.
const char* error_text(int code) noexcept;

inline std::error_code make_error_code(Errc code) noexcept {
  return {static_cast<int>(code), error_category()};
}

/// A place in the input. Text has lines and columns, from 1; the rest has offsets, from 0.
struct Position {
  std::size_t line = 0;
  std::size_t column = 0;
  std::optional<std::uint64_t> byte{};
  std::optional<std::size_t> word{};
};

/// "line 3, column 7", "byte 120", "word 2", or nothing.
std::string to_string(const Position& where);

/// Thrown by the owning functions, and by readers that cannot go on.
class Error : public std::runtime_error {
 public:
  Error(std::error_code code, const std::string& cause, const Position& where = {});

  [[nodiscard]] std::error_code code() const noexcept { return code_; }
  [[nodiscard]] const Position& where() const noexcept { return where_; }
  /// `what()` without the position in front.
  [[nodiscard]] const char* cause() const noexcept { return what() + cause_offset_; }

 private:
  std::error_code code_;
  Position where_;
  std::size_t cause_offset_;
};

/// An `Error` for the current `errno`: "<action>: <the system's words>".
Error errno_error(const std::string& action);

enum class Severity { note, warning, error };

/// Something that a reader met and got past.
struct Diagnostic {
  Severity severity = Severity::error;
  std::error_code code{};
  Position where{};
  std::string cause{};
  /// Set where it is about a whole link: as `Record::channel` names that.
  std::string channel{};
};

using Reporter = std::function<void(const Diagnostic&)>;

/// The default `Reporter`: throws the first error, so that nothing is lost unnoticed.
void throw_errors(const Diagnostic& diagnostic);

/// The start of `text` in quotes, with all but printable ASCII escaped: safe in a message.
std::string excerpt(std::string_view text);

}  // namespace imp

/// @cond PLUMBING
template <>
struct std::is_error_code_enum<imp::Errc> : std::true_type {};
/// @endcond
