#include "regular_words.hpp"

#include <algorithm>
#include <array>
#include <utility>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "digits.hpp"
#include "kernels/scalar_words.hpp"

namespace imp::detail {
namespace {

/// Loads eight characters, the first in the low byte, and turns each digit into its value.
Word load_digits(const char* text) noexcept {
  return __builtin_bswap64(load_big_endian(reinterpret_cast<const std::uint8_t*>(text))) ^
         0x3030303030303030;
}

/// Turns eight octal digits, one a byte, into two 12-bit numbers that lie 32 bits apart. Each
/// multiplication joins neighbours: digits to pairs, and pairs to fours.
Word join_fours(Word digits) noexcept {
  const Word pairs = (digits * (8 << 8 | 1) >> 8) & 0x00ff00ff00ff00ff;
  return (pairs * (64 << 16 | 1) >> 16) & 0x0000ffff0000ffff;
}

/// The value of `Length` octal digits, from 9 to 16. It is all ones if one is not a digit.
template <std::size_t Length>
Word read_octal(const char* text) noexcept {
  const Word head = load_digits(text) << 8 * (16 - Length);
  const Word tail = load_digits(text + Length - 8);
  if (((head | tail) & 0xf8f8f8f8f8f8f8f8) != 0) return ~Word{0};
  const auto join = [](Word digits) { return join_fours(digits) * (Word{4096} << 32 | 1) >> 32; };
  return (Length <= 12 ? join_fours(head >> 32) : join(head)) << 24 | join(tail);
}

/// Reads the commonest dump of all, one 36-bit word in octal a line, with SSE2. It stops where
/// fewer than 16 bytes are left to load, and reads nothing on other CPUs.
RegularRun read_lines_of_twelve([[maybe_unused]] std::string_view text,
                                [[maybe_unused]] std::vector<Word>& words) {
  RegularRun run;
#ifdef __SSE2__
  constexpr std::size_t line_bytes = 13;
  if (text.size() < sizeof(__m128i)) return run;
  const __m128i blank = _mm_setr_epi32(0x30303030, 0x30303030, 0x30303030, '\n');
  // Added to what is no digit, or no newline, these set its top bit.
  const __m128i margins = _mm_setr_epi32(0x78787878, 0x78787878, 0x78787878, 0x7f);
  const char* at = text.data();
  for (const char* last = at + text.size() - sizeof(__m128i); at <= last;
       at += line_bytes, ++run.line_count) {
    const __m128i digits =
        _mm_xor_si128(_mm_loadu_si128(reinterpret_cast<const __m128i*>(at)), blank);
    if ((_mm_movemask_epi8(_mm_adds_epu8(digits, margins)) & 0x1fff) != 0) break;
    const __m128i pairs = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(8 << 8 | 1)), 8);
    const __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 64));
    const __m128i parts =
        _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_setr_epi16(4096, 1, 1, 0, 0, 0, 0, 0));
    const Word both = std::bit_cast<std::array<Word, 2>>(parts)[0];
    words.push_back((both & low_bits(32)) << 12 | both >> 32);
  }
  run.byte_count = run.line_count * line_bytes;
#endif
  return run;
}

/// Reads regular words of `Length` digits. `read(text, word)` parses one, and is false if it is
/// bad.
template <std::size_t Length, class Read>
RegularRun read_run(std::string_view text, std::vector<Word>& words, Read read) {
  std::size_t at = 0;
  std::size_t line_count = 0;
  // Gathered in a local array, so that the loop keeps its state in registers.
  std::array<Word, 256> batch;
  for (std::size_t count = batch.size(); count == batch.size();) {
    const std::size_t most = std::min(batch.size(), (text.size() - at) / (Length + 1));
    for (count = 0; count < most; ++count, at += Length + 1) {
      const char after = text[at + Length];
      if ((after != '\n' && after != ' ') || !read(text.data() + at, batch[count])) break;
      line_count += after == '\n' ? 1 : 0;
    }
    words.insert(words.end(), batch.begin(), batch.begin() + count);
  }
  if (Word last = 0; text.size() - at == Length && read(text.data() + at, last)) {
    words.push_back(last);
    at = text.size();
  }
  return {at, line_count};
}

/// Reads regular words in one radix and of one length. Both are constants, so that the work on a
/// word is unrolled.
template <unsigned DigitBits, std::size_t Length>
[[gnu::flatten]] RegularRun read_run_of(std::string_view text, Word mask,
                                        std::vector<Word>& words) {
  return read_run<Length>(text, words, [mask](const char* at, Word& word) {
    if constexpr (DigitBits == 3 && Length > 16) {
      const Word head = read_octal<Length - 8>(at);
      const Word tail = read_octal<9>(at + Length - 9);  // Its first digit is the head's last.
      word = head << 24 | tail;
      return head >> 40 == 0 && tail >> 27 == 0 && word <= mask;
    } else if constexpr (DigitBits == 3 && Length > 8) {
      return (word = read_octal<Length>(at)) <= mask;
    } else {
      unsigned all_digits = 0;
      Word value = 0;
      for (std::size_t i = 0; i < Length; ++i) {
        const unsigned digit = digit_values[static_cast<unsigned char>(at[i])];
        all_digits |= digit;
        value = (value << DigitBits) + digit;
      }
      word = value;
      return all_digits >> DigitBits == 0 && value <= mask;
    }
  });
}

/// A table of `read_run_of` for words of 1 digit, of 2 digits, and so on.
template <unsigned DigitBits, std::size_t... Index>
constexpr auto run_readers(std::index_sequence<Index...> /*indices*/) noexcept {
  return std::array{&read_run_of<DigitBits, Index + 1>...};
}

/// Reads regular words, and takes back those of a line that is not regular to its end. It is kept
/// out of line, so that the commonest dump saves no registers for it.
[[gnu::noinline]] RegularRun read_whole_lines(std::string_view lines, const Notation& notation,
                                              std::vector<Word>& words) {
  RegularRun run = read_regular_words(lines, notation, words);
  if (run.byte_count == 0 || lines[run.byte_count - 1] == '\n') return run;
  const std::size_t whole = run.line_count == 0 ? 0 : lines.rfind('\n', run.byte_count - 1) + 1;
  words.resize(words.size() - (run.byte_count - whole) / (notation.digit_count + 1));
  run.byte_count = whole;
  return run;
}

}  // namespace

RegularRun read_regular_words(std::string_view text, const Notation& notation,
                              std::vector<Word>& words) {
  static constexpr auto octal = run_readers<3>(std::make_index_sequence<22>());
  static constexpr auto hex = run_readers<4>(std::make_index_sequence<16>());
  const std::size_t index = notation.digit_count - 1;
  return (notation.digit_bits == 4 ? hex[index] : octal[index])(text, notation.size.mask(), words);
}

RegularRun read_regular_lines(std::string_view lines, const Notation& notation,
                              std::vector<Word>& words) {
  if (notation.digit_bits == 3 && notation.size.bits() == 36) {
    if (const RegularRun run = read_lines_of_twelve(lines, words); run.line_count != 0) return run;
  }
  return read_whole_lines(lines, notation, words);
}

}  // namespace imp::detail
