// The fast path for word dumps. Words are "regular" if each has its full number of digits, and is
// followed by one space or newline. Anything else is left to `WordLineSplitter`.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "digits.hpp"

namespace imp::detail {

/// How much text was read: its bytes, and the newlines among them.
struct RegularRun {
  std::size_t byte_count = 0;
  std::size_t line_count = 0;
};

/// Appends the regular words that `text` starts with.
RegularRun read_regular_words(std::string_view text, const Notation& notation,
                              std::vector<Word>& words);

/// Appends the words of the whole regular lines that `lines` starts with. It may stop before the
/// last such line, so the caller must be able to read those in another way.
RegularRun read_regular_lines(std::string_view lines, const Notation& notation,
                              std::vector<Word>& words);

}  // namespace imp::detail
