// Takes a line of SIMH's commands apart, as SIMH does.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace imp::config {

/// The rest of a line, from whose front words are taken. The text must outlive it.
class SimhWords {
 public:
  explicit SimhWords(std::string_view text) noexcept : rest_(text) { skip(0); }

  /// Takes the text up to the next space or `stop`, and passes over that character.
  std::string_view word(char stop = ' ') noexcept;
  /// Takes the text up to the next space or `stop`, and returns it in upper case.
  std::string name(char stop = ' ');
  /// Takes a word, or what stands between quotes.
  std::string_view argument() noexcept;
  /// Takes the switches, such as "-u", that come next, and returns their letters in upper case.
  std::string switches();
  /// Passes over `start`, in either case, if it comes next.
  bool take(std::string_view start);

  [[nodiscard]] std::string_view rest() const noexcept { return rest_; }
  [[nodiscard]] bool is_at_quote() const noexcept { return rest_.find_first_of("\"'") == 0; }

 private:
  void skip(std::size_t count) noexcept;

  std::string_view rest_;
};

std::string_view simh_trimmed(std::string_view text) noexcept;
std::string simh_upper(std::string_view text);

/// Expands an abbreviation: the first of `keywords` that starts with `name`, or an empty view. The
/// keywords have spaces between them, and their order decides what an abbreviation means.
std::string_view simh_keyword(std::string_view name, std::string_view keywords) noexcept;
/// Whether `name` is exactly one of `keywords`, which have spaces between them.
bool is_among(std::string_view name, std::string_view keywords) noexcept;

/// The command that a line starts with, by its full name, or nothing.
std::string_view simh_command(SimhWords& words);

/// Splits the commands that follow an `if` or an `on`, at each ';' that is not in quotes.
std::vector<std::string> simh_actions(std::string_view list);

}  // namespace imp::config
