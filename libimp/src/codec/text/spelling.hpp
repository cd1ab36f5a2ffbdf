// Notices when the number of digits in a message's words suggests a mistake. A short number is a
// valid word, so words of another size or radix would otherwise be read without complaint. But if
// every word has the same wrong length, the settings are probably wrong; and one short word among
// zero-filled ones is probably mistyped.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "digits.hpp"
#include "imp/codec/error.hpp"

namespace imp::detail {

/// Gathers the lengths of one message's words, as they were written. A lone "0" is no evidence,
/// since people write it for a zero word of any size.
class Spelling {
 public:
  explicit Spelling(const Notation& notation) noexcept : notation_(notation) {}

  void add(std::string_view word, std::size_t line) noexcept;
  /// Takes text that `read_regular_words` read.
  void add_regular(std::string_view run) noexcept;

  /// What is suspect about the message that starts at `where`, if anything is.
  [[nodiscard]] std::optional<Diagnostic> suspicion(std::size_t word_count,
                                                    const Position& where) const;

 private:
  [[nodiscard]] std::optional<Diagnostic> explain_other_size(std::size_t word_count,
                                                             const Position& where) const;

  Notation notation_;
  std::size_t digits_ = 0;  // The length of the first word.
  bool varies_ = false;     // Some word had another length, a prefix or halves.
  bool has_leading_zero_ = false;

  // Where words are zero-filled to their full length, one of another length is suspect.
  bool has_filled_word_ = false;
  std::size_t odd_digits_ = 0;  // The length of the first word that has another, and its line.
  std::size_t odd_line_ = 0;
};

}  // namespace imp::detail
