// The kernel for processors without vectors. It has a loop for each of two kinds of message.
//
// A long one goes in groups of eight words. A group fills whole bytes, so with a constant width
// every shift in it is a constant too.
//
// On a short one the time goes to branches that the processor guesses wrong, so it has one loop
// whose body has no branch. Each step moves as many words as one load or store of eight bytes
// holds. Where the words are no whole number of steps, the second step overlaps the first:
//
//   words    0 1 2 3 4 5 6 7
//   steps    -----     -----
//                -----
#pragma once

#include <numeric>

#include "scalar_words.hpp"
#include "widths.hpp"

namespace imp::detail {

/// The two operations that a kernel provides, for the widths of one `compiled_width`.
template <unsigned Compiled>
struct ScalarMover {
  /// Reads `count` words, which lie wholly within the bytes.
  [[gnu::always_inline]] static void unpack(unsigned width, const std::uint8_t* bytes,
                                            std::size_t byte_count, Word* words,
                                            std::size_t count) noexcept {
    if (byte_count >= long_bytes) [[unlikely]] {
      for (; count >= 8 + tail_words(width); count -= 8, byte_count -= width) {
#pragma GCC unroll 8
        for (unsigned i = 0; i < 8; ++i) {
          words[i] = read_window(bytes + i * width / 8, i * width % 8, width);
        }
        words += 8;
        bytes += width;
      }
    }
    if (!can_step(width, count, byte_count)) [[unlikely]] {
      for (std::size_t i = 0; i < count; ++i) {
        words[i] = extract(bytes, byte_count, i * width, width);
      }
      return;
    }
    split(width, load_big_endian(bytes), words);
    for (std::size_t i = second_step(count); i < count; i += step_words) {
      const std::size_t start = std::min(i * width / 8, byte_count - 8);
      split(width, load_big_endian(bytes + start) << (i * width - start * 8), words + i);
    }
  }

  /// Does what `pack_exactly` does.
  [[gnu::always_inline]] static Word pack(unsigned width, const Word* words, std::size_t count,
                                          Word last, std::uint8_t* bytes,
                                          std::size_t byte_count) noexcept {
    Word seen = 0;
    if constexpr (is_host_width(Compiled)) {
      if (byte_count >= long_bytes) [[unlikely]] {
        for (; count >= 8 + tail_words(width); count -= 8, byte_count -= width) {
          pack_group(words, bytes, seen);
          words += 8;
          bytes += width;
        }
      }
    }
    if (!can_step(width, count, byte_count)) [[unlikely]] {
      return seen | pack_exactly(width, words, count, last, bytes, byte_count);
    }
    const unsigned step_bits = step_words * width;
    Word recent = join<step_words>(width, words, seen);  // The last 64 bits so far.
    store_low_bytes<8>(bytes, recent << (64 - step_bits));
    std::size_t i = second_step(count);
    recent >>= step_bits - i * width;
    for (; i < count; i += step_words) {
      recent = recent << 1 << (step_bits - 1) | join<step_words>(width, words + i, seen);
      // A store that would reach outside goes to the last eight bytes, which are put right below.
      store_low_bytes<8>(bytes + std::min(i * width / 8, byte_count - 8),
                         recent << (64 - step_bits - i * width % 8));
    }
    const std::size_t room = byte_count * 8 - count * width;
    store_low_bytes<8>(bytes + byte_count - 8, recent << room | last << 7 >> (width + 7 - room));
    return seen;
  }

 private:
  /// So many bits fit in eight bytes, wherever in a byte they start.
  static constexpr unsigned window_bits = 56;
  static constexpr unsigned step_words =
      std::max((Compiled % 8 == 0 ? 64 : window_bits) / Compiled, 1U);
  /// Few real messages are longer, so the test for it is seldom guessed wrong.
  static constexpr std::size_t long_bytes = 80;

  /// What the groups leave: eight bytes or more, for the steps and for a group's reach past its
  /// end.
  static constexpr std::size_t tail_words(unsigned width) noexcept { return 63 / width + 1; }

  static constexpr bool can_step(unsigned width, std::size_t count,
                                 std::size_t byte_count) noexcept {
    return width <= window_bits && count >= step_words && byte_count >= 8;
  }

  static constexpr std::size_t second_step(std::size_t count) noexcept {
    return (count - 1) % step_words + 1;
  }

  /// Takes a step's words from the top of `bits`.
  [[gnu::always_inline]] static void split(unsigned width, Word bits, Word* words) noexcept {
#pragma GCC unroll 8
    for (unsigned i = 0; i < step_words; ++i) words[i] = bits << i * width >> (64 - width);
  }

  /// `Count` words side by side, in the low bits.
  template <unsigned Count>
  [[gnu::always_inline]] static Word join(unsigned width, const Word* words, Word& seen) noexcept {
    Word bits = words[0];
    seen |= words[0];
#pragma GCC unroll 8
    for (unsigned i = 1; i < Count; ++i) {
      bits = bits << width | words[i];
      seen |= words[i];
    }
    return bits;
  }

  /// Stores eight words, and zeros in up to two bytes after them. They go in runs that fill whole
  /// bytes, so that no word is cut between two runs: two words of 36 bits are nine bytes.
  [[gnu::always_inline]] static void pack_group(const Word* words, std::uint8_t* bytes,
                                                Word& seen) noexcept {
    constexpr unsigned run_words =
        std::max(8 / std::gcd(Compiled, 8U), std::bit_floor(64 / Compiled));
    constexpr unsigned run_bits = run_words * Compiled;
#pragma GCC unroll 8
    for (unsigned i = 0; i < 8; i += run_words, bytes += run_bits / 8) {
      if constexpr (run_bits <= 64) {
        store_low_bytes<8>(bytes, join<run_words>(Compiled, words + i, seen) << (64 - run_bits));
      } else {
        const Word head = join<run_words - 1>(Compiled, words + i, seen);
        const Word last = words[i + run_words - 1];
        seen |= last;
        store_low_bytes<8>(bytes, head << (64 - run_bits + Compiled) | last >> (run_bits - 64));
        constexpr unsigned rest_bits = std::bit_ceil(run_bits - 64);
        store_low_bytes<rest_bits / 8>(bytes + 8, last << (64 + rest_bits - run_bits));
      }
    }
  }
};

}  // namespace imp::detail
