#include "line_continuity.hpp"

#include <utility>

namespace imp::detail {
namespace {

Diagnostic warning_at(std::size_t line, std::string cause, Suggestions suggestions = {}) {
  const Position where{.line = line};
  return {Severity::warning, Errc::bad_syntax, where, std::move(cause), {}, std::move(suggestions)};
}

}  // namespace

std::optional<Diagnostic> LineContinuity::check(const WordLine& line, std::string_view address,
                                                const std::optional<SkippedLine>& gap,
                                                std::size_t words_before) {
  const std::string previous = label_;
  const std::optional<bool> follows = follow_label(line, address, words_before);
  if (follows == true) return std::nullopt;
  if (gap && gap->prose >= Prose::repeat_mark) return explain_omission(Severity::error, *gap);
  if (follows == false && !address.empty()) {
    return warning_at(line.number,
                      "the address jumps from " + excerpt(previous) + " to " + excerpt(address) +
                          ": words are missing, or a blank line between two messages is");
  }
  if (gap && gap->prose == Prose::remark) {
    return warning_at(
        gap->line,
        "the words on both sides of this line are read as one message; a blank line ends one, "
        "and # in front says that the line stands for no words");
  }
  if ((gap || (line.has_name() && words_before != 0)) && message_end_ == MessageEnd::blank_line) {
    return warning_at(
        gap ? gap->line : line.number,
        "the words before this line and those from here on are read as one message; a blank "
        "line ends one",
        {{"if they are one", Setting::one_message}});
  }
  return std::nullopt;
}

/// Whether the line's address or name follows from the one before; nothing if that is unknown.
std::optional<bool> LineContinuity::follow_label(const WordLine& line, std::string_view address,
                                                 std::size_t words_before) {
  if (address.empty() && !line.has_name()) return std::nullopt;
  const Label kind = address.empty() ? Label::name : Label::address;
  const std::string_view label = address.empty() ? line.label : address;
  const std::size_t count = words_before - std::exchange(words_at_label_, words_before);
  const std::string previous = std::exchange(label_, std::string(label));
  const Label previous_kind = std::exchange(label_kind_, kind);
  if (previous_kind != kind) {
    return previous_kind == Label::none ? std::nullopt : std::optional(false);
  }
  // A name that goes up by one, as in "msg1:" and "msg2:", may count messages and not lines.
  const auto ways = kind == Label::address
                        ? countings_between(previous, label, count, size_)
                        : countings_between_labels(previous, label, count, size_) & by_contents;
  if (!ways) return std::nullopt;
  // One way of counting must explain every step, or a missing line could pass for another way.
  const Countings kept = countings_ & *ways;
  countings_ = kept != 0 ? kept : by_anything;
  return kept != 0;
}

std::optional<Diagnostic> check_last_gap(const SkippedLine& gap) {
  if (gap.prose == Prose::omission) return explain_omission(Severity::error, gap);
  if (gap.prose != Prose::repeat_mark) return std::nullopt;
  if (gap.text != excerpt("*")) return explain_omission(Severity::warning, gap);
  // The prompt of the debugger DDT is an asterisk too, and od would have closed with an address.
  return Diagnostic{Severity::note, {}, {.line = gap.line}, "skipped a prompt: " + gap.text};
}

Diagnostic explain_omission(Severity severity, const SkippedLine& gap) {
  return {
      severity,
      severity == Severity::error ? Errc::cut_short : Errc::bad_syntax,
      {.line = gap.line},
      gap.text +
          " may stand for an unknown number of lines; write them out, or put # in front of it if "
          "it stands for none"};
}

}  // namespace imp::detail
