// The lines of a saved terminal session that hold no data.
#pragma once

#include <optional>

#include "word_line.hpp"

namespace imp::detail {

/// In the order of how surely the line stands for words.
enum class Prose {
  console,      ///< A prompt, or what SIMH says.
  remark,       ///< Or a title.
  repeat_mark,  ///< "*" or "======", which dumps print for lines that are like the one before.
  omission,     ///< It says that words were left out.
};

enum class Place { above_words, after_address, after_words };

/// What a line is that does not read as words, unless it may be faulty words.
std::optional<Prose> prose_in(const WordLine& line, const Notation& notation, Place place);

/// Whether such a line has numbers that could be words all the same.
bool may_hold_words(const WordLine& line, const Notation& notation, Prose prose) noexcept;

}  // namespace imp::detail
