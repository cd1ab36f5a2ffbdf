// The one layout of a dump's lines: a label or an address, the words, and those words again as
// characters. The first and the last may be absent, and both may look like words, so the lines of a
// message are judged together. What they leave open is refused, and never guessed.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "address_steps.hpp"
#include "imp/codec/word_file.hpp"
#include "word_line.hpp"

namespace imp::detail {

class DumpLayout {
 public:
  /// Every number is a word.
  explicit DumpLayout(const Notation& notation) noexcept : notation_(notation) {}
  /// From at least one line.
  DumpLayout(std::span<const WordLine> lines, const Notation& notation,
             const WordFileOptions& options);

  /// Why the lines cannot be read, with the remedy.
  [[nodiscard]] const std::optional<Diagnostic>& refusal() const noexcept { return refusal_; }
  [[nodiscard]] bool has_address_column() const noexcept { return has_address_column_; }
  [[nodiscard]] bool has_characters() const noexcept { return has_characters_; }
  /// More than 1 where each word is printed in groups.
  [[nodiscard]] std::size_t groups_per_word() const noexcept { return groups_per_word_; }

  struct Parts {
    std::string_view address;
    std::span<const std::string_view> groups;
    std::string_view characters;
  };
  [[nodiscard]] Parts parts_of(const WordLine& line) const noexcept;

 private:
  [[nodiscard]] std::size_t bits_in(std::size_t group_count) const noexcept;
  [[nodiscard]] bool fits_as_characters(std::string_view text,
                                        std::size_t group_count) const noexcept;
  [[nodiscard]] std::size_t count_even_numbers(const WordLine& line) const noexcept;
  [[nodiscard]] bool starts_as_number(std::string_view text) const noexcept;
  [[nodiscard]] bool lists_words(std::string_view text) const noexcept;
  [[nodiscard]] std::size_t count_steps(std::span<const WordLine> lines, Countings ways,
                                        std::size_t groups_per_word = 1) const noexcept;
  [[nodiscard]] bool is_first_column_apart(std::span<const WordLine> lines) const noexcept;
  [[nodiscard]] bool does_first_column_count(std::span<const WordLine> lines) const noexcept;

  void find_characters(std::span<const WordLine> lines);
  void find_addresses(std::span<const WordLine> lines, FirstColumn stated);
  void find_groups(std::span<const WordLine> lines) noexcept;
  void check_characters(std::span<const WordLine> lines);

  Notation notation_;
  std::size_t group_digits_ = 0;
  std::size_t groups_per_word_ = 1;
  bool has_address_column_ = false;
  bool has_characters_ = false;
  std::size_t characters_column_ = SIZE_MAX;
  std::optional<Diagnostic> refusal_;
};

/// Whether the first words of regular `lines`, which hold `words`, start to count up as addresses
/// do. If not, `DumpLayout` would take them all for words.
bool starts_counting(std::string_view lines, std::span<const Word> words,
                     const Notation& notation) noexcept;

/// How surely the numbers after a name are words, and not those of a title such as "Length: 4".
enum class Evidence { none, weak, strong };
/// `previous_name` is that of the message's line before, if it had one.
Evidence evidence_of_words(const WordLine& line, std::string_view previous_name,
                           const Notation& notation) noexcept;

}  // namespace imp::detail
