#include "address_steps.hpp"

#include <algorithm>

#include "digits.hpp"

namespace imp::detail {
namespace {

std::optional<std::uint64_t> parse_address(std::string_view text, unsigned radix) noexcept {
  if (prefix_digit_bits(text) != 0) text.remove_prefix(2);
  std::uint64_t value = 0;
  for (const char character : text) {
    const unsigned digit = digit_values[static_cast<unsigned char>(character)];
    if (digit >= radix) return std::nullopt;
    value = value * radix + digit;
  }
  return text.empty() ? std::nullopt : std::optional(value);
}

}  // namespace

std::optional<Countings> countings_between(std::string_view previous, std::string_view next,
                                           std::size_t word_count, WordSize size) noexcept {
  std::optional<Countings> ways;
  Countings in_radix = 0111;
  for (const unsigned radix : {16U, 10U, 8U}) {
    const auto from = parse_address(previous, radix);
    const auto to = parse_address(next, radix);
    if (!from || !to) break;
    const std::uint64_t step = *to - *from;
    const Countings units = (step == 1 ? by_lines : 0) | (step == word_count ? by_words : 0) |
                            (step * 8 == word_count * size.bits() ? by_bytes : 0);
    ways = ways.value_or(0) | (units & in_radix);
    in_radix <<= 1;
  }
  return ways;
}

Countings countings_between_labels(std::string_view previous, std::string_view next,
                                   std::size_t word_count, WordSize size) noexcept {
  auto start =
      static_cast<std::size_t>(std::ranges::mismatch(previous, next).in1 - previous.begin());
  while (start > 0 && digit_value(previous[start - 1]) != not_a_digit) --start;
  const auto number = [start](std::string_view label) {
    label.remove_prefix(start);
    return label.substr(0, label.find_first_not_of("0123456789abcdefABCDEF"));
  };
  return countings_between(number(previous), number(next), word_count, size).value_or(0);
}

}  // namespace imp::detail
