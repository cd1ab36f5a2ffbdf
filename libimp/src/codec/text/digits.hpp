// Digits and letters, whatever the locale.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "imp/codec/word_file.hpp"

namespace imp::detail {

/// How a text format writes a word: the word's size, the bits in a digit (3 for octal, 4 for hex),
/// and the digits in a whole word.
struct Notation {
  constexpr Notation(WordSize word_size, WordFormat format) noexcept
      : size(word_size),
        digit_bits(format == WordFormat::hex ? 4 : 3),
        digit_count((size.bits() + digit_bits - 1) / digit_bits) {}

  WordSize size;
  unsigned digit_bits;
  std::size_t digit_count;
};

inline constexpr std::string_view digit_characters = "0123456789abcdef";
inline constexpr unsigned not_a_digit = 16;

constexpr char to_lower(char character) noexcept {
  return character >= 'A' && character <= 'Z' ? static_cast<char>(character + 32) : character;
}

constexpr bool is_letter(char character) noexcept {
  return to_lower(character) >= 'a' && to_lower(character) <= 'z';
}

constexpr bool is_space(char character) noexcept {
  return character == ' ' || (character >= '\t' && character <= '\r');
}

/// The value of a hex digit, or `not_a_digit`.
constexpr unsigned digit_value(char character) noexcept {
  if (character >= '0' && character <= '9') return static_cast<unsigned>(character - '0');
  const char lower = to_lower(character);
  return lower >= 'a' && lower <= 'f' ? static_cast<unsigned>(lower - 'a' + 10) : not_a_digit;
}

/// `digit_value` of every byte, as a table for inner loops.
inline constexpr auto digit_values = [] {
  std::array<std::uint8_t, 256> values{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = static_cast<std::uint8_t>(digit_value(static_cast<char>(i)));
  }
  return values;
}();

constexpr bool is_alphanumeric(char character) noexcept {
  return is_letter(character) || digit_value(character) < 10;
}

constexpr bool all_digits(std::string_view text, unsigned radix) noexcept {
  return !text.empty() && std::all_of(text.begin(), text.end(), [radix](char character) {
    return digit_value(character) < radix;
  });
}

/// The bits in a digit that the token's prefix gives: 3 for "0o", 4 for "0x", and 0 if it has none.
constexpr unsigned prefix_digit_bits(std::string_view token) noexcept {
  if (token.size() < 3 || token[0] != '0') return 0;
  return to_lower(token[1]) == 'o' ? 3 : to_lower(token[1]) == 'x' ? 4 : 0;
}

/// What `text` starts with, up to a space or a tab.
constexpr std::string_view first_token(std::string_view text) noexcept {
  return text.substr(0, text.find_first_of(" \t"));
}

constexpr std::string_view trim(std::string_view text) noexcept {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

}  // namespace imp::detail
