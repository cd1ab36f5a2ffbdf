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
  /// First the file's name, as it was written.
  std::vector<std::string> words;
  /// That name in full, from where it was found.
  std::string full_name;
};

struct SimhExpansion {
  std::string text;
  /// For each byte of it, and for its end, where that came from in the line.
  std::vector<std::size_t> origins;
  /// The first variable that had no value, and gave nothing.
  std::string unset;
};

class SimhVariables {
 public:
  explicit SimhVariables(const SimhSystem& system) : system_(system) {}

  /// Obeys what follows `set environment`.
  void set(std::string_view assignment, std::string_view switches);
  [[nodiscard]] std::optional<std::string> find(const std::string& name) const;

  /// Throws `Error` if the line grows too long.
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

/// A value that only a running SIMH could tell may stand in a message, or in a log's name. This
/// throws `Error` for a text that holds one, and else returns it.
std::string_view require_known(std::string_view text);

}  // namespace imp::config
