// Checks that each line of a dumped message goes on where the line before it stopped. People cut
// lines out of dumps, and leave out the blank line between two messages. Either would otherwise
// give a wrong message with no sign of it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "address_steps.hpp"
#include "prose.hpp"

namespace imp::detail {

/// A line without words that stands among, or after, a message's lines of words.
struct SkippedLine {
  Prose prose;
  std::size_t line;
  std::string text;  ///< Quoted and shortened by `excerpt`.
};

/// Follows the addresses or names at the start of one message's lines.
class LineContinuity {
 public:
  LineContinuity(WordSize size, MessageEnd message_end) noexcept
      : size_(size), message_end_(message_end) {}

  /// Takes the message's next line of words, which `words_before` words precede. `address` is empty
  /// if it has none, and `gap` is what was skipped just before it. Returns an error if a line says
  /// that words were left out, and a warning if words may be missing or a new message may start
  /// here. An address that follows from the one before clears all suspicion.
  std::optional<Diagnostic> check(const WordLine& line, std::string_view address,
                                  const std::optional<SkippedLine>& gap, std::size_t words_before);

 private:
  std::optional<bool> follow_label(const WordLine& line, std::string_view address,
                                   std::size_t words_before);

  WordSize size_;
  MessageEnd message_end_;

  // The latest line that had an address or a name: that label, and how many words came before it.
  Label label_kind_ = Label::none;
  std::string label_;
  std::size_t words_at_label_ = 0;
  /// The ways of counting that explain every step since the last jump.
  Countings countings_ = by_anything;
};

/// What to report of a line that was skipped after a message's last words, if anything.
std::optional<Diagnostic> check_last_gap(const SkippedLine& gap);

/// Says that the line may stand for words that were left out, as an error or as a warning.
Diagnostic explain_omission(Severity severity, const SkippedLine& gap);

}  // namespace imp::detail
