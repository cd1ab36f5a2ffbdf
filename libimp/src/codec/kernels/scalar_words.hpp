// The loads and stores that all kernels share. They are inlined, so that a constant width folds in.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "imp/codec/word_size.hpp"

namespace imp::detail {

[[gnu::always_inline]] inline Word big_endian(Word value) noexcept {
  return std::endian::native == std::endian::little ? __builtin_bswap64(value) : value;
}

[[gnu::always_inline]] inline Word load_word(const std::uint8_t* bytes) noexcept {
  Word value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

[[gnu::always_inline]] inline Word load_big_endian(const std::uint8_t* bytes) noexcept {
  return big_endian(load_word(bytes));
}

/// Stores the top `count` bytes (0 to 8) of `value`.
[[gnu::always_inline]] inline void store_top_bytes(std::uint8_t* bytes, Word value,
                                                   std::size_t count) noexcept {
  if (count == 8) {
    value = big_endian(value);
    std::memcpy(bytes, &value, 8);
    return;
  }
#pragma GCC unroll 3
  for (std::size_t piece = 4; piece != 0; piece /= 2) {
    if ((count & piece) == 0) continue;
    const Word ordered = big_endian(value);
    std::memcpy(bytes, &ordered, piece);
    bytes += piece;
    value <<= piece * 8;
  }
}

/// Stores the low `Count` bytes (1, 2, 4 or 8) of `value`, the highest first.
template <unsigned Count>
[[gnu::always_inline]] inline void store_low_bytes(std::uint8_t* bytes, Word value) noexcept {
  if constexpr (Count == 1) {
    *bytes = static_cast<std::uint8_t>(value);
  } else if constexpr (Count == 2 && std::endian::native == std::endian::little) {
    const std::uint16_t ordered = __builtin_bswap16(static_cast<std::uint16_t>(value));
    std::memcpy(bytes, &ordered, Count);
  } else if constexpr (Count == 4 && std::endian::native == std::endian::little) {
    const std::uint32_t ordered = __builtin_bswap32(static_cast<std::uint32_t>(value));
    std::memcpy(bytes, &ordered, Count);
  } else {
    const Word ordered = big_endian(value << (64 - 8 * Count));
    std::memcpy(bytes, &ordered, Count);
  }
}

/// `count` bits (1 to 64) after the first `skip`. Reads eight bytes, and a ninth if they reach it.
[[gnu::always_inline]] inline Word read_window(const std::uint8_t* bytes, std::size_t skip,
                                               unsigned count) noexcept {
  Word window = load_big_endian(bytes) << skip;
  if (count > 57 && skip + count > 64) window |= Word{bytes[8]} >> (8 - skip);
  return window >> (64 - count);
}

/// `count` bits (1 to 64) at `offset`, all of which lie within the bytes.
[[gnu::always_inline]] inline Word extract(const std::uint8_t* bytes, std::size_t byte_count,
                                           std::size_t offset, unsigned count) noexcept {
  if (byte_count < 8) {
    Word all = 0;
    for (std::size_t i = 0; i < byte_count; ++i) all |= Word{bytes[i]} << (56 - 8 * i);
    return all << offset >> (64 - count);
  }
  // Near the end the window slides back, rather than reach outside.
  const std::size_t start = std::min(offset / 8, byte_count - 8);
  return read_window(bytes + start, offset - start * 8, count);
}

/// Fills exactly `byte_count` bytes with `count` words and as much of `last` as has room.
/// Returns a value that is wider than `width` if any of the `count` words was.
[[gnu::always_inline]] inline Word pack_exactly(unsigned width, const Word* words,
                                                std::size_t count, Word last, std::uint8_t* bytes,
                                                std::size_t byte_count) noexcept {
  Word seen = 0;
  Word pending = 0;  // Left-justified.
  unsigned used = 0;
  const auto add = [&](Word word, bool is_last) __attribute__((always_inline)) {
    const Word justified = word << (64 - width);
    pending |= justified >> used;
    if (used + width >= 64) {
      const std::size_t room = is_last ? std::min<std::size_t>(byte_count, 8) : 8;
      store_top_bytes(bytes, pending, room);
      bytes += room;
      byte_count -= room;
      pending = justified << 1 << (63 - used);
    }
    used = (used + width) % 64;
  };
  for (std::size_t i = 0; i < count; ++i) {
    seen |= words[i];
    add(words[i], false);
  }
  add(last, true);
  store_top_bytes(bytes, pending, byte_count);
  return seen;
}

}  // namespace imp::detail
