// Reads the words of one line of a dump, once `DumpLayout` has told them from the line's address
// and from its column of characters.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "dump_layout.hpp"
#include "spelling.hpp"

namespace imp::detail {

/// Appends the words in `parts` of `line`, each made of `groups_per_word` groups of digits, and
/// shows them to `spelling`. Returns the error, with its line and column, if the line is faulty;
/// `words` is then of no use.
std::optional<Diagnostic> read_laid_out_line(const WordLine& line, const DumpLayout::Parts& parts,
                                             std::size_t groups_per_word, const Notation& notation,
                                             Spelling& spelling, std::vector<Word>& words);

}  // namespace imp::detail
