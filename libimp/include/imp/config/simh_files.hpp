/// @file
/// Reads the command files of SIMH's H316 emulator of the IMP, to learn the network that they set
/// up. No emulator and no other program is run.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>

#include "imp/config/network_file.hpp"

namespace imp::config {

/// How deeply the commands `do` and `call` may be nested.
inline constexpr unsigned max_simh_nesting = 10;
/// The most lines that are read for one IMP, in all its files together. A line counts each time
/// that it is reached, so this also ends an endless loop.
inline constexpr std::size_t max_simh_lines = 1'000'000;
/// The most bytes of text that are read for one IMP, in all its files together.
inline constexpr std::size_t max_simh_bytes = 64 << 20;

/// Whether the input starts as a SIMH command file does. It consumes nothing, and is false for a
/// file that holds only comments.
bool looks_like_simh_commands(Input& input);
/// Whether the input starts as a network file does. It consumes nothing, and is false for a file
/// that holds only comments.
bool looks_like_network_file(Input& input);

/// Receives a diagnostic, with the path of the file that its position is in. The path is empty if
/// the diagnostic concerns all the files.
using FileReporter = std::function<void(const std::string& path, const Diagnostic&)>;

/// All that SIMH's commands may ask of the operating system. Supply your own to read files that are
/// not on a disk. All three functions must be set.
struct SimhSystem {
  /// What is at a path.
  enum class Entry {
    none,   ///< Nothing.
    file,   ///< A regular file.
    other,  ///< Something else, such as a directory or a device.
  };

  /// Tells what is at a path.
  std::function<Entry(const std::string& path)> look_up;
  /// Opens the file at a path. It throws `Error` if it cannot.
  std::function<Input(const std::string& path)> open;
  /// Gives the value of an environment variable, or nothing if that is not set.
  std::function<std::optional<std::string>(const std::string& name)> variable;
  /// The most lines that are read for one IMP, in place of `max_simh_lines`.
  std::size_t max_lines = max_simh_lines;
};

/// Reads the command files at `paths`, with this process's files and environment, and returns their
/// network.
///
/// Each file that gives an IMP's number is one IMP. A file that another of them runs with `do` may
/// be among the paths, and is read only as part of that other. Faults go to `report`, which must
/// not be empty. After an error has been reported, the result is incomplete.
NetworkFile read_simh_files(std::span<const std::string> paths, const FileReporter& report);
/// Reads the command files at `paths`, with the files and environment that `system` gives, and
/// returns their network. Faults go to `report`, and after an error the result is incomplete.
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
