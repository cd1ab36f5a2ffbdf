/// @file
/// Packing and padding for hosts whose memory does not hold a message as plain consecutive words.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "imp/codec/bits.hpp"
#include "imp/codec/padding.hpp"
#include "imp/codec/word_size.hpp"

namespace imp {

/// How a host's interface lays a message out in words. By default every word is full and in order.
///
/// ```cpp
/// // A PDP-10 that takes two 36-bit words, and then changes to 32-bit mode.
/// const imp::WordSize pdp10(36);
/// const imp::WordLayout layout{.mode32_after = 2};
/// const std::vector<imp::Word> words = imp::pad(pdp10, layout, message);
/// imp::BitString padded;
/// imp::pack(pdp10, layout, words, padded);  // without_padding(padded) is the message again.
/// ```
struct WordLayout {
  /// If set, each word after this many holds only 32 bits, at its high end. This is the 32-bit mode
  /// of a PDP-10's interface, which keeps 8-bit bytes from straddling words.
  std::optional<std::size_t> mode32_after{};
  /// Whether the first of each two bytes is stored in the low half of a 16-bit word, as on a
  /// PDP-11.
  bool swaps_bytes = false;

  /// Whether this is the default layout, with no 32-bit mode and no swapping.
  [[nodiscard]] constexpr bool is_plain() const noexcept { return !mode32_after && !swaps_bytes; }

  /// Whether words of this size can have this layout. The 32-bit mode needs at least 32 bits, and
  /// swapping needs exactly 16.
  [[nodiscard]] constexpr bool suits(WordSize size) const noexcept {
    return (!mode32_after || size.bits() >= 32) && (!swaps_bytes || size.bits() == 16);
  }

  /// How many bits of the message the first `count` words hold.
  [[nodiscard]] constexpr std::size_t bits_in(WordSize size, std::size_t count) const noexcept {
    const std::size_t full = std::min(count, mode32_after.value_or(count));
    return full * size.bits() + (count - full) * 32;
  }

  /// How many bits of the message the word at `index` holds.
  [[nodiscard]] constexpr unsigned bits_at(WordSize size, std::size_t index) const noexcept {
    return mode32_after && index >= *mode32_after ? 32 : size.bits();
  }

  /// How many words it takes to hold `bit_count` bits.
  [[nodiscard]] std::size_t words_for(WordSize size, std::size_t bit_count) const noexcept;

  /// Where the message's bit at `offset`, counted from 0, is stored.
  [[nodiscard]] PaddingBit place_of(WordSize size, std::size_t offset) const noexcept;
};

/// Whether the words from index `first` on could be in 32-bit mode: they have at least 32 bits, and
/// only zeros below their top 32.
bool fits_mode32(WordSize size, std::span<const Word> words, std::size_t first) noexcept;

/// Replaces `bits` with those that `words` hold in this layout. Throws `Error` if the layout does
/// not suit the size (`bad_word_size`), or a word does not fit it (`word_too_wide`).
void pack(WordSize size, const WordLayout& layout, std::span<const Word> words, BitString& bits);

/// Returns the words that hold `bits` in this layout, with zeros filling the last. Throws `Error`
/// (`bad_word_size`) unless the layout suits the size.
std::vector<Word> unpack(WordSize size, const WordLayout& layout, BitView bits);

/// Returns the words that a host with this layout stores for `message`, with the IMP's padding.
/// Throws `Error` (`bad_word_size`) unless the layout suits the size.
std::vector<Word> pad(WordSize size, const WordLayout& layout, BitView message);

}  // namespace imp
