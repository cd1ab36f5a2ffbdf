// Works out which parts of a dump's lines are words. A line may have three parts:
//
//     001000   044145 066154 067440   Hello
//     address  the words              the words again, as characters
//
// The first and the last may be absent, and both may look like words, so the lines of a message are
// judged together. A wrong guess would give a wrong message with no sign of it. So what the lines
// leave open is refused, with the setting that would settle it.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>

#include "address_steps.hpp"
#include "imp/codec/word_file.hpp"
#include "word_line.hpp"

namespace imp::detail {

/// The layout that all the lines of one message share. A "group" is a run of digits between spaces:
/// usually a word, but some programs print each word in several groups.
class DumpLayout {
 public:
  /// The plain layout, in which every number is a word.
  explicit DumpLayout(const Notation& notation) noexcept : notation_(notation) {}
  /// Infers the layout from the message's lines, of which there must be at least one.
  DumpLayout(std::span<const WordLine> lines, const Notation& notation,
             const WordFileOptions& options);

  /// The error, with its remedy, if the lines leave the layout open.
  [[nodiscard]] const std::optional<Diagnostic>& refusal() const noexcept { return refusal_; }
  [[nodiscard]] bool has_address_column() const noexcept { return has_address_column_; }
  [[nodiscard]] bool has_characters() const noexcept { return has_characters_; }
  /// More than 1 where each word is printed in groups.
  [[nodiscard]] std::size_t groups_per_word() const noexcept { return groups_per_word_; }

  /// The parts of one line, as views of it. Any may be empty.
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
  /// How many digits a group has, going by the first line.
  std::size_t group_digits_ = 0;
  std::size_t groups_per_word_ = 1;
  bool has_address_column_ = false;
  bool has_characters_ = false;
  /// The leftmost column at which some line's characters surely start.
  std::size_t characters_column_ = SIZE_MAX;
  std::optional<Diagnostic> refusal_;
};

/// Whether the first words of regular `lines`, which hold `words`, start to count up as addresses
/// do. If not, `DumpLayout` would take them all for words.
bool starts_counting(std::string_view lines, std::span<const Word> words,
                     const Notation& notation) noexcept;

/// How surely the numbers after a name are words, and not those of a title such as "Length: 4".
enum class Evidence { none, weak, strong };
/// Judges a line that starts with a name. `previous_name` is that of the message's line before, if
/// it had one.
///
/// A title has a few short numbers, and a dump has many, or numbers of a word's full width. So the
/// evidence is strong for several full words that could hold a leader, for eight numbers after a
/// colon, and for one full word after a numbered label. It is strong too for a name as long as the
/// one above it, since a program prints its labels alike. Anything less is weak at best.
Evidence evidence_of_words(const WordLine& line, std::string_view previous_name,
                           const Notation& notation) noexcept;

}  // namespace imp::detail
