/// @file
/// Cuts bits into a host's words and joins them again, with no padding. For the IMP's padding, see
/// padding.hpp.
///
/// The functions that take an output buffer allocate nothing, throw nothing, and write nothing but
/// their result. Their input and output must not overlap, and after an error the output holds
/// nothing of use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <system_error>
#include <vector>

#include "imp/codec/bits.hpp"
#include "imp/codec/word_size.hpp"

namespace imp {

/// How many words of this size it takes to hold `bit_count` bits.
constexpr std::size_t words_for(WordSize size, std::size_t bit_count) noexcept {
  return bit_count / size.bits() + (bit_count % size.bits() != 0 ? 1 : 0);
}

/// The outcome of `unpack` or `pad` into the caller's buffer.
struct WordsResult {
  /// Not set on success; `Errc::buffer_too_small` if the words do not fit.
  std::error_code error{};
  /// After an error, the index of the first word that had no room.
  std::size_t error_word = 0;
  /// How many words the message makes, whether or not they fitted.
  std::size_t word_count = 0;
};

/// The outcome of `pack` or `strip` into the caller's buffer.
struct BitsResult {
  /// Not set on success; else `word_too_wide`, `buffer_too_small` or, from `strip`,
  /// `no_padding_bit`.
  std::error_code error{};
  /// After an error, the index of a word: the first that is too wide (`word_too_wide`), the first
  /// that had no room (`buffer_too_small`), or the last, where the search for a 1 began
  /// (`no_padding_bit`).
  std::size_t error_word = 0;
  /// How many bits the words make, whether or not they fitted. It is 0 after the other errors.
  std::size_t bit_count = 0;
};

/// Cuts `bits` into `words`, and fills the last word with zeros. That takes
/// `words_for(size, bits.bit_count())` words.
[[nodiscard]] WordsResult unpack(WordSize size, BitView bits, std::span<Word> words) noexcept;

/// Joins `words` into `bytes`, and fills the last byte with zeros. That takes
/// `bytes_for(words.size() * size.bits())` bytes.
[[nodiscard]] BitsResult pack(WordSize size, std::span<const Word> words,
                              std::span<std::uint8_t> bytes) noexcept;

/// Cuts `bits` into words and returns them, with zeros filling the last.
std::vector<Word> unpack(WordSize size, BitView bits);

/// Joins `words` and returns their bits. Throws `Error` (`word_too_wide`) if a word does not fit
/// the size.
BitString pack(WordSize size, std::span<const Word> words);

/// Joins words of the size `from` and cuts their bits into words of the size `to`, with zeros
/// filling the last. Throws `Error` (`word_too_wide`) if a word does not fit `from`.
std::vector<Word> repack(WordSize from, std::span<const Word> words, WordSize to);

}  // namespace imp
