// Files of host words. docs/cli.md describes the formats.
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

inline constexpr std::size_t default_max_bits = std::size_t{1} << 24;

/// `its` and `ascii` are for 36-bit words alone.
enum class WordFormat { oct, hex, bin, core, data8, its, ascii };

constexpr bool is_text(WordFormat format) noexcept {
  return format == WordFormat::oct || format == WordFormat::hex;
}

constexpr bool suits(WordFormat format, WordSize size) noexcept {
  return size.bits() == 36 || (format != WordFormat::its && format != WordFormat::ascii);
}

/// What ends a message in a text file. A binary file holds one message.
enum class MessageEnd { blank_line, line, file };

/// What starts each line of text. `automatic` refuses a message whose layout leaves that open.
enum class FirstColumn { automatic, addresses, words };

struct WordFileOptions {
  WordFormat format = WordFormat::oct;
  MessageEnd message_end = MessageEnd::blank_line;
  /// A message with more words than one of this length has is refused.
  std::size_t max_bits = default_max_bits;
  FirstColumn first_column = FirstColumn::automatic;
  /// Text at the right of the words shows them as characters, even where it looks otherwise.
  bool skips_characters = false;
};

struct WordMessage {
  std::vector<Word> words;
  std::size_t number = 0;  ///< From 1; bad messages count too.
  Position where;
  /// It is one line of bare numbers, where no layout shows whether the first is an address.
  bool may_start_with_address = false;
};

class WordFileReader {
 public:
  virtual ~WordFileReader() = default;

  /// The next good message; false at the end. Bad ones are reported and passed over.
  /// Throws `Error` if the input cannot be read further.
  virtual bool next(WordMessage& message) = 0;
};

/// `input` must outlive the reader. Throws `Error` unless the format suits the size.
std::unique_ptr<WordFileReader> read_words(Input& input, WordSize size,
                                           const WordFileOptions& options = {},
                                           Reporter report = throw_errors);

/// Appends one message to `out`. Text has `words_per_line`; 0 means as many as fit 80 columns,
/// except for 36-bit octal, which has one because cat36 reads no more.
/// Throws `Error` (`word_too_wide`, `bad_word_size`).
void write_words(std::string& out, WordSize size, std::span<const Word> words, WordFormat format,
                 std::size_t words_per_line = 0);

/// The same for `oct` or `hex`, of words that fit the size. `out` has room for each one's digits
/// and a character more. Returns the end of the text.
char* write_word_text(char* out, WordSize size, std::span<const Word> words, WordFormat format,
                      std::size_t words_per_line = 0) noexcept;

/// Writes what `write_words` would for all the words together, though they come a few at a time.
class WordFileWriter {
 public:
  /// Throws `Error` unless the format suits the size.
  WordFileWriter(WordSize size, WordFormat format);

  /// Both append to `out`, and throw as `write_words` does.
  void write(std::string& out, std::span<const Word> words);
  void finish(std::string& out);

 private:
  WordSize size_;
  WordFormat format_;
  std::vector<Word> waiting_;
  std::uint8_t held_character_ = 0;
};

}  // namespace imp
