/// @file
/// Remainders by a word size, found without a division, as hardware finds them.
///
/// The method is from George V. Reilly, "A Use for Octal: Calculating Modulo 36 from Modulo 9". On
/// a CPU with a fast multiplier, `%` by a constant is quicker (docs/performance.md), so `pad` and
/// `strip` use that.
///
/// ```cpp
/// static_assert(imp::remainder_by<36>(100) == 28);
/// static_assert(imp::shift_count<36>(-1) == 35);
/// static_assert(imp::bit_place<36>(100).word == 2);
/// ```
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace imp {

/// A modulus of 3 or more that is one above or one below a power of two, such as 3, 9 or 15.
template <unsigned Modulus>
concept BesidePowerOfTwo =
    Modulus >= 3 && (std::has_single_bit(Modulus + 1) || std::has_single_bit(Modulus - 1));

/// A word size that is a power of two times a `BesidePowerOfTwo` number, as 12, 18, 24, 36, 48 and
/// 60 are.
template <unsigned Bits>
concept CastableWidth = BesidePowerOfTwo<(Bits >> std::countr_zero(Bits))>;

/// `value % Modulus`, found as in "casting out nines" from the digits of `value`.
///
/// The digits are those in the power of two beside `Modulus`. If that base is one more than
/// `Modulus` they are added. If it is one less, as octal is for 9, they are added and subtracted in
/// turn.
template <unsigned Modulus>
  requires BesidePowerOfTwo<Modulus>
constexpr unsigned cast_out(std::uint64_t value) noexcept {
  constexpr bool alternates = !std::has_single_bit(Modulus + 1);
  constexpr unsigned base = alternates ? Modulus - 1 : Modulus + 1;
  unsigned sum = 0;
  for (bool subtract = false; value != 0; value >>= std::countr_zero(base)) {
    const auto digit = static_cast<unsigned>(value & (base - 1));
    sum += subtract ? Modulus - digit : digit;
    if (sum >= Modulus) sum -= Modulus;
    subtract = alternates && !subtract;
  }
  return sum;
}

/// Gives a remainder by `Bits` from the remainders by its power of two and by its odd part. For
/// example, `residue_table<36>[k % 4][k % 9]` is `k % 36`, since 4 and 9 have no common factor.
template <unsigned Bits>
  requires CastableWidth<Bits>
inline constexpr auto residue_table = [] {
  constexpr unsigned odd_part = Bits >> std::countr_zero(Bits);
  constexpr unsigned even_part = Bits / odd_part;
  std::array<std::array<unsigned, odd_part>, even_part> table{};
  for (unsigned k = 0; k < Bits; ++k) table[k % even_part][k % odd_part] = k;
  return table;
}();

/// `value % Bits`, found with no division.
template <unsigned Bits>
  requires CastableWidth<Bits>
constexpr unsigned remainder_by(std::uint64_t value) noexcept {
  constexpr int twos = std::countr_zero(Bits);
  return residue_table<Bits>[value & ((1U << twos) - 1)][cast_out<(Bits >> twos)>(value)];
}

/// The left rotation, of less than `Bits`, that has the same effect on a word as a rotation by
/// `count`. A negative `count` rotates to the right.
template <unsigned Bits>
  requires CastableWidth<Bits>
constexpr unsigned shift_count(std::int64_t count) noexcept {
  const auto pattern = static_cast<std::uint64_t>(count);
  return count >= 0 ? remainder_by<Bits>(pattern) : Bits - 1 - remainder_by<Bits>(~pattern);
}

/// The place of a message's bit among a host's words, from `bit_place`.
struct BitPlace {
  std::uint64_t word;  ///< The index of the word, from 0.
  unsigned bit;        ///< From 0 at the high-order end, as a PDP-10 numbers its bits.
};

/// Where bit `index` of a message, counted from 0, lands in words of `Bits` bits.
template <unsigned Bits>
  requires CastableWidth<Bits>
constexpr BitPlace bit_place(std::uint64_t index) noexcept {
  constexpr int twos = std::countr_zero(Bits);
  // What is left divides exactly, and that is a multiplication by the inverse modulo 2^64.
  constexpr std::uint64_t inverse = [] {
    const std::uint64_t odd_part = Bits >> twos;
    std::uint64_t guess = odd_part;
    while (guess * odd_part != 1) guess *= 2 - odd_part * guess;
    return guess;
  }();
  const unsigned bit = remainder_by<Bits>(index);
  return {((index - bit) >> twos) * inverse, bit};
}

}  // namespace imp
