// Writes every word format.
#include <array>
#include <cstring>

#include "character_words.hpp"
#include "digits.hpp"
#include "imp/codec/packing.hpp"
#include "word_errors.hpp"
#include "word_formats.hpp"

namespace imp {
namespace {

using detail::last_byte_bits;

/// A table of the text for every value of four octal digits, or of two hex digits.
template <unsigned DigitBits, std::size_t Count = DigitBits == 3 ? 4 : 2>
constexpr auto digit_groups = [] {
  std::array<std::array<char, Count>, 1U << (Count * DigitBits)> table{};
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t place = Count, rest = i; place-- > 0; rest >>= DigitBits) {
      table[i][place] = "0123456789abcdef"[rest % (1U << DigitBits)];
    }
  }
  return table;
}();

template <unsigned DigitBits, class Length>
char* write_text(char* at, std::span<const Word> words, Length digits,
                 std::size_t words_per_line) noexcept {
  constexpr auto& groups = digit_groups<DigitBits>;
  constexpr std::size_t group = groups[0].size();
  std::size_t column = 0;
  for (Word word : words) {
    std::size_t left = digits;
    for (; left >= group; left -= group, word >>= group * DigitBits) {
      std::memcpy(at + left - group, groups[word % groups.size()].data(), group);
    }
    for (; left > 0; --left, word >>= DigitBits) {
      at[left - 1] = detail::digit_characters[word % (1U << DigitBits)];
    }
    at += digits;
    column = column + 1 == words_per_line ? 0 : column + 1;
    *at++ = column == 0 ? '\n' : ' ';
  }
  if (!words.empty()) at[-1] = '\n';
  return at;
}

/// Writes a word in the `core` or `data8` format, in which it has whole bytes of its own.
void write_spaced(std::string& out, WordSize size, Word word, WordFormat format) {
  if (format == WordFormat::data8) {
    for (unsigned shift = 0; shift < 64; shift += 8) out += static_cast<char>(word >> shift);
    return;
  }
  for (unsigned left = size.bits(); left > 8; left -= 8) {
    out += static_cast<char>(word >> (left - 8));
  }
  out += static_cast<char>(word & low_bits(last_byte_bits(size)));
}

std::size_t usual_words_per_line(WordSize size, WordFormat format) noexcept {
  if (format == WordFormat::oct && size.bits() == 36) return 1;
  return 80 / (detail::Notation(size, format).digit_count + 1);
}

/// Writes some of a file's words. `held` carries the `its` format's state from one part to the
/// next.
void write_part(std::string& out, WordSize size, std::span<const Word> words, WordFormat format,
                std::size_t words_per_line, std::uint8_t& held, bool ends_file) {
  if (const std::size_t wide = detail::first_wide_word(size, words); wide < words.size()) {
    detail::throw_if_failed({Errc::word_too_wide, wide});
  }
  if (words.empty()) return;
  if (format == WordFormat::bin) {
    const BitString bits = pack(size, words);
    out.append(bits.bytes().begin(), bits.bytes().end());
  } else if (format == WordFormat::its) {
    detail::write_its_words(out, words.first(words.size() - (ends_file ? 1 : 0)), held);
    if (ends_file) detail::write_last_its_word(out, words.back(), held);
  } else if (format == WordFormat::ascii) {
    detail::write_ascii_words(out, words, ends_file);
  } else if (!is_text(format)) {
    for (const Word word : words) write_spaced(out, size, word, format);
  } else {
    const std::size_t start = out.size();
    out.resize(start + words.size() * (detail::Notation(size, format).digit_count + 1));
    write_word_text(out.data() + start, size, words, format, words_per_line);
  }
}

}  // namespace

char* write_word_text(char* out, WordSize size, std::span<const Word> words, WordFormat format,
                      std::size_t words_per_line) noexcept {
  if (words_per_line == 0) words_per_line = usual_words_per_line(size, format);
  if (format == WordFormat::hex) {
    return write_text<4>(out, words, size.hex_digits(), words_per_line);
  }
  if (size.octal_digits() == 12) {
    return write_text<3>(out, words, std::integral_constant<std::size_t, 12>(), words_per_line);
  }
  return write_text<3>(out, words, size.octal_digits(), words_per_line);
}

void write_words(std::string& out, WordSize size, std::span<const Word> words, WordFormat format,
                 std::size_t words_per_line) {
  detail::check_format(format, size);
  std::uint8_t held = 0;
  write_part(out, size, words, format, words_per_line, held, true);
}

WordFileWriter::WordFileWriter(WordSize size, WordFormat format) : size_(size), format_(format) {
  detail::check_format(format, size);
}

void WordFileWriter::write(std::string& out, std::span<const Word> words) {
  if (words.empty()) return;
  waiting_.insert(waiting_.end(), words.begin(), words.end());
  // Whole lines, or whole bytes; and the last word waits, since some formats shorten it.
  const std::size_t unit = is_text(format_) ? usual_words_per_line(size_, format_) : 8;
  const std::size_t count = (waiting_.size() - 1) / unit * unit;
  write_part(out, size_, std::span(waiting_).first(count), format_, 0, held_character_, false);
  waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(count));
}

void WordFileWriter::finish(std::string& out) {
  write_part(out, size_, waiting_, format_, 0, held_character_, true);
  waiting_.clear();
  held_character_ = 0;
}

}  // namespace imp
