// Follows one H316's command file, and those that it calls, up to where the IMP starts.
#pragma once

#include "imp/config/simh_files.hpp"

#include <set>
#include <vector>

#include "simh_machine.hpp"

namespace imp::config {

/// What a command file sets up, and what there is to report of it.
struct SimhScriptResult {
  SimhMachine machine;
  /// The `simh_file_identity` of each file that it ran with `do`.
  std::set<std::string> called_files;
  /// Errors and warnings, each with the path of the file that it is about.
  std::vector<std::pair<std::string, Diagnostic>> diagnostics;
  std::size_t ignored_commands = 0;
  bool has_errors = false;
};

SimhScriptResult read_simh_script(const std::string& path, const SimhSystem& system);

/// A name for the file that is equal for all paths that lead to it.
std::string simh_file_identity(const std::string& path);

}  // namespace imp::config
