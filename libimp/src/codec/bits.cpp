// Strings of bits, most significant first, and their text in hex and binary.
#include "imp/codec/bits.hpp"

#include <bit>
#include <cstring>
#include <utility>

#include "kernels/scalar_words.hpp"
#include "text/digits.hpp"

namespace imp {
namespace {

/// As many of the bits from `offset` on as one word holds.
unsigned chunk_at(BitView bits, std::size_t offset) noexcept {
  return static_cast<unsigned>(std::min<std::size_t>(64, bits.bit_count() - offset));
}

void write_hex_byte(char* out, std::uint8_t byte) noexcept {
  out[0] = detail::digit_characters[byte >> 4];
  out[1] = detail::digit_characters[byte & 15];
}

/// Writes 16 hex digits for eight bytes, as loaded from memory. It uses the compiler's own vectors,
/// and so needs no choice of kernel.
void write_eight_bytes(char* out, Word bytes) noexcept {
  using Bytes [[gnu::vector_size(16)]] = std::int8_t;
  using Words [[gnu::vector_size(16)]] = Word;
  const Words loaded{bytes, 0};
  const Bytes digits =
      __builtin_shufflevector(std::bit_cast<Bytes>(loaded >> 4), std::bit_cast<Bytes>(loaded), 0,
                              16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23) &
      15;
  const Bytes text = digits + '0' + ((digits > 9) & ('a' - '0' - 10));
  std::memcpy(out, &text, sizeof text);
}

}  // namespace

Word BitView::read(std::size_t offset, unsigned count) const noexcept {
  if (count == 0 || offset >= bit_count_) return 0;
  const unsigned present = std::min(count, chunk_at(*this, offset));
  return detail::extract(data_, bytes_for(bit_count_), offset, present) << (count - present);
}

std::size_t BitView::count_ones(std::size_t offset) const noexcept {
  std::size_t ones = 0;
  for (; offset < bit_count_; offset += 64) ones += std::popcount(read(offset, 64));
  return ones;
}

bool operator==(BitView left, BitView right) noexcept {
  const std::size_t whole = left.bit_count() / 8;
  return left.bit_count() == right.bit_count() &&
         std::equal(left.data(), left.data() + whole, right.data()) &&
         left.read(whole * 8, 8) == right.read(whole * 8, 8);
}

BitString::BitString(std::vector<std::uint8_t> bytes, std::size_t bit_count)
    : storage_(std::move(bytes)), bit_count_(storage_.size() * 8) {
  resize(bit_count);
}

[[gnu::noinline]] void BitString::grow(std::size_t byte_count) { storage_.resize(byte_count); }

void BitString::resize(std::size_t bit_count) {
  const std::size_t kept = bytes_for(std::min(bit_count, bit_count_));
  const auto bytes = overwrite(bit_count);
  std::fill(bytes.begin() + kept, bytes.end(), 0);
  if (!bytes.empty()) bytes.back() &= static_cast<std::uint8_t>(0xff << (-bit_count & 7));
}

void BitString::append(BitView bits, std::size_t offset) {
  if (offset >= bits.bit_count()) return;
  const std::size_t before = bit_count_;
  if (before % 8 == 0 && offset % 8 == 0) {
    const auto bytes = overwrite(before + bits.bit_count() - offset);
    std::ranges::copy(bits.bytes().subspan(offset / 8), bytes.begin() + before / 8);
    bytes.back() &= static_cast<std::uint8_t>(0xff << (-bit_count_ & 7));
    return;
  }
  for (; offset < bits.bit_count(); offset += 64) {
    const unsigned count = chunk_at(bits, offset);
    append_word(bits.read(offset, count), count);
  }
}

void BitString::append_word(Word value, unsigned count) {
  if (count == 0) return;
  const std::size_t before = bit_count_;
  const auto bytes = overwrite(before + count).subspan(before / 8);
  Word rest = value << (64 - count);
  const auto used = static_cast<unsigned>(before % 8);
  bytes[0] = static_cast<std::uint8_t>((used == 0 ? 0 : bytes[0]) | rest >> (56 + used));
  rest <<= 8 - used;
  for (std::uint8_t& byte : bytes.subspan(1)) {
    byte = static_cast<std::uint8_t>(rest >> 56);
    rest <<= 8;
  }
}

char* write_hex(char* out, BitView bits) noexcept {
  const auto bytes = bits.bytes();
  const Word kept = ~Word{0} << (-bits.bit_count() & 7);
  if (bytes.size() < sizeof(Word)) {
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      write_hex_byte(out + 2 * i,
                     static_cast<std::uint8_t>(i + 1 < bytes.size() ? bytes[i] : bytes[i] & kept));
    }
  } else {
    // The last eight bytes overlap those before, so that there is no tail.
    const std::size_t last = bytes.size() - sizeof(Word);
    for (std::size_t i = 0; i < last; i += sizeof(Word)) {
      write_eight_bytes(out + 2 * i, detail::load_word(&bytes[i]));
    }
    write_eight_bytes(out + 2 * last, detail::load_word(&bytes[last]) & detail::big_endian(kept));
  }
  return out + 2 * bytes.size();
}

std::string to_hex(BitView bits) {
  std::string text(bits.bytes().size() * 2, '0');
  write_hex(text.data(), bits);
  return text;
}

std::string to_binary(BitView bits) {
  std::string text(bits.bytes().size() * 8, '0');
  char* out = text.data();
  for (const Word byte : bits.bytes()) {
    // The product holds eight copies of the byte, each shifted to put another bit on top.
    const Word spread = ((byte * 0x8040201008040201) >> 7) & 0x0101010101010101;
    const Word digits = detail::big_endian(__builtin_bswap64(spread)) | 0x3030303030303030;
    std::memcpy(out, &digits, 8);
    out += 8;
  }
  text.resize(bits.bit_count());
  return text;
}

}  // namespace imp
