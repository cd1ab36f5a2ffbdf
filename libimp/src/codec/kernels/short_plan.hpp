// The tables with which `ShortMover` (exact_movers.inc) moves a short message with no branch on its
// length, and no access outside it. It always takes the same number of steps, and the spare ones
// repeat the last.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace imp::detail {

/// The length below which a message is short. 98 in 100 of those that RFC 618 counted were, with
/// their leader and NCP header.
inline constexpr std::size_t short_message_bits = 576;

/// A whole word after the last whole quad, and the eight bytes through which it is moved. For word
/// 8 at 36 bits (B, where a letter is four bits):
///
///   byte       32 33 34 35 36 37 38 39 40
///              AA AA AA AA BB BB BB BB BC
///   unpack        =======================
///   pack       =======================
template <class Index>
struct TailWord {
  Index word;
  Index byte;   ///< The first of the eight.
  Index shift;  ///< How many bits lie between the end of the word and the end of the eight.
};

/// The eight bytes to load for a word. They include the byte that it shares with the next word.
template <class Index>
constexpr TailWord<Index> tail_word_to_unpack(unsigned width, std::size_t word) noexcept {
  const std::size_t end = (word + 1) * width;
  const std::size_t window_end = std::max<std::size_t>(8, (end + 7) / 8);
  return {static_cast<Index>(word), static_cast<Index>(window_end - 8),
          static_cast<Index>(window_end * 8 - end)};
}

/// The eight bytes to store for a word. A byte that it shares with the next word is left to that.
template <class Index>
constexpr TailWord<Index> tail_word_to_pack(unsigned width, std::size_t word) noexcept {
  const std::size_t end = (word + 1) * width;
  // The first eight bytes are written last, so anything may go there meanwhile.
  if (end < 64) return {static_cast<Index>(std::max<std::size_t>(word, 1)), 0, 0};
  return {static_cast<Index>(word), static_cast<Index>(end / 8 - 8), static_cast<Index>(end % 8)};
}

/// Where each move of a short message goes, for every length.
template <unsigned Width>
struct ShortPlan {
  /// How many quads are always moved.
  static constexpr std::size_t quads = (short_message_bits - 1) / Width / 4;
  /// A short message has fewer whole words than this.
  static constexpr std::size_t word_limit = 4 * quads + 4;

  struct alignas(64) Row {
    /// The word and the byte at which each quad starts.
    std::array<std::uint8_t, quads> quad_words;
    std::array<std::uint8_t, quads> quad_bytes;
    /// The last whole words, from the last backwards.
    std::array<TailWord<std::uint8_t>, 3> unpacked;
    std::array<TailWord<std::uint8_t>, 2> packed;
    /// Eight bytes that are packed forwards: the first after the quads if whole words fill them,
    /// and otherwise the first of all.
    std::uint8_t head_word;
    std::uint8_t head_byte;
  };

  /// A row for each number of whole words.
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
