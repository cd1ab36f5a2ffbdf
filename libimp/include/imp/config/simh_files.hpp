// The command files of SIMH's H316, read for the network that they set up. Nothing is executed.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "imp/config/network_file.hpp"

namespace imp::config {

inline constexpr unsigned max_simh_nesting = 10;
/// In one IMP's files together. A line counts each time that it is reached.
inline constexpr std::size_t max_simh_lines = 1'000'000;
inline constexpr std::size_t max_simh_bytes = 64 << 20;

// These two consume nothing. Neither is true of a file that holds only comments.

bool looks_like_simh_commands(Input& input);
bool looks_like_network_file(Input& input);

/// Gets the path of the file that a diagnostic's position is in, or "" if it concerns them all.
using FileReporter = std::function<void(const std::string& path, const Diagnostic&)>;

/// All that the commands may ask of the system.
struct SimhSystem {
  enum class Entry { none, file, other };

  std::function<Entry(const std::string& path)> look_up;
  /// Throws `Error`.
  std::function<Input(const std::string& path)> open;
  std::function<std::optional<std::string>(const std::string& name)> variable;
  std::size_t max_lines = max_simh_lines;
};

/// Each file that numbers an IMP is one IMP; files that others `do` may be among them. After an
/// error has been reported, the result is incomplete.
NetworkFile read_simh_files(std::span<const std::string> paths, const FileReporter& report);
/// The same, with other files and variables than this process's.
NetworkFile read_simh_files(std::span<const std::string> paths, const FileReporter& report,
                            const SimhSystem& system);

}  // namespace imp::config

// Released programs know these names in `imp::net`.
namespace imp::net {
using config::FileReporter;
using config::looks_like_network_file;
using config::looks_like_simh_commands;
using config::max_simh_bytes;
using config::max_simh_lines;
using config::max_simh_nesting;
using config::read_simh_files;
using config::SimhSystem;
}  // namespace imp::net
