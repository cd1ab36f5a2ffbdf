// How a byte of someone's text is shown in plain ASCII.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "codec/text/digits.hpp"

namespace imp {

constexpr bool is_printable_ascii(std::uint8_t byte) noexcept { return byte >= ' ' && byte <= '~'; }

/// One byte as one to four printable characters.
class EscapedByte {
 public:
  /// Printable ASCII as itself, and any other byte as `\x1b`.
  static constexpr EscapedByte in_hex(std::uint8_t byte) noexcept {
    if (is_printable_ascii(byte)) return {{static_cast<char>(byte)}, 1};
    return {{'\\', 'x', detail::digit_characters[byte >> 4], detail::digit_characters[byte & 15]},
            4};
  }

  /// As between the quotes of a C string: `\r`, `\n`, `\t`, `\"` and `\\`, and otherwise `in_hex`.
  static constexpr EscapedByte as_in_c(std::uint8_t byte) noexcept {
    switch (byte) {
      case '\r': return {{'\\', 'r'}, 2};
      case '\n': return {{'\\', 'n'}, 2};
      case '\t': return {{'\\', 't'}, 2};
      case '"':
      case '\\': return {{'\\', static_cast<char>(byte)}, 2};
      default: return in_hex(byte);
    }
  }

  [[nodiscard]] constexpr std::string_view view() const noexcept {
    return {characters_.data(), size_};
  }

 private:
  constexpr EscapedByte(std::array<char, 4> characters, std::uint8_t size) noexcept
      : characters_(characters), size_(size) {}

  std::array<char, 4> characters_;
  std::uint8_t size_;
};

}  // namespace imp
