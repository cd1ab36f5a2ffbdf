// The one network that `serve` makes of its files, its --attach flags and what it remembers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "imp/config/network_file.hpp"
#include "io/console.hpp"

namespace imptool {

/// What the command line of `serve` says of the network.
struct NetworkSources {
  /// SIMH's command files, and at most one network file.
  std::vector<std::string> paths;
  std::vector<imp::config::Attachment> attachments;
  std::string remember_path;
};

/// Merges the sources. A host's entry in the network file replaces that in a SIMH file, and
/// --attach replaces both. If a file is bad, the errors are reported and nothing is returned.
std::optional<imp::config::NetworkFile> gather_network(const NetworkSources& sources,
                                                       Console& console);

}  // namespace imptool
