// The one network that `serve` makes of its files, its --attach flags and what it remembers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "imp/config/network_file.hpp"
#include "io/console.hpp"

namespace imptool {

struct NetworkSources {
  /// SIMH's command files, and at most one network file.
  std::vector<std::string> paths;
  std::vector<imp::config::Attachment> attachments;
  std::string remember_path;
};

/// A host's entry in the network file replaces that in a SIMH file, and --attach replaces both.
/// Nothing, with the errors told, if a file is bad.
std::optional<imp::config::NetworkFile> gather_network(const NetworkSources& sources,
                                                       Console& console);

}  // namespace imptool
