// Converts between a message and a host's words one word at a time, as an interface does.
#include "imp/codec/word_stream.hpp"

#include "imp/codec/error.hpp"

namespace imp {
namespace {

std::error_code change_mode(WordSize size, WordSize& mode, WordSize data_bits) noexcept {
  if (data_bits.bits() > size.bits()) return Errc::bad_word_size;
  mode = data_bits;
  return {};
}

}  // namespace

WordReader::WordReader(WordSize size, BitView message, Padding padding) noexcept
    : message_(message),
      end_(padding == Padding::hardware ? padded_bit_count(message.bit_count())
                                        : message.bit_count()),
      size_(size),
      mode_(size) {}

std::error_code WordReader::set_mode(WordSize data_bits) noexcept {
  return change_mode(size_, mode_, data_bits);
}

std::optional<Word> WordReader::next() noexcept {
  if (done()) return std::nullopt;
  const std::size_t one = message_.bit_count();
  const std::size_t word_end = offset_ + mode_.bits();
  Word word = message_.read(offset_, mode_.bits());
  if (one < end_ && one >= offset_ && one < word_end) word |= Word{1} << (word_end - 1 - one);
  offset_ = word_end;
  return word << (size_.bits() - mode_.bits());
}

std::error_code WordWriter::set_mode(WordSize data_bits) noexcept {
  return change_mode(size_, mode_, data_bits);
}

std::error_code WordWriter::put(Word word) noexcept {
  if (!size_.holds(word)) return Errc::word_too_wide;
  if (bytes_for(bit_count_ + mode_.bits()) > buffer_.size()) return Errc::buffer_too_small;
  word >>= size_.bits() - mode_.bits();
  for (unsigned left = mode_.bits(); left > 0;) {
    const auto room = static_cast<unsigned>(8 - bit_count_ % 8);
    const unsigned taken = std::min(left, room);
    left -= taken;
    std::uint8_t& byte = buffer_[bit_count_ / 8];
    if (room == 8) byte = 0;
    byte |= static_cast<std::uint8_t>(((word >> left) & low_bits(taken)) << (room - taken));
    bit_count_ += taken;
  }
  return {};
}

std::error_code WordAssembler::set_mode(WordSize data_bits) noexcept {
  return change_mode(size_, mode_, data_bits);
}

}  // namespace imp
