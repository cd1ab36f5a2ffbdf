// The network file, as `sim` and `serve` read it.
#pragma once

#include <optional>
#include <string>

#include "imp/config/network_file.hpp"
#include "io/console.hpp"

namespace imptool {

/// Nothing, with the error told, if it is bad.
std::optional<imp::config::NetworkFile> load_network(const std::string& path,
                                                     imp::config::NetworkUse use, Console& console);

/// For an input that has been begun. Throws `imp::Error`.
imp::config::NetworkFile load_network(imp::Input& input, imp::config::NetworkUse use,
                                      Console& console);

}  // namespace imptool
