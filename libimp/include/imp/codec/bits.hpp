/// @file
/// Strings of bits. A message's length need not be a whole number of bytes, so the library passes
/// messages as these.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "imp/codec/word_size.hpp"

namespace imp {

/// How many bytes it takes to hold `bit_count` bits.
constexpr std::size_t bytes_for(std::size_t bit_count) noexcept {
  return bit_count / 8 + (bit_count % 8 + 7) / 8;
}

/// A read-only view of bits that someone else owns, as `std::string_view` is of characters.
///
/// Bit 0 is the most significant bit of the first byte. Whatever follows the bits in their last
/// byte is ignored. The bytes must outlive the view.
///
/// ```cpp
/// const std::uint8_t bytes[] = {0x12, 0x34, 0x50};
/// const imp::BitView bits(bytes, 20);
/// const imp::Word field = bits.read(4, 12);  // 0x234
/// ```
class BitView {
 public:
  constexpr BitView() noexcept = default;

  /// Views the first `bit_count` bits at `data`, which must hold `bytes_for(bit_count)` bytes.
  constexpr BitView(const std::uint8_t* data, std::size_t bit_count) noexcept
      : data_(data), bit_count_(bit_count) {}

  /// Views every bit of `bytes`.
  constexpr explicit BitView(std::span<const std::uint8_t> bytes) noexcept
      : BitView(bytes.data(), bytes.size() * 8) {}

  /// The byte that holds the first bit. It may be null if the view is empty.
  [[nodiscard]] constexpr const std::uint8_t* data() const noexcept { return data_; }

  /// The length in bits.
  [[nodiscard]] constexpr std::size_t bit_count() const noexcept { return bit_count_; }

  /// Whether the length is 0.
  [[nodiscard]] constexpr bool empty() const noexcept { return bit_count_ == 0; }

  /// The bytes that hold the bits. The last may end with bits that are not part of the view.
  [[nodiscard]] constexpr std::span<const std::uint8_t> bytes() const noexcept {
    return {data_, bytes_for(bit_count_)};
  }

  /// The first `count` bits, or all of them if there are fewer.
  [[nodiscard]] constexpr BitView first(std::size_t count) const noexcept {
    return {data_, std::min(count, bit_count_)};
  }

  /// The bits that follow the first `count` bytes. The result is empty if there are none.
  [[nodiscard]] constexpr BitView after_bytes(std::size_t count) const noexcept {
    return count < bytes_for(bit_count_) ? BitView(data_ + count, bit_count_ - count * 8)
                                         : BitView();
  }

  /// The `count` bits (0 to 64) that start at bit `offset`, as a number. Bits past the end read as
  /// zeros.
  [[nodiscard]] Word read(std::size_t offset, unsigned count) const noexcept;

  /// How many bits are 1, from bit `offset` to the end.
  [[nodiscard]] std::size_t count_ones(std::size_t offset = 0) const noexcept;

 private:
  const std::uint8_t* data_ = nullptr;
  std::size_t bit_count_ = 0;
};

/// Whether two views have the same length and the same bits.
bool operator==(BitView left, BitView right) noexcept;

/// A string of bits that owns its storage, as `std::string` does its characters.
///
/// Zeros always fill the rest of the last byte. It converts to a `BitView`, which is valid until
/// the string is changed or destroyed.
///
/// ```cpp
/// imp::BitString bits;
/// bits.append_word(0x123, 12);
/// bits.append_word(1, 1);
/// const std::string hex = imp::to_hex(bits);  // "1238", for 13 bits
/// ```
class BitString {
 public:
  BitString() = default;

  /// Makes a copy of `bits`.
  explicit BitString(BitView bits) { append(bits); }

  /// Takes over `bytes`, and keeps its first `bit_count` bits. If it has fewer, zeros are added.
  BitString(std::vector<std::uint8_t> bytes, std::size_t bit_count);

  /// Copies the bits of `other`.
  BitString(const BitString& other) : BitString(other.view()) {}

  /// Takes over the storage of `other`, which is left empty.
  BitString(BitString&& other) noexcept
      : storage_(std::move(other.storage_)), bit_count_(std::exchange(other.bit_count_, 0)) {}

  /// Copies the bits of `other`, into this string's own storage if that is large enough.
  BitString& operator=(const BitString& other) {
    if (this != &other) assign(other);
    return *this;
  }

  /// Takes over the storage of `other`, which is left empty.
  BitString& operator=(BitString&& other) noexcept {
    if (this != &other) {
      storage_ = std::move(other.storage_);
      bit_count_ = std::exchange(other.bit_count_, 0);
    }
    return *this;
  }
  ~BitString() = default;

  /// A view of the bits, valid until the string is changed or destroyed.
  [[nodiscard]] BitView view() const noexcept { return {storage_.data(), bit_count_}; }

  /// Lets a string be passed wherever a `BitView` is wanted.
  operator BitView() const noexcept { return view(); }

  /// The length in bits.
  [[nodiscard]] std::size_t bit_count() const noexcept { return bit_count_; }

  /// Whether the length is 0.
  [[nodiscard]] bool empty() const noexcept { return bit_count_ == 0; }

  /// The bytes that hold the bits, with zeros filling the last.
  [[nodiscard]] std::span<const std::uint8_t> bytes() const noexcept { return view().bytes(); }

  /// Makes the length 0, and keeps the storage.
  void clear() noexcept { bit_count_ = 0; }

  /// Allocates room for `bit_count` bits, without changing the contents.
  void reserve(std::size_t bit_count) { storage_.reserve(bytes_for(bit_count)); }

  /// Cuts the string to `bit_count` bits, or extends it with zeros.
  void resize(std::size_t bit_count);

  /// Sets the length to `bit_count`, and returns the bytes for the caller to write. The caller must
  /// write them all, and end the last with zeros.
  std::span<std::uint8_t> overwrite(std::size_t bit_count) {
    if (storage_.size() < bytes_for(bit_count)) grow(bytes_for(bit_count));
    bit_count_ = bit_count;
    return {storage_.data(), bytes_for(bit_count)};
  }

  /// Replaces the contents with `bits`, which must not be a view of this string.
  void assign(BitView bits) {
    clear();
    append(bits);
  }

  /// Appends `bits`, leaving out its first `offset` bits. It must not be a view of this string.
  void append(BitView bits, std::size_t offset = 0);

  /// Appends the low `count` bits (0 to 64) of `value`, the most significant first.
  void append_word(Word value, unsigned count);

 private:
  /// Enlarges the storage. It is out of line, so that `overwrite` is small enough to be inlined.
  void grow(std::size_t byte_count);

  /// Never shrinks, so that a string in steady use allocates nothing.
  std::vector<std::uint8_t> storage_;
  std::size_t bit_count_ = 0;
};

/// Writes `bits` as `to_hex` does, and returns the end of the digits. `out` must have room for two
/// characters a byte; no NUL is added.
char* write_hex(char* out, BitView bits) noexcept;

/// The bits as two lower-case hex digits a byte, with zeros filling the last byte.
std::string to_hex(BitView bits);

/// The bits as one character each, `0` or `1`.
std::string to_binary(BitView bits);

}  // namespace imp
