// Whether the addresses of a dump's lines count up by what the lines hold.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "imp/codec/word_size.hpp"

namespace imp::detail {

/// A set of ways in which addresses may count, with a bit for each. The three octal digits stand
/// for bytes, words and lines. Within each, the bits 4, 2 and 1 stand for octal, decimal and hex.
using Countings = unsigned;
inline constexpr Countings by_lines = 0007;
inline constexpr Countings by_words = 0070;
inline constexpr Countings by_bytes = 0700;
inline constexpr Countings by_contents = by_words | by_bytes;
inline constexpr Countings by_anything = by_lines | by_contents;

/// The ways in which `next` is the address after `word_count` words at `previous`. Nothing if the
/// two are not numbers.
std::optional<Countings> countings_between(std::string_view previous, std::string_view next,
                                           std::size_t word_count, WordSize size) noexcept;

/// The ways in which the label `next` follows `previous` after `word_count` words. The labels are
/// text such as "R:3400:K=", and the first number in which they differ is taken as the address.
Countings countings_between_labels(std::string_view previous, std::string_view next,
                                   std::size_t word_count, WordSize size) noexcept;

}  // namespace imp::detail
