// SIMH's variables and a file's arguments, and how they enter a line.
#pragma once

#include <filesystem>
#include <map>
#include <vector>

#include "imp/config/simh_files.hpp"

namespace imp::config {

inline constexpr std::size_t max_simh_line_bytes = 64 << 10;

/// What `do` or `call` gave a file.
struct SimhArguments {
  /// %0, %1 and so on. The first is the file's name, as it was written.
  std::vector<std::string> words;
  /// The absolute path at which the file was found.
  std::string full_name;
};

/// A line with its variables replaced by their values.
struct SimhExpansion {
  std::string text;
  /// For each byte of `text`, and for its end, the offset in the line that it came from.
  std::vector<std::size_t> origins;
  /// The first variable that had no value, and gave nothing.
  std::string unset;
};

/// The variables that a command file has set, and behind them those of the environment.
class SimhVariables {
 public:
  explicit SimhVariables(const SimhSystem& system) : system_(system) {}

  /// Obeys what follows `set environment`.
  void set(std::string_view assignment, std::string_view switches);
  [[nodiscard]] std::optional<std::string> find(const std::string& name) const;

  /// Replaces the variables and arguments in a line. Throws `Error` if it grows too long.
  [[nodiscard]] SimhExpansion expand(std::string_view line, const SimhArguments& arguments,
                                     const std::filesystem::path& folder) const;

 private:
  [[nodiscard]] std::optional<std::string> value_of(std::string_view name) const;
  [[nodiscard]] std::optional<std::string> alias_of(std::string_view word) const;
  /// Takes what follows a '%' off `rest`.
  [[nodiscard]] std::optional<std::string> take_reference(
      std::string_view& rest, const SimhArguments& arguments,
      const std::filesystem::path& folder) const;

  const SimhSystem& system_;
  std::map<std::string, std::string> own_;
};

/// Returns the text, or throws `Error` if it holds a value that only a running SIMH could tell,
/// such as %TIME%. Such a value does no harm in a message or a log's name, so this is called only
/// on text that the network depends on.
std::string_view require_known(std::string_view text);

}  // namespace imp::config
