// What the readers and the writer of word files must agree on.
#pragma once

#include "imp/codec/word_file.hpp"

namespace imp::detail {

/// How many bits of a word are in its last byte, in the `core` format. They are that byte's low
/// bits.
constexpr unsigned last_byte_bits(WordSize size) noexcept { return (size.bits() - 1) % 8 + 1; }

inline void check_format(WordFormat format, WordSize size) {
  if (!suits(format, size)) throw Error(Errc::bad_word_size, "its and ascii hold 36-bit words");
}

}  // namespace imp::detail
