// Files of messages: `hex` and `bits` hold one a line, `raw` is one message's bytes. What xxd,
// hexdump and od print is read as `hex` too.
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

enum class MessageFormat { hex, bits, raw };

struct ListedMessage {
  BitString bits;
  std::size_t number = 0;  ///< From 1; bad messages count too.
  Position where;
  /// Its length was written out, so nothing in it is fill.
  bool is_exact = false;
};

class MessageFileReader {
 public:
  /// `input` must outlive the reader.
  MessageFileReader(Input& input, MessageFormat format, std::size_t max_bits = default_max_bits,
                    Reporter report = throw_errors);

  /// The next good message; false at the end. Bad ones are reported and passed over.
  /// Throws `Error` if the input cannot be read further.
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

/// Reads one line of `hex` ("0045070000/33") or `bits`. Throws `Error` with the column.
BitString parse_message(std::string_view text, MessageFormat format = MessageFormat::hex);

/// The format of a line that can only be a message. If the text `may_be_words`, that takes its
/// length in bits.
std::optional<MessageFormat> format_of_message(std::string_view line, bool may_be_words);

/// Appends one message to `out`, with a newline unless it is `raw`.
void write_message(std::string& out, BitView message, MessageFormat format);

}  // namespace imp
