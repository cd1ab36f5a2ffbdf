#include "console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "cli/suggestions.hpp"
#include "escape.hpp"

namespace imptool {
namespace {

using namespace std::chrono_literals;

constexpr std::uint64_t max_reports = 100;

void write_line(const char* text) noexcept { static_cast<void>(std::fputs(text, stderr)); }

}  // namespace

Console::Console() noexcept
    : next_progress_(std::chrono::steady_clock::now() + 500ms),
      is_terminal_(isatty(STDERR_FILENO) != 0) {}

void Console::print(std::string_view label, std::string_view text) noexcept {
  clear_progress();
  try {
    write_line(fmt::format("imptool: {}{}\n", label, for_terminal(text)).c_str());
    if (keeps_lines_) kept_.push_back({label, for_terminal(text)});
  } catch (const std::exception&) {
    write_line("imptool: out of memory\n");
  }
}

void Console::say(std::string_view text) noexcept { print("", text); }

void Console::error(std::string_view text) noexcept {
  has_errors_ = true;
  print("error: ", text);
}

std::string Console::placed(const imp::Position& where, std::string_view cause) const {
  std::string place = input_name_;
  if (where.line != 0) place += fmt::format(":{}", where.line);
  if (where.column != 0) place += fmt::format(":{}", where.column);
  const std::string offset = to_string(imp::Position{.byte = where.byte, .word = where.word});
  return fmt::format("{}: {}{}{}", place, offset, offset.empty() ? "" : ": ", cause);
}

void Console::report(const imp::Diagnostic& diagnostic) {
  using imp::Severity;
  const Severity severity = is_strict_ && diagnostic.severity == Severity::warning
                                ? Severity::error
                                : diagnostic.severity;
  if (++reports_[static_cast<std::size_t>(severity)] > max_reports) return;
  const std::string text =
      placed(diagnostic.where, with_flags(diagnostic.cause, diagnostic.suggestions));
  switch (severity) {
    case Severity::note: return print("note: ", text);
    case Severity::warning: return warn(text);
    case Severity::error: return error(text);
  }
}

void Console::report_last(const imp::Error& last) {
  error(placed(last.where(), with_flags(last.cause(), last.suggestions())));
}

void Console::end_input() {
  constexpr std::array nouns{"more note", "more warning", "more error"};
  for (std::size_t i = 0; i < reports_.size(); ++i) {
    const std::uint64_t count = std::exchange(reports_[i], 0);
    if (count > max_reports) say(placed({}, counted(count - max_reports, nouns[i]) + " not shown"));
  }
  clear_progress();
}

bool Console::is_progress_due() const noexcept {
  return is_terminal_ && std::chrono::steady_clock::now() >= next_progress_;
}

void Console::show_progress(std::string_view text, double done, double total) {
  next_progress_ = std::chrono::steady_clock::now() + 200ms;
  shows_progress_ = true;
  const std::string share =
      total == 0 ? "" : fmt::format(", {}%", static_cast<int>(std::min(done / total, 1.0) * 100));
  write_line(fmt::format("\r\x1b[K{}{}", for_terminal(text), share).c_str());
}

void Console::clear_progress() noexcept {
  if (std::exchange(shows_progress_, false)) write_line("\r\x1b[K");
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace imptool
