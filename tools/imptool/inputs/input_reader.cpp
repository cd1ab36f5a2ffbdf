#include "input_reader.hpp"

#include <fmt/format.h>

#include <utility>

#include "cli/options.hpp"
#include "cli/suggestions.hpp"
#include "imp/message/doubt.hpp"

namespace imptool {

using imp::Doubt;

imp::capture::Reader InputReader::open(imp::Input& input, imp::Reporter report) const {
  check_words(options_.word_size, options_.words.format, options_.layout);
  if (options_.is_from_ka10 && options_.word_size != imp::WordSize(36)) {
    throw UsageError("--ka10 is for words of 36 bits");
  }
  return imp::capture::Reader(input, options_, std::move(report));
}

void InputReader::collect(const imp::capture::Reader& reader, bool has_failed) {
  has_read_ |= !has_failed || messages_ != 0 || reader.format() != imp::capture::Format::simh_log;
  numbered_ += reader.number();
  for (const auto& [what, count] : reader.passed_over()) pass_over(what, count);
}

std::string InputReader::cause_of(const Item& item) const {
  std::string cause = with_flags(explain_doubt(item.record, item.decoded, options_.decode),
                                 suggestions_for(item.record, item.decoded, options_.decode));
  const Doubt doubt = item.decoded.doubt;
  const bool may_be_split = (doubt == Doubt::word_count || doubt == Doubt::no_padding_bit) &&
                            item.record.words->count == 1 && is_text(options_.words.format);
  if (!may_be_split || options_.words.message_end == imp::MessageEnd::file) return cause;
  return cause + (options_.words.message_end == imp::MessageEnd::line
                      ? "; every line is read as a message"
                      : "; a blank line ends a message, unless --one-message");
}

imp::Diagnostic InputReader::explain(const Item& item, imp::Severity severity) const {
  return {severity,
          {},
          item.reader.where(),
          fmt::format("message {}: {}", item.reader.number(), cause_of(item))};
}

void InputReader::count_doubt(const Item& item) {
  DoubtCount& counted_doubt = doubts_[static_cast<std::size_t>(item.decoded.doubt)];
  if (counted_doubt.count++ != 0) return;
  const std::size_t line = item.reader.where().line;
  counted_doubt.first =
      fmt::format("message {}{}: {}", item.reader.number(),
                  line == 0 ? "" : fmt::format(" (line {})", line), cause_of(item));
}

void InputReader::count_doubt_about_words(const Item& item) {
  const Doubt doubt = item.decoded.doubt;
  if (doubt == Doubt::word_count || doubt == Doubt::ka10_word_count ||
      doubt == Doubt::two_readings) {
    count_doubt(item);
  }
}

void InputReader::pass_over(std::string_view what, std::uint64_t count) {
  imp::capture::tally(passed_over_, what, count);
}

void InputReader::tell_doubts(Console& console) const {
  for (std::size_t kind = 0; kind < doubts_.size(); ++kind) {
    const auto& [count, first] = doubts_[kind];
    if (count == 0) continue;
    console.warn(fmt::format("{} of {} {}. The first is {}", count, counted(messages_, "message"),
                             describe(static_cast<Doubt>(kind)), first));
  }
}

void InputReader::tell(Console& console, const std::string& preface) const {
  tell_doubts(console);
  if (!has_read_) return;
  std::string line = preface + counted(messages_, "message");
  if (damaged_ != 0) line += fmt::format(", {} damaged", damaged_);
  const char* separator = "; passed over: ";
  for (const auto& [what, count] : passed_over_) {
    line += fmt::format("{}{} ({})", std::exchange(separator, ", "), what, count);
  }
  console.say(line);
}

}  // namespace imptool
