// How a short message is moved with no branch on its length, and with no access outside it: always
// the same number of steps, of which the surplus ones repeat the last.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace imp::detail {

/// 98 in 100 of the messages that RFC 618 counted had fewer, with leader and header.
inline constexpr std::size_t short_message_bits = 576;

/// A whole word after the last whole quad, and the eight bytes that end with it.
template <class Index>
struct TailWord {
  Index word;
  Index byte;
  Index shift;
};

/// Unpacking reads the byte that the word shares with the next.
template <class Index>
constexpr TailWord<Index> tail_word_to_unpack(unsigned width, std::size_t word) noexcept {
  const std::size_t end = (word + 1) * width;
  const std::size_t window_end = std::max<std::size_t>(8, (end + 7) / 8);
  return {static_cast<Index>(word), static_cast<Index>(window_end - 8),
          static_cast<Index>(window_end * 8 - end)};
}

/// Packing leaves that byte to the next.
template <class Index>
constexpr TailWord<Index> tail_word_to_pack(unsigned width, std::size_t word) noexcept {
  const std::size_t end = (word + 1) * width;
  // The first eight bytes are written last, so anything may go there meanwhile.
  if (end < 64) return {static_cast<Index>(std::max<std::size_t>(word, 1)), 0, 0};
  return {static_cast<Index>(word), static_cast<Index>(end / 8 - 8), static_cast<Index>(end % 8)};
}

template <unsigned Width>
struct ShortPlan {
  static constexpr std::size_t quads = (short_message_bits - 1) / Width / 4;
  /// A short message has fewer whole words than this.
  static constexpr std::size_t word_limit = 4 * quads + 4;

  struct alignas(64) Row {
    std::array<std::uint8_t, quads> quad_words;
    std::array<std::uint8_t, quads> quad_bytes;
    std::array<TailWord<std::uint8_t>, 3> unpacked;
    std::array<TailWord<std::uint8_t>, 2> packed;
    /// Eight bytes that are packed forwards: the first after the quads if whole words fill them,
    /// and otherwise the first of all.
    std::uint8_t head_word;
    std::uint8_t head_byte;
  };

  /// By the number of whole words.
  static constexpr std::array<Row, word_limit> rows = [] {
    std::array<Row, word_limit> all{};
    for (std::size_t whole = 1; whole < word_limit; ++whole) {
      Row& row = all[whole];
      for (std::size_t quad = 0; quad < quads; ++quad) {
        const std::size_t taken = std::min(quad, std::max<std::size_t>(whole / 4, 1) - 1);
        row.quad_words[quad] = static_cast<std::uint8_t>(taken * 4);
        row.quad_bytes[quad] = static_cast<std::uint8_t>(taken * Width / 2);
      }
      for (std::size_t back = 0; back < 3; ++back) {
        const std::size_t word = whole - std::min(whole, back + 1);
        row.unpacked[back] = tail_word_to_unpack<std::uint8_t>(Width, word);
        if (back < 2) row.packed[back] = tail_word_to_pack<std::uint8_t>(Width, word);
      }
      const std::size_t head_quad = whole % 4 * Width >= 64 ? whole / 4 : 0;
      row.head_word = static_cast<std::uint8_t>(head_quad * 4);
      row.head_byte = static_cast<std::uint8_t>(head_quad * Width / 2);
    }
    return all;
  }();
};

/// `count >= 4 ? own : spare`, in a form that compilers do not turn into a branch.
template <unsigned Width, class Value>
[[gnu::always_inline]] inline Value* if_any_quad(std::size_t count, Value* own,
                                                 Value* spare) noexcept {
  if constexpr (4 * Width <= 64) return own;
  asm("" : "+r"(count), "+r"(own), "+r"(spare));
  return count >= 4 ? own : spare;
}

}  // namespace imp::detail
