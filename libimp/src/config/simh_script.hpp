// Follows one H316's command file, and those that it calls, up to where the IMP starts.
#pragma once

#include "imp/config/simh_files.hpp"

#include <set>
#include <vector>

#include "simh_machine.hpp"

namespace imp::config {

struct SimhScriptResult {
  SimhMachine machine;
  std::set<std::string> called_files;
  /// Each with its file's path.
  std::vector<std::pair<std::string, Diagnostic>> diagnostics;
  std::size_t ignored_commands = 0;
  bool has_errors = false;
};

SimhScriptResult read_simh_script(const std::string& path, const SimhSystem& system);

/// The same for every way to write a path.
std::string simh_file_identity(const std::string& path);

}  // namespace imp::config
