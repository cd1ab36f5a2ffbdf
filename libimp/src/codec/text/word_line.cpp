#include "word_line.hpp"

#include <algorithm>

#include "digits.hpp"

namespace imp::detail {
namespace {

constexpr auto npos = std::string_view::npos;

bool is_separator(char character) noexcept {
  return is_space(character) || std::string_view(",{}[]()\"'|").find(character) != npos;
}

bool starts_comment(std::string_view text) noexcept {
  return text.starts_with(';') || text.starts_with('#') || text.starts_with("//") ||
         text.starts_with("/*");
}

/// Where the token that starts `at` ends: at a separator or a comment. Two commas do not end it,
/// since PDP-10 programs write a word as its two halves, "left,,right".
std::size_t token_end(std::string_view line, std::size_t at) noexcept {
  while (at < line.size()) {
    const bool joins_halves = line[at] == ',' && line.substr(at, 2) == ",,";
    if (!joins_halves && !is_alphanumeric(line[at]) &&
        (is_separator(line[at]) || starts_comment(line.substr(at)))) {
      break;
    }
    at += joins_halves ? 2 : 1;
  }
  return at;
}

std::size_t skip_separators(std::string_view line, std::size_t at) noexcept {
  while (at < line.size() && is_separator(line[at])) ++at;
  return at;
}

/// Whether the token is a number, or two halves of one, in any radix. An address may have another
/// radix than the words, and the format that was asked for may be wrong.
bool is_number(std::string_view token) noexcept {
  const std::size_t commas = token.find(",,");
  if (commas == npos) return all_digits(digits_of(token), 16);
  const auto is_half = [](std::string_view half) {
    return half.empty() || all_digits(digits_of(half), 16);
  };
  return is_half(token.substr(0, commas)) && is_half(token.substr(commas + 2));
}

bool starts_with_number(std::string_view text) noexcept {
  text = trim(text);
  return is_number(text.substr(0, token_end(text, 0)));
}

bool may_be_one_word(std::string_view left, std::string_view right) noexcept {
  const auto is_plain = [](std::string_view token) { return token.find(",,") == npos; };
  return (left.ends_with(",,") && is_plain(right)) || (is_plain(left) && right.starts_with(",,"));
}

/// The length of "10000:" or DDT's "10000/" or "BUF+2/" at the start of `text`, or 0.
std::size_t address_length(std::string_view text) noexcept {
  std::size_t end = 0;
  while (end < text.size() && (is_alphanumeric(text[end]) || text[end] == '+')) ++end;
  if (end == 0 || end == text.size() || starts_comment(text.substr(end))) return 0;
  if (text[end] == '/') {
    // With no space after it, this would be a message and its length: "0045070000/33".
    return end + 1 == text.size() || is_space(text[end + 1]) || end <= 6 ? end + 1 : 0;
  }
  const std::string_view name = text.substr(0, end);
  const std::string_view rest = text.substr(end + 1);
  const bool goes_on = rest.substr(0, token_end(rest, 0)).find_first_of(":=") != npos;
  return text[end] == ':' && all_digits(digits_of(name), 16) && !goes_on ? end + 1 : 0;
}

/// The length of a name such as "IN:" at the start of `text`, or 0. A name runs up to and with the
/// first colon or equals sign that a number follows. It may not hold a word, nor end inside a time
/// of day.
std::size_t name_length(std::string_view text, const Notation& notation) noexcept {
  constexpr std::size_t longest = 80;
  for (std::size_t at = 0; at < std::min(text.size(), longest); ++at) {
    const std::string_view rest = text.substr(at);
    if (starts_comment(rest)) break;
    if (at != 0 && is_space(text[at - 1]) && starts_with_number(rest) &&
        resembles_word(first_token(rest), notation.digit_count, 4)) {
      break;
    }
    if ((text[at] != ':' && text[at] != '=') || !starts_with_number(rest.substr(1))) continue;
    if (text[at] == '=' || is_space(rest[1]) || text.find(':') == at) return at + 1;
  }
  return 0;
}

LineFault bad_digits(std::string_view token, unsigned digit_bits) {
  LineFault fault{Errc::bad_syntax, token,
                  excerpt(token) + (digit_bits == 3 ? " is not octal" : " is not hex")};
  if (all_digits(token, 16)) {
    fault.suggestions = {{"if the words are hex", Setting::format, "hex"}};
  } else if (token.find('/') != npos && all_digits(token.substr(0, token.find('/')), 16)) {
    fault.cause += "; it looks like a message and its length";
    fault.suggestions = {{"to turn messages into words", Setting::operation, "pad"}};
  } else {
    fault.cause += "; mend it, or put # in front of a remark or of a column of characters";
  }
  return fault;
}

LineFault too_wide(std::string_view token, const Notation& notation, unsigned max_bits) {
  LineFault fault{Errc::word_too_wide, token,
                  excerpt(token) + " is wider than " + std::to_string(max_bits) + " bits"};
  const std::size_t bits = token.size() * notation.digit_bits;
  if (max_bits != notation.size.bits()) {
    fault.cause += ", the half of a word beside \",,\"";
  } else if (notation.digit_bits == 4 && token.size() == notation.size.octal_digits() &&
             all_digits(token, 8)) {
    fault.suggestions = {{"if the words are octal", Setting::format, "oct"}};
  } else if (all_digits(token, 16) && bits <= WordSize::max_bits) {
    fault.suggestions = {{"for words of that length", Setting::word_size, std::to_string(bits)}};
  } else {
    fault.suggestions = {{"if the words have another size", Setting::word_size, "N"}};
  }
  return fault;
}

/// Shifts the number into the low `bits` of `word`.
std::optional<LineFault> append_number(std::string_view token, const Notation& notation,
                                       unsigned bits, Word& word) {
  const unsigned prefix_bits = prefix_digit_bits(token);
  const unsigned digit_bits = prefix_bits != 0 ? prefix_bits : notation.digit_bits;
  const std::string_view digits = digits_of(token);
  if (!token.empty() && !all_digits(digits, 1U << digit_bits)) {
    return bad_digits(token, digit_bits);
  }
  Word value = 0;
  bool overflow = false;
  for (const char digit : digits) {
    overflow |= value >> (64 - digit_bits) != 0;
    value = value << digit_bits | digit_value(digit);
  }
  if (overflow || value > low_bits(bits)) {
    return too_wide(token, notation, bits);
  }
  word = bits == 64 ? value : word << bits | value;
  return std::nullopt;
}

/// Whether the comment that starts `at` is a semicolon right between two words, which would
/// silently drop the second.
bool hides_word(std::string_view line, std::size_t at, const Notation& notation) noexcept {
  if (line[at] != ';' || at == 0 || !is_alphanumeric(line[at - 1])) return false;
  const std::string_view rest = trim(line.substr(at + 1));
  const std::string_view next = rest.substr(0, token_end(rest, 0));
  return next.size() >= notation.digit_count && all_digits(next, 1U << notation.digit_bits);
}

}  // namespace

/// Passes over separators and block comments.
std::size_t WordLineSplitter::skip_filler(std::string_view line, std::size_t at) noexcept {
  while (at < line.size()) {
    const std::string_view pair = line.substr(at, 2);
    if (pair == (inside_comment_ ? "*/" : "/*")) {
      inside_comment_ = !inside_comment_;
      at += 2;
    } else if (inside_comment_ || (is_separator(line[at]) && pair != ",,")) {
      ++at;
    } else {
      break;
    }
  }
  return at;
}

/// Returns where the line goes on after its label, or after a declaration such as "name = {".
std::size_t WordLineSplitter::take_label(WordLine& line) noexcept {
  const std::size_t at = skip_filler(line.text, 0);
  const std::string_view text = line.text.substr(at);
  if (text.empty() || starts_comment(text)) return at;
  const auto take = [&](Label kind, std::size_t length, std::size_t mark_length = 0) {
    line.label_kind = kind;
    line.label = text.substr(0, length - mark_length);
    return at + length;
  };
  if (const std::size_t length = address_length(text); length != 0) {
    return take(Label::address, length, 1);
  }
  const std::size_t close = text.find_first_not_of("0123456789");
  if (close != 0 && close < 7 && (text[close] == ']' || text[close] == ')') &&
      skip_separators(text, close) < text.size() && is_space(text[close + 1])) {
    return take(Label::address, close);
  }
  const std::string_view first = first_token(text);
  const std::string_view rest = trim(text.substr(first.size()));
  if (const std::string_view mark = first_token(rest);
      (mark == ":" || mark == "=") && all_digits(digits_of(first), 16) &&
      !resembles_word(first, notation_.digit_count, 4)) {
    const std::size_t length = line.column_of(mark) + 1 - at;
    return take(Label::address, length, length - first.size());
  }
  // A debugger puts a symbol after its address: "0x1000 <buffer+16>:".
  if (starts_with_number(text) && !(rest.starts_with('<') && first_token(rest).ends_with(">:"))) {
    return at;
  }
  if (const std::size_t equals = text.find('='); equals != npos && is_letter(text.front())) {
    const std::string_view value = trim(text.substr(equals + 1));
    if (value.starts_with('{') || value.starts_with('[')) return at + equals + 1;
  }
  if (const std::size_t length = name_length(text, notation_); length != 0) {
    return take(Label::name, length);
  }
  const bool is_name = std::ranges::any_of(first, is_alphanumeric) && starts_with_number(rest) &&
                       !resembles_word(first, notation_.digit_count, notation_.digit_bits);
  return is_name ? take(Label::bare_name, first.size()) : at;
}

WordLine WordLineSplitter::split(std::string_view text, std::size_t number, bool is_under_text) {
  WordLine line{text, number};
  std::string_view previous;
  for (std::size_t at = take_label(line); line.numbers.size() < max_numbers_;) {
    const bool may_be_text = is_under_text && !previous.empty();
    if (may_be_text && starts_comment(text.substr(skip_separators(text, at)))) break;
    at = skip_filler(text, at);
    if (at == text.size()) break;
    if (starts_comment(text.substr(at))) {
      if (!hides_word(text, at, notation_)) break;
      line.fault = {Errc::bad_syntax, text.substr(at),
                    "';' starts a comment, but a word follows it; separate words with spaces or "
                    "commas"};
      break;
    }
    const std::string_view token = text.substr(at, token_end(text, at) - at);
    at += token.size();
    // A spreadsheet's row of empty cells is no word.
    const bool is_empty = token.find_first_not_of(',') == npos;
    if (!is_empty && !is_number(token)) {
      line.stray = token;
      break;
    }
    if (!previous.empty() && may_be_one_word(previous, token)) {
      if (may_be_text) {
        line.stray = token;
        break;
      }
      line.fault = {Errc::bad_syntax, token,
                    "a space beside \",,\" leaves open whether these are halves of one word; "
                    "write left,,right with no space, and 0 for an empty half"};
      break;
    }
    previous = token;
    if (!is_empty) line.numbers.push_back(token);
  }
  return line;
}

std::string_view digits_of(std::string_view number) noexcept {
  if (prefix_digit_bits(number) != 0) number.remove_prefix(2);
  if (number.empty() || to_lower(number.back()) != 'l') return number;
  // C's suffixes, in the forms that no slip of the finger makes.
  for (const std::string_view suffix : {"ULL", "ull", "UL", "ul", "LL", "ll"}) {
    if (number.ends_with(suffix)) return number.substr(0, number.size() - suffix.size());
  }
  return number;
}

bool resembles_word(std::string_view token, std::size_t digit_count, unsigned digit_bits) noexcept {
  token = digits_of(token);
  const std::size_t leeway = digit_count < 5 ? 0 : 1;
  if (token.size() + leeway < digit_count || token.size() > digit_count + leeway) return false;
  std::size_t slips = 0;
  for (const char character : token) {
    // O, I and l are what 0 and 1 are mistyped as.
    if (digit_value(character) < (digit_bits == 4 ? 16U : 10U) ||
        std::string_view("OoIl").find(character) != npos) {
      continue;
    }
    if (++slips > digit_count / 5) return false;
  }
  return true;
}

std::optional<LineFault> parse_word(std::string_view token, const Notation& notation, Word& word) {
  const unsigned bits = notation.size.bits();
  word = 0;
  const std::size_t commas = token.find(",,");
  if (commas == npos) return append_number(token, notation, bits, word);
  if (bits % 2 != 0) {
    return LineFault{Errc::bad_syntax, token,
                     excerpt(token) + " has halves, but the word size is odd"};
  }
  if (auto fault = append_number(token.substr(0, commas), notation, bits / 2, word)) return fault;
  return append_number(token.substr(commas + 2), notation, bits / 2, word);
}

}  // namespace imp::detail
