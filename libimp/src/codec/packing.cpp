// Turns bits into words and back, with no padding. The kernels do the work.
#include "imp/codec/packing.hpp"

#include <utility>

#include "kernels/kernel_table.hpp"
#include "word_errors.hpp"

namespace imp {

WordsResult unpack(WordSize size, BitView bits, std::span<Word> words) noexcept {
  const std::size_t count = words_for(size, bits.bit_count());
  if (count > words.size()) return {Errc::buffer_too_small, words.size(), count};
  const unsigned width = size.bits();
  const std::size_t whole = bits.bit_count() / width;
  if (whole > 0) {
    detail::calls_for(width).unpack(width, bits.data(), bits.bytes().size(), words.data(), whole);
  }
  if (whole < count) words[whole] = bits.read(whole * width, width);
  return {.word_count = count};
}

BitsResult pack(WordSize size, std::span<const Word> words,
                std::span<std::uint8_t> bytes) noexcept {
  if (words.empty()) return {};
  const unsigned width = size.bits();
  const std::size_t bit_count = words.size() * width;
  if (bytes_for(bit_count) > bytes.size()) {
    return {Errc::buffer_too_small, bytes.size() * 8 / width, bit_count};
  }
  const Word seen = detail::calls_for(width).pack(width, words.data(), words.size() - 1,
                                                  words.back(), bytes.data(), bytes_for(bit_count));
  if (!size.holds(seen | words.back())) {
    return {Errc::word_too_wide, detail::first_wide_word(size, words), 0};
  }
  return {.bit_count = bit_count};
}

std::vector<Word> unpack(WordSize size, BitView bits) {
  std::vector<Word> words(words_for(size, bits.bit_count()));
  words.resize(unpack(size, bits, words).word_count);
  return words;
}

BitString pack(WordSize size, std::span<const Word> words) {
  std::vector<std::uint8_t> bytes(bytes_for(words.size() * size.bits()));
  const BitsResult result = pack(size, words, bytes);
  detail::throw_if_failed(result);
  return {std::move(bytes), result.bit_count};
}

std::vector<Word> repack(WordSize from, std::span<const Word> words, WordSize to) {
  return unpack(to, pack(from, words));
}

}  // namespace imp
