// The network file, as `sim` and `serve` read it.
#pragma once

#include <optional>
#include <string>

#include "imp/config/network_file.hpp"
#include "io/console.hpp"

namespace imptool {

/// Reads the network file at `path`. If it is bad, the error is reported and nothing is returned.
std::optional<imp::config::NetworkFile> load_network(const std::string& path,
                                                     imp::config::NetworkUse use, Console& console);

/// Reads a network file from an input that `Console::begin_input` has named. Throws `imp::Error`.
imp::config::NetworkFile load_network(imp::Input& input, imp::config::NetworkUse use,
                                      Console& console);

}  // namespace imptool
