#include "laid_out_line.hpp"

#include <algorithm>
#include <string>

namespace imp::detail {
namespace {

std::optional<LineFault> append_words(std::span<const std::string_view> groups, std::size_t step,
                                      std::size_t line, const Notation& notation,
                                      Spelling& spelling, std::vector<Word>& words) {
  for (std::size_t at = 0; at < groups.size(); at += step) {
    std::string joined;
    for (std::size_t i = at; step > 1 && i < std::min(at + step, groups.size()); ++i) {
      joined += digits_of(groups[i]);
    }
    const std::string_view token = step > 1 ? joined : groups[at];
    auto fault = parse_word(token, notation, words.emplace_back());
    if (!fault && step > 1 && token.size() != notation.digit_count) {
      fault = {Errc::cut_short, {}, "these groups make no whole word; add the missing digits"};
    }
    if (fault) {
      fault->at = groups[at];  // `joined` is no part of the line, so it has no column.
      return fault;
    }
    spelling.add(token, line);
  }
  return std::nullopt;
}

}  // namespace

std::optional<Diagnostic> read_laid_out_line(const WordLine& line, const DumpLayout::Parts& parts,
                                             std::size_t groups_per_word, const Notation& notation,
                                             Spelling& spelling, std::vector<Word>& words) {
  auto fault = append_words(parts.groups, groups_per_word, line.number, notation, spelling, words);
  // A token that is no number, and no part of the characters, is parsed to learn what is wrong.
  if (Word word = 0; !fault && !line.stray.empty() && parts.characters.empty()) {
    fault = parse_word(line.stray, notation, word);
  }
  if (line.fault) fault = line.fault;
  if (!fault) return std::nullopt;
  const Position where{line.number, line.column_of(fault->at) + 1};
  return Diagnostic{Severity::error, fault->code, where, fault->cause, {}, fault->suggestions};
}

}  // namespace imp::detail
