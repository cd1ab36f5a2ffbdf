/// @file
/// Reads and writes files of a host's words, as text or in binary. docs/cli.md describes the
/// formats.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"
#include "imp/codec/word_size.hpp"

namespace imp {

/// The longest message, in bits, that the file readers take unless told otherwise. It bounds their
/// memory, and is far more than an IMP carries.
inline constexpr std::size_t default_max_bits = std::size_t{1} << 24;

/// How a file stores words.
enum class WordFormat {
  /// Text, with the words in octal.
  oct,
  /// Text, with the words in hex.
  hex,
  /// The words' bits back to back, with zeros filling the last byte.
  bin,
  /// Each word in whole bytes, high end first, and any bits left over in the low end of one more
  /// byte. A 36-bit word takes five.
  core,
  /// Each word in the low bits of a little-endian 64-bit integer.
  data8,
  /// For 36-bit words only: the encoding for files of the ITS operating system, in which text stays
  /// readable and any other word takes five bytes.
  its,
  /// For 36-bit words only: five 7-bit characters a word, a byte each. The word's last bit is the
  /// top bit of the fifth byte.
  ascii
};

/// Whether the format is text (`oct` or `hex`) rather than binary.
constexpr bool is_text(WordFormat format) noexcept {
  return format == WordFormat::oct || format == WordFormat::hex;
}

/// Whether the format can hold words of this size. Only `its` and `ascii` are restricted.
constexpr bool suits(WordFormat format, WordSize size) noexcept {
  return size.bits() == 36 || (format != WordFormat::its && format != WordFormat::ascii);
}

/// What ends a message in a text file. A binary file always holds one message.
enum class MessageEnd {
  blank_line,  ///< A blank line ends a message.
  line,        ///< Each line is a message.
  file         ///< The whole file is one message.
};

/// What the first number on each line of a text file is.
enum class FirstColumn {
  automatic,  ///< The layout decides, and a message whose layout leaves it open is refused.
  addresses,  ///< It is an address, and is left out.
  words       ///< It is a word of the message.
};

/// How `read_words` is to read a file.
struct WordFileOptions {
  /// How the file stores words.
  WordFormat format = WordFormat::oct;
  /// What separates the messages of a text file.
  MessageEnd message_end = MessageEnd::blank_line;
  /// The limit on a message's length, in bits. One with more words than a message of this length
  /// can arrive in is refused.
  std::size_t max_bits = default_max_bits;
  /// Whether the lines of a text file start with addresses.
  FirstColumn first_column = FirstColumn::automatic;
  /// Whether to take any text at the right of the words as those words shown as characters, and so
  /// skip it. By default it is skipped only if it looks like that.
  bool skips_characters = false;
};

/// The words of one message, from a `WordFileReader`.
struct WordMessage {
  /// The words as the file has them, with any padding.
  std::vector<Word> words;
  /// Which message of the file this is, from 1. Bad messages count too.
  std::size_t number = 0;
  /// The line on which it starts, if the file is text.
  Position where;
  /// Set if the message is a single line of bare numbers. Nothing then shows whether the first is
  /// an address; it was taken as a word.
  bool may_start_with_address = false;
};

/// Reads a file of words, a message at a time. `read_words` makes one.
///
/// ```cpp
/// const imp::WordSize pdp10(36);
/// imp::Input input = imp::Input::from_text("000424070004\n000000000000\n");
/// const auto reader = imp::read_words(input, pdp10);
/// for (imp::WordMessage message; reader->next(message);) {
///   std::cout << imp::to_hex(imp::strip(pdp10, message.words).message) << '\n';
/// }
/// ```
class WordFileReader {
 public:
  virtual ~WordFileReader() = default;

  /// Reads the next good message, and returns false at the end. Bad ones are reported and passed
  /// over. Throws `Error` if the input cannot be read further.
  virtual bool next(WordMessage& message) = 0;
};

/// Makes a reader of the words in `input`, which must outlive it. `report` hears of bad messages,
/// warnings and notes; the default throws at the first bad message. Throws `Error`
/// (`bad_word_size`) unless the format suits the size.
std::unique_ptr<WordFileReader> read_words(Input& input, WordSize size,
                                           const WordFileOptions& options = {},
                                           Reporter report = throw_errors);

/// Appends the words of one message to `out`. Throws `Error` if a word does not fit the size
/// (`word_too_wide`), or the format does not suit it (`bad_word_size`).
///
/// Text has `words_per_line` words on a line, and no blank line is added after it. A count of 0
/// means as many as fit in 80 columns; but for 36-bit octal it means one, because the converter
/// `cat36` reads no more.
void write_words(std::string& out, WordSize size, std::span<const Word> words, WordFormat format,
                 std::size_t words_per_line = 0);

/// @cond PLUMBING
/// Writes words in `oct` or `hex` as `write_words` does, with no checks, and returns the end of the
/// text. The words must fit the size, and `out` must have room for the digits of each and one
/// character more.
char* write_word_text(char* out, WordSize size, std::span<const Word> words, WordFormat format,
                      std::size_t words_per_line = 0) noexcept;
/// @endcond

/// Writes a file of words that come a few at a time. The result is what `write_words` gives for all
/// of them together.
///
/// ```cpp
/// std::string out;
/// imp::WordFileWriter writer(imp::WordSize(36), imp::WordFormat::core);
/// writer.write(out, std::vector<imp::Word>{0123, 0456});
/// writer.write(out, std::vector<imp::Word>{0701});
/// writer.finish(out);  // 15 bytes.
/// ```
class WordFileWriter {
 public:
  /// Starts a file. Throws `Error` (`bad_word_size`) unless the format suits the size.
  WordFileWriter(WordSize size, WordFormat format);

  /// Takes more words, and appends to `out` what is ready. The last few are held back, so a word
  /// that does not fit the size makes this call or a later one throw `Error` (`word_too_wide`).
  void write(std::string& out, std::span<const Word> words);

  /// Appends the words that were held back to `out`; the writer can then start another file. Throws
  /// `Error` (`word_too_wide`) if one does not fit the size.
  void finish(std::string& out);

 private:
  WordSize size_;
  WordFormat format_;
  std::vector<Word> waiting_;
  /// In the `its` format, a character whose encoding depends on the next.
  std::uint8_t held_character_ = 0;
};

}  // namespace imp
