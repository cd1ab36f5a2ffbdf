// Padding and stripping, written once around any mover. calls.inc has a picture.
#pragma once

#include <limits>

#include "imp/codec/error.hpp"
#include "imp/codec/padding.hpp"
#include "imp/codec/rfc70.hpp"
#include "scalar_words.hpp"
#include "widths.hpp"

namespace imp::detail {

/// RFC 70's table for a `compiled_width`. It is a constant, so that its division compiles to a
/// multiplication. The table for 64 bits also serves any narrower word.
template <unsigned Compiled>
inline constexpr rfc70::RemainderTable remainders{
    WordSize(is_host_width(Compiled) ? Compiled : 64)};

/// `count`, less one if the last word is zero. From 16 bits up, that is about as likely as not, so
/// this has no branch.
[[gnu::always_inline]] inline std::size_t without_zero_word(const Word* words,
                                                            std::size_t count) noexcept {
  return count - (words[count - 1] == 0 ? 1 : 0);
}

/// How many words reach as far as the last 1; 0 if there is none.
[[gnu::always_inline]] inline std::size_t count_to_last_one(const Word* words,
                                                            std::size_t count) noexcept {
  if (count < 2) [[unlikely]] {
    return count == 1 && words[0] != 0 ? 1 : 0;
  }
  count = without_zero_word(words, count);
  while (words[count - 1] == 0) [[unlikely]] {
    if (--count == 0) break;
  }
  return count;
}

template <class Mover>
[[gnu::always_inline]] inline int pad_with(unsigned width, const std::uint8_t* message,
                                           std::size_t message_bits, Word* words,
                                           std::size_t word_capacity,
                                           std::size_t* word_count) noexcept {
  if (message_bits > std::numeric_limits<std::size_t>::max() - 128) {
    *word_count = 0;
    return static_cast<int>(Errc::too_long);
  }
  const std::size_t count = (padded_bit_count(message_bits) + width - 1) / width;
  *word_count = count;
  if (count > word_capacity) return static_cast<int>(Errc::buffer_too_small);

  const std::size_t byte_count = (message_bits + 7) / 8;
  const std::size_t whole = message_bits / width;
  const auto rest = static_cast<unsigned>(message_bits % width);
  // With the message's last eight bytes in hand, no branch depends on where it ends.
  const Word text = width <= 57 && byte_count >= 8 ? load_big_endian(message + byte_count - 8) >>
                                                         (byte_count * 8 - message_bits)
                    : rest == 0 ? 0
                                : extract(message, byte_count, whole * width, rest);
  if (width >= 16) {
    words[count - 1] = 0;
  } else {
    std::fill(words + whole, words + count, 0);
  }
  words[whole] = (text << 1 | 1) << (width - 1 - rest) & low_bits(width);
  Mover::unpack(width, message, byte_count, words, whole);
  return 0;
}

[[gnu::always_inline]] inline int fail_to_strip(Errc code, std::size_t* message_bits) noexcept {
  *message_bits = 0;
  return static_cast<int>(code);
}

/// Strips words whose padding is already found: its 1 is in the last, after `bit_count` bits.
template <class Mover>
[[gnu::always_inline]] inline int strip_at(unsigned width, const Word* words,
                                           std::size_t word_count, std::size_t bit_count,
                                           std::uint8_t* message, std::size_t byte_capacity,
                                           std::size_t* message_bits) noexcept {
  const Word last = rfc70::clear_low_bit(words[word_count - 1]);
  const std::size_t byte_count = (bit_count + 7) / 8;
  *message_bits = bit_count;
  if (byte_count > byte_capacity) [[unlikely]] {
    return static_cast<int>(Errc::buffer_too_small);
  }
  const Word seen = Mover::pack(width, words, word_count - 1, last, message, byte_count);
  if (seen > low_bits(width)) [[unlikely]] {
    return fail_to_strip(Errc::word_too_wide, message_bits);
  }
  return 0;
}

template <class Mover>
[[gnu::always_inline]] inline int strip_with(unsigned width, const rfc70::RemainderTable& table,
                                             const Word* words, std::size_t word_count,
                                             std::uint8_t* message, std::size_t byte_capacity,
                                             std::size_t* message_bits) noexcept {
  word_count = count_to_last_one(words, word_count);
  if (word_count == 0) return fail_to_strip(Errc::no_padding_bit, message_bits);
  const Word last = words[word_count - 1];
  if (last > low_bits(width)) return fail_to_strip(Errc::word_too_wide, message_bits);
  return strip_at<Mover>(width, words, word_count, word_count * width - 1 - table.locate(last),
                         message, byte_capacity, message_bits);
}

}  // namespace imp::detail
