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

class StreamWriter {
 public:
  virtual ~StreamWriter() = default;

  virtual void write(const imp::analysis::Connection& connection,
                     const imp::analysis::Piece& piece) = 0;
  /// Tells `console` what the form could not hold.
  virtual void finish(Console& console) = 0;
};

/// With `labeller`, each line says who sent it, and any number of connections may be written.
std::unique_ptr<StreamWriter> write_transcript(Output& output, const Labeller* labeller);
std::unique_ptr<StreamWriter> write_bits(Output& output, imp::MessageFormat format);
/// Throws `UsageError` if the format has no such words.
std::unique_ptr<StreamWriter> write_word_file(Output& output, imp::WordFormat format,
                                              unsigned word_bits);

}  // namespace imptool
