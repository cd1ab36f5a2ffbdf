/// @file
/// Reads and writes files that list messages as bits, with no words and no padding. docs/cli.md
/// describes the formats.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "imp/codec/bits.hpp"
#include "imp/codec/byte_dump.hpp"
#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"
#include "imp/codec/word_file.hpp"

namespace imp {

/// How a file spells its messages.
enum class MessageFormat {
  /// One message a line, in whole bytes, with an optional length in bits: "0045070000/33". What
  /// xxd, hexdump and od print is read as this format too.
  hex,
  /// One message a line, in `0` and `1`.
  bits,
  /// The whole file is the bytes of one message.
  raw
};

/// One message of a file, from a `MessageFileReader`.
struct ListedMessage {
  /// The message.
  BitString bits;
  /// Which message of the file this is, from 1. Bad messages count too.
  std::size_t number = 0;
  /// The line on which it starts, if the file is text.
  Position where;
  /// Whether the file gave its length in bits. If not, its last byte may end in fill.
  bool is_exact = false;
};

/// Reads the messages of a file, one after another.
///
/// ```cpp
/// imp::Input input = imp::Input::from_text("0045070000/33\n");
/// imp::MessageFileReader reader(input, imp::MessageFormat::hex);
/// for (imp::ListedMessage message; reader.next(message);) {
///   std::cout << message.bits.bit_count() << " bits\n";
/// }
/// ```
class MessageFileReader {
 public:
  /// Reads `input`, which must outlive the reader. A message longer than `max_bits` is bad.
  /// `report` hears of bad messages and of warnings; the default throws at the first bad message.
  MessageFileReader(Input& input, MessageFormat format, std::size_t max_bits = default_max_bits,
                    Reporter report = throw_errors);

  /// Reads the next good message, and returns false at the end. Bad ones are reported and passed
  /// over. Throws `Error` if the input cannot be read further.
  bool next(ListedMessage& message);

 private:
  bool next_raw(ListedMessage& message);
  bool next_dumped(ListedMessage& message);
  bool next_regular(ListedMessage& message);
  bool next_listed(ListedMessage& message);
  void extend_paragraph(const ListedMessage& message, std::string_view text);
  void end_paragraph();

  /// Adjacent lines that give no length, and so may be one message that was wrapped.
  struct Paragraph {
    std::vector<std::uint8_t> first_bytes{};
    Position where{};
    std::size_t group_digits = 0;
    std::size_t line_count = 0;
    std::size_t last_byte_count = 0;
    bool looks_wrapped = true;
  };

  Input& input_;
  LineReader lines_;
  MessageFormat format_;
  std::size_t max_bits_;
  Reporter report_;
  std::size_t count_ = 0;
  bool has_begun_ = false;
  Paragraph paragraph_;
  std::shared_ptr<ByteDumpReader> dumps_;
};

/// Reads one message from a line such as "0045070000/33"; with `raw`, the characters are its bytes.
/// Throws `Error` (`bad_syntax`) with the column at fault.
BitString parse_message(std::string_view text, MessageFormat format = MessageFormat::hex);

/// @cond PLUMBING
/// The format of a line that can only be a message; nothing for any other line. Set `may_be_words`
/// if the text could also be a dump of words; then only a line with a length in bits counts.
std::optional<MessageFormat> format_of_message(std::string_view line, bool may_be_words);
/// @endcond

/// Appends one message to `out`, with a newline unless the format is `raw`. In `hex` the length is
/// always written, and in `bits` an empty message is "/0".
void write_message(std::string& out, BitView message, MessageFormat format);

}  // namespace imp
