// Standard error: notes, warnings, errors and progress.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "imp/codec/error.hpp"

namespace imptool {

/// Prints to standard error, with all text made safe for a terminal, and remembers whether there
/// was an error, which decides the exit status.
class Console {
 public:
  /// A line that was printed.
  struct Line {
    /// "error: ", "warning: ", "note: " or nothing.
    std::string_view label;
    std::string text;
  };

  Console() noexcept;
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_progress(); }

  void say(std::string_view text) noexcept;
  void warn(std::string_view text) noexcept { print("warning: ", text); }
  void error(std::string_view text) noexcept;
  [[nodiscard]] bool has_errors() const noexcept { return has_errors_; }

  /// Makes `kept` hold a copy of each line that is printed after this call.
  void keep_lines() noexcept { keeps_lines_ = true; }
  [[nodiscard]] const std::vector<Line>& kept() const noexcept { return kept_; }

  /// Names the input that `report` speaks of.
  void begin_input(std::string name) { input_name_ = std::move(name); }
  /// Tells how many reports were not shown.
  void end_input();
  /// Prints a diagnostic with its place in the input. Only the first hundred of each severity are
  /// shown for an input.
  void report(const imp::Diagnostic& diagnostic);
  imp::Reporter reporter() {
    return [this](const imp::Diagnostic& diagnostic) { report(diagnostic); };
  }
  /// Prints the error that ended the input, however many came before it.
  void report_last(const imp::Error& last);
  /// Makes each reported warning an error.
  void set_strict(bool strict) noexcept { is_strict_ = strict; }

  /// True a few times a second on a terminal, once a run has taken a while.
  [[nodiscard]] bool is_progress_due() const noexcept;
  /// Replaces the line of progress. `total` is 0 if unknown.
  void show_progress(std::string_view text, double done, double total);
  void clear_progress() noexcept;

 private:
  void print(std::string_view label, std::string_view text) noexcept;
  [[nodiscard]] std::string placed(const imp::Position& where, std::string_view cause) const;

  std::string input_name_;
  std::vector<Line> kept_;
  std::array<std::uint64_t, 3> reports_{};
  std::chrono::steady_clock::time_point next_progress_;
  bool is_terminal_;
  bool shows_progress_ = false;
  bool has_errors_ = false;
  bool is_strict_ = false;
  bool keeps_lines_ = false;
};

/// "1 message", "2 messages".
std::string counted(std::uint64_t count, std::string_view noun);

}  // namespace imptool
