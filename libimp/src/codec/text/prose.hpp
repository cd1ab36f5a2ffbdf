// Recognizes the lines of a saved terminal session that hold no words: prompts, titles, remarks,
// and marks for lines that were left out. They are skipped. A mistyped line of words must not be
// skipped with them, so any line that could be one is left to be refused.
#pragma once

#include <optional>

#include "word_line.hpp"

namespace imp::detail {

/// The kinds of such a line, from the least to the most likely to stand for missing words.
enum class Prose {
  console,      ///< A prompt, or what SIMH says.
  remark,       ///< A remark, a title, or a rule under one.
  repeat_mark,  ///< "*" or "======", which dumps print for lines that are like the one before.
  omission,     ///< It says that words were left out.
};

/// Where a line stands: above the input's first words, or after a line of words that had an address
/// or had none.
enum class Place { above_words, after_address, after_words };

/// The kind of a line that does not read as words. Nothing if it may be faulty words.
std::optional<Prose> prose_in(const WordLine& line, const Notation& notation, Place place);

/// Whether a line of prose has numbers that could be words all the same, so that skipping it
/// deserves a warning.
bool may_hold_words(const WordLine& line, const Notation& notation, Prose prose) noexcept;

}  // namespace imp::detail
