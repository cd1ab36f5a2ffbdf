// Writes the data of connections, in the forms of `follow --to`.
#pragma once

#include <memory>
#include <optional>
#include <variant>

#include "analysis.hpp"
#include "imp/analysis/connection.hpp"
#include "imp/codec/message_file.hpp"
#include "imp/codec/word_file.hpp"
#include "io/output.hpp"

namespace imptool {

struct AsText {};
using StreamForm = std::variant<AsText, imp::MessageFormat, imp::WordFormat>;

/// Writes the pieces of a connection's data in one form, as they come.
class StreamWriter {
 public:
  virtual ~StreamWriter() = default;

  virtual void write(const imp::analysis::Connection& connection,
                     const imp::analysis::Piece& piece) = 0;
  /// Tells `console` what the form could not hold.
  virtual void finish(Console& console) = 0;
};

/// A writer of text. Given a `labeller`, it starts each line with who sent it, and takes any number
/// of connections.
std::unique_ptr<StreamWriter> write_transcript(Output& output, const Labeller* labeller);
/// A writer of all the data as one message.
std::unique_ptr<StreamWriter> write_bits(Output& output, imp::MessageFormat format);
/// A writer of words of `word_bits`. Throws `UsageError` if the format has no such words.
std::unique_ptr<StreamWriter> write_word_file(Output& output, imp::WordFormat format,
                                              unsigned word_bits);

}  // namespace imptool
