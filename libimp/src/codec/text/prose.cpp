#include "prose.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace imp::detail {

namespace {

/// Whether `take(token, rest_of_line)` is true for every run of letters and digits in the line. It
/// stops at the first for which it is not.
template <class Take>
bool all_tokens(std::string_view line, Take take) {
  for (std::size_t at = 0, end = 0; at < line.size(); at = end + 1) {
    for (end = at; end < line.size() && (is_alphanumeric(line[end]) || (line[end] & 0x80) != 0);) {
      ++end;
    }
    if (end != at && !take(line.substr(at, end - at), line.substr(end))) return false;
  }
  return true;
}

/// Whether the line starts with a prompt such as `sim>` or `$`, or is a bare one.
bool is_prompt(std::string_view line) noexcept {
  line = trim(line);
  const std::string_view first = first_token(line);
  if (first.empty() || digit_value(first.front()) < 10) return false;
  if (line == "^E" || line == "^C") return true;
  if (line.size() == 1 && std::string_view("@.%>").find(line[0]) != std::string_view::npos) {
    return true;
  }
  const std::size_t arrow = first.find('>');
  return (arrow != std::string_view::npos && is_letter(first.front())) || first.ends_with('$');
}

/// What SIMH says when it starts, stops or echoes a command file, which may hold long numbers.
bool is_emulator_notice(std::string_view line) noexcept {
  line = trim(line);
  if (line.starts_with("%SIM-")) return true;
  const std::string_view first = line.substr(0, line.find_first_of(" ,"));
  if (first.empty() || !is_letter(first.front()) || all_digits(first, 16)) return false;
  return line.find(", PC: ") != std::string_view::npos ||
         line.find(", P: ") != std::string_view::npos ||
         line.find(" simulator ") != std::string_view::npos || line.starts_with("Debug output ");
}

bool is_only_marks(std::string_view line) noexcept {
  return all_tokens(line, [](std::string_view, std::string_view) { return false; });
}

bool says_words_are_left_out(std::string_view line) {
  std::string lower(line);
  std::ranges::transform(lower, lower.begin(), to_lower);
  return std::ranges::any_of(
      std::array{"...", "\u2026", "snip", "etc.", " more", "omitted", "same as", "duplicate",
                 "repeat", "ditto", "identical", "suppressed", "skipped"},
      [&lower](const char* sign) { return lower.find(sign) != std::string::npos; });
}

/// Whether the line can be a title: nothing in it could be a mistyped word. It must not start with
/// a number, nor have a token that is about as long as a word and mostly digits. A date may do
/// both.
bool is_title(std::string_view line, const Notation& notation) noexcept {
  if (line.find(",,") < line.find_last_not_of(", \t")) return false;
  bool has_prose = false;
  bool is_first = true;
  const bool has_no_word = all_tokens(line, [&](std::string_view token, std::string_view rest) {
    const auto digits = static_cast<std::size_t>(std::ranges::count_if(token, [&](char character) {
      return digit_value(character) < (notation.digit_bits == 4 ? 16U : 10U);
    }));
    const bool is_long = token.size() + 1 >= std::clamp<std::size_t>(notation.digit_count, 5, 8);
    const bool starts_with_digit = std::exchange(is_first, false) && digit_value(token[0]) < 10;
    has_prose |= !all_digits(token, 16) && token.size() > 1;
    const bool is_date = rest.starts_with('-');
    const bool may_be_word = starts_with_digit || (is_long && digits * 4 >= token.size() * 3);
    return is_date || !may_be_word;
  });
  return has_no_word && (has_prose || is_first);  // A line of punctuation underlines a title.
}

/// Whether the line has some real word in letters, and no more numbers than such words.
bool is_remark(std::string_view line) noexcept {
  int balance = 0;
  bool has_word = false;
  all_tokens(line, [&](std::string_view token, std::string_view) {
    // O, I and l are what 0 and 1 are mistyped as.
    const bool is_word = token.find_first_of("0123456789") == std::string_view::npos &&
                         token.find_first_not_of("OoIl") != std::string_view::npos;
    has_word |= is_word && token.size() > 1;
    balance += is_word ? 1 : all_digits(token, 16) ? -1 : 0;
    return true;
  });
  return has_word && balance >= 0;
}

}  // namespace

std::optional<Prose> prose_in(const WordLine& line, const Notation& notation, Place place) {
  const std::string_view text = trim(line.text);
  if (text == "*") return Prose::repeat_mark;
  if (is_prompt(text) || is_emulator_notice(text)) return Prose::console;
  const bool starts_with_words =
      !line.has_name() && std::ranges::any_of(line.numbers, [&](std::string_view number) {
        return resembles_word(number, notation.digit_count, 4);
      });
  const bool is_marks = is_only_marks(text);
  if ((is_marks || place != Place::above_words) && !starts_with_words &&
      says_words_are_left_out(text)) {
    return Prose::omission;
  }
  if (is_marks) {
    const bool is_rule = text.find_first_not_of("-_~`") == std::string_view::npos;
    return is_rule ? Prose::remark : Prose::repeat_mark;
  }
  // Where words have addresses, a line without one may quote numbers and still be no words.
  const bool is_prose = place == Place::above_words ? is_title(text, notation)
                        : place == Place::after_address
                            ? is_remark(text)
                            : is_title(text, notation) && is_remark(text);
  return is_prose ? std::optional(Prose::remark) : std::nullopt;
}

bool may_hold_words(const WordLine& line, const Notation& notation, Prose prose) noexcept {
  const auto is_word = [&notation](std::string_view token) {
    return all_digits(digits_of(token), 16) && resembles_word(token, notation.digit_count, 4);
  };
  if (!line.numbers.empty() && line.stray.empty() && is_word(line.numbers.front())) return true;
  if (prose == Prose::console) return false;
  if (line.label_kind == Label::name && line.stray.empty() && line.numbers.size() > 1) return true;
  // A sentence may quote a word, but does not start or end with one, or list numbers.
  const std::string_view text = trim(line.text);
  std::size_t run = 0;
  bool run_has_word = false;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view token = first_token(rest);
    rest = trim(rest.substr(token.size()));
    const bool is_number = is_word(token) || all_digits(token, 10);
    run = is_number ? run + 1 : 0;
    run_has_word = is_number && (run_has_word || is_word(token));
    const bool is_at_edge = token.data() == text.data() || (rest.empty() && token.size() > 4);
    if (run > 2 || (run_has_word && (run > 1 || is_at_edge))) return true;
  }
  return false;
}

}  // namespace imp::detail
