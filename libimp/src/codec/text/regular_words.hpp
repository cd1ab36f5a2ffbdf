// The common case of a word dump, at speed: words of full length, each followed by one space or
// newline. Anything else is left to `WordLineSplitter`.
#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "digits.hpp"

namespace imp::detail {

struct RegularRun {
  std::size_t byte_count = 0;
  std::size_t line_count = 0;
};

/// Appends the regular words that `text` starts with.
RegularRun read_regular_words(std::string_view text, const Notation& notation,
                              std::vector<Word>& words);

/// As `read_regular_words`, but only whole lines, and perhaps not all of those.
RegularRun read_regular_lines(std::string_view lines, const Notation& notation,
                              std::vector<Word>& words);

}  // namespace imp::detail
