// Packs and unpacks words that a host stored in a special way: with swapped bytes, or with only 32
// bits in each of the later ones.
#include "imp/codec/word_layout.hpp"

#include <utility>

#include "kernels/kernel_table.hpp"
#include "word_errors.hpp"

namespace imp {
namespace {

void check(WordSize size, const WordLayout& layout) {
  if (layout.suits(size)) return;
  throw Error(Errc::bad_word_size, layout.swaps_bytes && size.bits() != 16
                                       ? "only 16-bit words have their bytes swapped"
                                       : "32-bit mode needs words of at least 32 bits");
}

Word as_stored(const WordLayout& layout, Word word) noexcept {
  return layout.swaps_bytes ? (word & 0xff) << 8 | word >> 8 : word;
}

/// The slow path, which takes any layout, and throws for a word that is too wide.
[[gnu::noinline]] void pack_word_by_word(WordSize size, const WordLayout& layout,
                                         std::span<const Word> words, BitString& bits) {
  check(size, layout);
  bits.clear();
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (!size.holds(words[i])) detail::throw_if_failed({Errc::word_too_wide, i});
    const unsigned count = layout.bits_at(size, i);
    bits.append_word(as_stored(layout, words[i]) >> (size.bits() - count), count);
  }
}

}  // namespace

PaddingBit WordLayout::place_of(WordSize size, std::size_t offset) const noexcept {
  PaddingBit place = padding_bit(size, offset);
  if (mode32_after && place.word >= *mode32_after) {
    const std::size_t rest = offset - bits_in(size, *mode32_after);
    place = {*mode32_after + rest / 32, size.bits() - 1 - static_cast<unsigned>(rest % 32)};
  }
  if (swaps_bytes) place.position ^= 8;
  return place;
}

std::size_t WordLayout::words_for(WordSize size, std::size_t bit_count) const noexcept {
  return bit_count == 0 ? 0 : place_of(size, bit_count - 1).word + 1;
}

bool fits_mode32(WordSize size, std::span<const Word> words, std::size_t first) noexcept {
  return size.bits() >= 32 &&
         std::ranges::all_of(words.subspan(std::min(first, words.size())), [size](Word word) {
           return (word & low_bits(size.bits() - 32)) == 0;
         });
}

void pack(WordSize size, const WordLayout& layout, std::span<const Word> words, BitString& bits) {
  if (layout.is_plain() && !words.empty()) {
    const auto bytes = bits.overwrite(words.size() * size.bits());
    const Word seen = detail::calls_for(size.bits())
                          .pack(size.bits(), words.data(), words.size() - 1, words.back(),
                                bytes.data(), bytes.size());
    if (size.holds(seen | words.back())) return;
  }
  pack_word_by_word(size, layout, words, bits);
}

std::vector<Word> unpack(WordSize size, const WordLayout& layout, BitView bits) {
  if (layout.is_plain()) return unpack(size, bits);
  check(size, layout);
  std::vector<Word> words(layout.words_for(size, bits.bit_count()));
  for (std::size_t i = 0; i < words.size(); ++i) {
    const unsigned count = layout.bits_at(size, i);
    words[i] =
        as_stored(layout, bits.read(layout.bits_in(size, i), count) << (size.bits() - count));
  }
  return words;
}

std::vector<Word> pad(WordSize size, const WordLayout& layout, BitView message) {
  if (layout.is_plain()) return pad(size, message);
  BitString padded(message);
  append_padding(padded);
  return unpack(size, layout, padded);
}

}  // namespace imp
