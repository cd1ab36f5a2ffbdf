// A buffer to print into. Its appends are inlined, which std::string's are not, and that is most
// of the time that `dump` takes.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <concepts>
#include <string>
#include <string_view>

#include "imp/codec/bits.hpp"

namespace imptool {

/// Bits that a `Text` prints in hex.
struct Hex {
  imp::BitView bits;
};

/// A time that a `Text` prints in seconds, with six decimals.
struct Seconds {
  std::chrono::microseconds time;
};

/// "0000" to "9999", back to back. Three spare characters let `write_number` copy four from any
/// place.
extern const std::array<char, 40003> four_digits;

inline constexpr std::size_t longest_number = 20;

/// Writes a number in decimal, and returns its end. `out` needs room for `longest_number`
/// characters.
template <std::integral Number>
char* write_number(char* out, Number number) noexcept {
  if (static_cast<std::uint64_t>(number) >= 10000) {
    return std::to_chars(out, out + longest_number, number).ptr;
  }
  // Counts the leading zeros without a branch: each difference has its top bit set if it is
  // negative.
  const auto value = static_cast<std::uint32_t>(number);
  const std::size_t zeros = ((value - 1000) >> 31) + ((value - 100) >> 31) + ((value - 10) >> 31);
  std::copy_n(&four_digits[4 * std::size_t{value} + zeros], 4, out);
  return out + 4 - zeros;
}

/// A growing string to which `<<` appends text and numbers.
class Text {
 public:
  [[nodiscard]] std::string_view view() const noexcept { return {storage_.data(), size_}; }
  void clear() noexcept { size_ = 0; }

  /// Lets `write(char*)` append at most `most` characters. It must return their end.
  template <class Write>
  Text& fill(std::size_t most, Write write) {
    char* start = room(most);
    size_ += write(start) - start;
    return *this;
  }

  Text& operator<<(std::string_view text) {
    std::copy_n(text.data(), text.size(), room(text.size()));
    size_ += text.size();
    return *this;
  }

  Text& operator<<(char character) { return *this << std::string_view(&character, 1); }

  template <std::integral Number>
  Text& operator<<(Number number) {
    return fill(longest_number, [number](char* out) { return write_number(out, number); });
  }

  Text& operator<<(Hex hex) {
    return fill(hex.bits.bytes().size() * 2, [hex](char* out) { return write_hex(out, hex.bits); });
  }

  Text& operator<<(Seconds seconds) {
    const std::int64_t count = std::abs(seconds.time.count());
    if (seconds.time.count() < 0) *this << '-';
    // The added million keeps the leading zeros, and its 1 makes way for the point.
    *this << count / 1000000 << count % 1000000 + 1000000;
    storage_[size_ - 7] = '.';
    return *this;
  }

 private:
  char* room(std::size_t count) {
    if (storage_.size() - size_ < count) [[unlikely]] {
      grow(count);
    }
    return storage_.data() + size_;
  }
  [[gnu::noinline]] void grow(std::size_t count) { storage_.resize(2 * size_ + count); }

  std::string storage_;
  std::size_t size_ = 0;
};

}  // namespace imptool
