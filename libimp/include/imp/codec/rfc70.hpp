/// @file
/// The arithmetic of RFC 70, "A Note on Padding" (S. Crocker, 1970), for finding the lowest 1 in a
/// word.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "imp/codec/word_size.hpp"

/// RFC 70's way to find the padding's 1, which is the lowest 1 in the last word that is not zero.
///
/// It isolates that bit, which leaves a power of two, and divides by a small number p. If p is well
/// chosen, each power of two leaves a different remainder, so a table of p entries gives the bit's
/// position. Positions count from 0 at the low-order end.
namespace imp::rfc70 {

/// The word with all but its lowest 1 cleared: the RFC's "W AND -W".
constexpr Word isolate_low_bit(Word word) noexcept { return word & (~word + 1); }

/// The word with its lowest 1 cleared: the RFC's "W AND (W - 1)".
constexpr Word clear_low_bit(Word word) noexcept { return word & (word - 1); }

/// How many different remainders the powers of two leave when divided by `divisor`. The RFC calls
/// this R(p). It is taken as 0 for a divisor of 0.
constexpr unsigned distinct_remainders(unsigned divisor) noexcept {
  if (divisor == 0) return 0;
  const auto twos = static_cast<unsigned>(std::countr_zero(divisor));
  const std::uint64_t odd_part = divisor >> twos;
  unsigned order = 1;
  for (std::uint64_t power = 2 % odd_part; power > 1; power = power * 2 % odd_part) ++order;
  return twos + order;
}

/// Euler's phi: how many of the numbers from 1 to `number` have no factor in common with it. For an
/// odd p, `distinct_remainders(p)` divides `totient(p)`.
constexpr unsigned totient(unsigned number) noexcept {
  unsigned result = number;
  for (unsigned prime = 2; prime <= number / prime; ++prime) {
    if (number % prime != 0) continue;
    result -= result / prime;
    while (number % prime == 0) number /= prime;
  }
  return number > 1 ? result - result / number : result;
}

/// The first useful divisor above `divisor`. An odd divisor is useful if it leaves more different
/// remainders than every smaller odd one.
constexpr unsigned next_useful_divisor(unsigned divisor) noexcept {
  unsigned most = 0;
  unsigned candidate = 1;
  for (;; candidate += 2) {
    const unsigned remainders = distinct_remainders(candidate);
    if (remainders <= most) continue;
    if (candidate > divisor) return candidate;
    most = remainders;
  }
}

/// The useful divisors below `Limit`, in rising order, as a `std::array`. The RFC lists those below
/// 100. See `next_useful_divisor`.
template <unsigned Limit = 100>
constexpr auto useful_divisors() noexcept {
  constexpr std::size_t count = [] {
    std::size_t found = 0;
    for (unsigned p = next_useful_divisor(0); p < Limit; p = next_useful_divisor(p)) ++found;
    return found;
  }();
  std::array<unsigned, count> divisors{};
  unsigned previous = 0;
  for (unsigned& divisor : divisors) previous = divisor = next_useful_divisor(previous);
  return divisors;
}

/// The smallest odd divisor that leaves a different remainder for each bit of a word: 37 for 36
/// bits.
constexpr unsigned smallest_divisor(WordSize size) noexcept {
  unsigned divisor = 1;
  while (distinct_remainders(divisor) < size.bits()) divisor += 2;
  return divisor;
}

/// RFC 70's table from remainder to bit position, for one word size.
///
/// ```cpp
/// constexpr imp::rfc70::RemainderTable table{imp::WordSize(36)};
/// static_assert(table.divisor() == 37);
/// static_assert(table.locate(0b101000) == 3);
/// ```
class RemainderTable {
 public:
  /// Computes the table for words of this size.
  constexpr explicit RemainderTable(WordSize size) noexcept : divisor_(smallest_divisor(size)) {
    positions_.fill(unused);
    for (unsigned bit = 0; bit < size.bits(); ++bit) {
      positions_[static_cast<std::size_t>((Word{1} << bit) % divisor_)] =
          static_cast<std::uint8_t>(bit);
    }
  }

  /// The number to divide by, which is also the table's length.
  [[nodiscard]] constexpr unsigned divisor() const noexcept { return divisor_; }

  /// The position of the bit that leaves `remainder`; nothing if no bit of the word does.
  [[nodiscard]] constexpr std::optional<unsigned> entry(unsigned remainder) const noexcept {
    if (remainder >= divisor_ || positions_[remainder] == unused) return std::nullopt;
    return positions_[remainder];
  }

  /// The position of the lowest 1 in `word`, which must not be zero, and must fit the table's word
  /// size.
  [[nodiscard]] constexpr unsigned locate(Word word) const noexcept {
    return positions_[static_cast<std::size_t>(isolate_low_bit(word) % divisor_)];
  }

 private:
  static constexpr std::uint8_t unused = 0xff;

  unsigned divisor_;
  std::array<std::uint8_t, smallest_divisor(WordSize(WordSize::max_bits))> positions_{};
};

/// The table for a size that is known only at run time. The compiler has computed all 64, so this
/// costs nothing.
const RemainderTable& remainder_table(WordSize size) noexcept;

/// The position of the lowest 1, found by shifting right until it appears. `word` must not be zero.
constexpr unsigned locate_by_shifting(Word word) noexcept {
  unsigned position = 0;
  for (; (word & 1) == 0; word >>= 1) ++position;
  return position;
}

/// The position of the lowest 1, found by isolating it and counting the zeros above it, as the
/// PDP-10's JFFO instruction does. `word` must not be zero.
constexpr unsigned locate_by_normalizing(Word word) noexcept {
  return 63 - static_cast<unsigned>(std::countl_zero(isolate_low_bit(word)));
}

/// The position of the lowest 1, found by counting ones, as CDC machines could: the isolated bit
/// 2^k, less 1, has k of them. `word` must not be zero.
constexpr unsigned locate_by_population_count(Word word) noexcept {
  return static_cast<unsigned>(std::popcount(isolate_low_bit(word) - 1));
}

/// The position of the lowest 1, found with a modern CPU's count of trailing zeros. `word` must not
/// be zero.
constexpr unsigned locate_by_trailing_zeros(Word word) noexcept {
  return static_cast<unsigned>(std::countr_zero(word));
}

}  // namespace imp::rfc70
