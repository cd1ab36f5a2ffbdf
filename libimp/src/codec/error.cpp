// The library's error codes, their texts, and the exception that carries them.
#include "imp/codec/error.hpp"

#include <array>
#include <atomic>
#include <cerrno>
#include <utility>

#include "escaped_byte.hpp"

namespace imp {
namespace {

class Category final : public std::error_category {
 public:
  [[nodiscard]] const char* name() const noexcept override { return "imp"; }
  [[nodiscard]] std::string message(int code) const override { return error_text(code); }
};

std::string with_position(const Position& where, const std::string& cause) {
  const std::string place = to_string(where);
  return place.empty() ? cause : place + ": " + cause;
}

}  // namespace

const std::error_category& detail::settle_category(CodeFamily family,
                                                   const std::error_category& offered) noexcept {
  static constinit std::array<std::atomic<const std::error_category*>, 2> settled{};
  const std::error_category* first = nullptr;
  settled[static_cast<std::size_t>(family)].compare_exchange_strong(first, &offered);
  return first != nullptr ? *first : offered;
}

const std::error_category& error_category() noexcept {
  static const Category own;
  static const auto& settled = detail::settle_category(detail::CodeFamily::errc, own);
  return settled;
}

const char* error_text(int code) noexcept {
  if (code == 0) return "success";
  switch (static_cast<Errc>(code)) {
    case Errc::bad_word_size: return "the word size is out of range";
    case Errc::no_padding_bit: return "no 1 bit ends the message";
    case Errc::word_too_wide: return "a word is wider than the word size";
    case Errc::buffer_too_small: return "the buffer is too small";
    case Errc::invalid_argument: return "an argument is invalid";
    case Errc::too_long: return "the input is longer than its limit";
    case Errc::cut_short: return "the input is cut short";
    case Errc::no_marking: return "no marking follows the leader";
    case Errc::bad_syntax: return "the input is malformed";
    case Errc::not_representable: return "the format cannot hold the value";
    case Errc::unknown_format: return "the input is in no format that can be read";
    case Errc::damaged: return "the data is damaged";
    case Errc::not_ready: return "a ready line is down";
    case Errc::would_block: return "that cannot be done until more time has passed";
    case Errc::bad_handle: return "the handle is wrong, or has ended";
    case Errc::no_memory: return "memory is short";
    case Errc::broken: return "the session has failed, or that half of it is closed";
  }
  return "unknown error";
}

std::string to_string(const Position& where) {
  std::string text;
  const auto add = [&text](const char* unit, std::uint64_t number) {
    if (!text.empty()) text += ", ";
    text.append(unit).append(std::to_string(number));
  };
  if (where.line != 0) add("line ", where.line);
  if (where.column != 0) add("column ", where.column);
  if (where.byte) add("byte ", *where.byte);
  if (where.word) add("word ", *where.word);
  return text;
}

Error::Error(std::error_code code, const std::string& cause, const Position& where,
             Suggestions suggestions)
    : std::runtime_error(with_position(where, cause)),
      code_(code),
      where_(where),
      cause_offset_(with_position(where, "").size()),
      suggestions_(std::move(suggestions)) {}

Error::Error(const Diagnostic& diagnostic)
    : Error(diagnostic.code, diagnostic.cause, diagnostic.where, diagnostic.suggestions) {}

Error errno_error(const std::string& action) {
  const std::error_code code(errno, std::generic_category());
  return {code, action + ": " + code.message()};
}

void throw_errors(const Diagnostic& diagnostic) {
  if (diagnostic.severity == Severity::error) throw Error(diagnostic);
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string quoted = "\"";
  for (const char byte : text.substr(0, longest)) quoted += EscapedByte::in_hex(byte).view();
  return quoted + (text.size() > longest ? "...\"" : "\"");
}

}  // namespace imp
