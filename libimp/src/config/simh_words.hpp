// Takes a line of SIMH's commands apart, as SIMH does.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace imp::config {

/// The text must outlive it.
class SimhWords {
 public:
  explicit SimhWords(std::string_view text) noexcept : rest_(text) { skip(0); }

  /// Up to a space or to `stop`, which is passed over.
  std::string_view word(char stop = ' ') noexcept;
  /// The same in upper case.
  std::string name(char stop = ' ');
  /// A word, or what stands between quotes.
  std::string_view argument() noexcept;
  /// The letters of those, such as "-u", that come next; in upper case.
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

/// The first of `keywords`, which have spaces between them, that starts with `name`; or nothing.
/// So their order says what an abbreviation means.
std::string_view simh_keyword(std::string_view name, std::string_view keywords) noexcept;
bool is_among(std::string_view name, std::string_view keywords) noexcept;

/// The command that a line starts with, by its full name, or nothing.
std::string_view simh_command(SimhWords& words);

/// The commands of a list such as follows `if`, which has ';' between them.
std::vector<std::string> simh_actions(std::string_view list);

}  // namespace imp::config
