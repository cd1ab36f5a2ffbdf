// Files and variables for SIMH's commands, in memory.
#pragma once

#include <map>

#include "imp/config/simh_files.hpp"

namespace testing {

/// Every folder holds these same files. Loops are cut short.
struct SimhFolder {
  std::map<std::string, std::string> files;
  std::map<std::string, std::string> variables;

  [[nodiscard]] imp::config::SimhSystem system() const {
    using Entry = imp::config::SimhSystem::Entry;
    const auto name_of = [](const std::string& path) { return path.substr(path.rfind('/') + 1); };
    return {[=, this](const std::string& path) {
              return files.contains(name_of(path)) ? Entry::file : Entry::none;
            },
            [=, this](const std::string& path) {
              return imp::Input::from_text(files.at(name_of(path)));
            },
            [this](const std::string& name) {
              return variables.contains(name) ? std::optional(variables.at(name)) : std::nullopt;
            },
            10'000};
  }
};

}  // namespace testing
