// A run as one HTML page, which has no script and fetches nothing.
#pragma once

#include <string_view>

#include "io/text.hpp"
#include "run.hpp"

namespace imptool::sim {

/// `network` is what the user called it, and may be empty.
void write_page(Text& out, const Run& run, std::string_view network);

}  // namespace imptool::sim
