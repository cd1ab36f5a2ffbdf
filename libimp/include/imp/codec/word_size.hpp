/// @file
/// A host's word and its size, and the machines whose word size the library knows.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "imp/version.h"

namespace imp {

/// One word of a host, of any size up to 64 bits. It is held in the low bits, and the rest are
/// zero.
using Word = std::uint64_t;

/// A word in which the low `count` bits are 1, for a `count` from 0 to 64.
constexpr Word low_bits(unsigned count) noexcept {
  return count >= 64 ? ~Word{0} : (Word{1} << count) - 1;
}

/// The number of bits in a host's word. It is always from 1 to 64, so a function that takes one
/// need not check it.
///
/// ```cpp
/// constexpr imp::WordSize pdp10(36);
/// static_assert(pdp10.mask() == 0777777777777);
/// const imp::WordSize sigma7 = imp::parse_word_size("sigma7");  // 32 bits.
/// ```
class WordSize {
 public:
  /// The largest size, which is that of a `Word`.
  static constexpr unsigned max_bits = 64;

  /// Whether `bits` is from 1 to 64.
  static constexpr bool is_valid(unsigned bits) noexcept { return bits - 1 < max_bits; }

  /// A size of `bits` bits. Throws `Error` (`bad_word_size`) unless that is from 1 to 64.
  constexpr explicit WordSize(unsigned bits) : bits_(bits) {
    if (!is_valid(bits)) reject(bits);
  }

  /// The size in bits.
  [[nodiscard]] constexpr unsigned bits() const noexcept { return bits_; }

  /// The largest word of this size, in which every bit is 1.
  [[nodiscard]] constexpr Word mask() const noexcept { return low_bits(bits_); }

  /// Whether `word` fits in this many bits.
  [[nodiscard]] constexpr bool holds(Word word) const noexcept { return word <= mask(); }

  /// How many octal digits the largest word has.
  [[nodiscard]] constexpr unsigned octal_digits() const noexcept { return (bits_ + 2) / 3; }

  /// How many hex digits the largest word has.
  [[nodiscard]] constexpr unsigned hex_digits() const noexcept { return (bits_ + 3) / 4; }

  /// Whether two sizes have the same number of bits.
  friend constexpr bool operator==(WordSize, WordSize) = default;

 private:
  [[noreturn]] static void reject(unsigned bits);

  unsigned bits_;
};

/// The word size of the IMP itself, a Honeywell 516 or 316.
inline constexpr WordSize imp_word_size{16};

/// A model of computer, and its word size.
struct Machine {
  std::string_view name;  ///< In lower case with no punctuation, such as "pdp10".
  WordSize word_size;     ///< The size of its words.
};

/// The machines that `parse_word_size` knows, in order of word size. The list is static.
std::span<const Machine> machines() noexcept;

/// Reads a number of bits ("36") or a machine's name ("pdp10", "PDP-10"). Throws `Error`
/// (`bad_word_size`) for anything else; for an unknown name, its text lists the known ones.
WordSize parse_word_size(std::string_view text);

}  // namespace imp
