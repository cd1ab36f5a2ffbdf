// Splits one line of a word dump into its label and its numbers, in the many ways in which people
// and their tools write them.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "digits.hpp"
#include "imp/codec/error.hpp"

namespace imp::detail {

/// What is wrong with a line.
struct LineFault {
  Errc code;
  std::string_view at;  ///< The faulty part, as a view of the line.
  std::string cause;
  Suggestions suggestions{};
};

/// What stands before a line's numbers.
enum class Label {
  none,
  address,    ///< "10000:", "BUF+2/" or "[3]".
  name,       ///< Other text that ends in a colon or an equals sign: "IN:" or "R:3400:K:06=".
  bare_name,  ///< A first token that is no number, and has no such mark.
};

/// A line in its parts, all of which are views of `text`. Its first number may yet prove to be an
/// address, and its last ones characters: only the whole message shows that, to `DumpLayout`.
struct WordLine {
  std::string_view text;
  std::size_t number = 0;
  Label label_kind = Label::none;
  std::string_view label{};
  std::vector<std::string_view> numbers{};
  /// The token that is no number, if one ended them. The line is not looked at beyond it.
  std::string_view stray{};
  /// A fault that the line has in any layout.
  std::optional<LineFault> fault{};

  [[nodiscard]] bool has_name() const noexcept {
    return label_kind == Label::name || label_kind == Label::bare_name;
  }
  /// The column, from 0, at which a view of `text` starts.
  [[nodiscard]] std::size_t column_of(std::string_view part) const noexcept {
    return static_cast<std::size_t>(part.data() - text.data());
  }
};

/// Splits the lines of one input. They must come in order, since a block comment may span several.
class WordLineSplitter {
 public:
  WordLineSplitter(const Notation& notation, std::size_t max_numbers) noexcept
      : notation_(notation), max_numbers_(max_numbers) {}

  /// Splits the line with this `number`, and stops after `max_numbers` numbers. `is_under_text`
  /// says that an earlier line of the message had text at its right. What follows this line's
  /// numbers may then be characters too, so "/*", ";" and ",," there are taken as mere text.
  WordLine split(std::string_view text, std::size_t number, bool is_under_text);
  [[nodiscard]] bool inside_comment() const noexcept { return inside_comment_; }

 private:
  std::size_t skip_filler(std::string_view line, std::size_t at) noexcept;
  std::size_t take_label(WordLine& line) noexcept;

  Notation notation_;
  std::size_t max_numbers_;
  bool inside_comment_ = false;
};

/// A number without its "0x" or its "ULL".
std::string_view digits_of(std::string_view number) noexcept;

/// Whether a token is a word of about `digit_count` digits, or would be but for a slip or two.
bool resembles_word(std::string_view token, std::size_t digit_count, unsigned digit_bits) noexcept;

/// Sets `word`, or says why the token is none.
std::optional<LineFault> parse_word(std::string_view token, const Notation& notation, Word& word);

}  // namespace imp::detail
