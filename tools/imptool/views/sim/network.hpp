// Pictures of a run's network, with each line's load.
#pragma once

#include "io/text.hpp"
#include "run.hpp"

namespace imptool::sim {

/// An HTML figure, which needs the page's style.
void write_network_figure(Text& out, const Run& run);

/// For Graphviz.
void write_dot(Text& out, const Run& run);

}  // namespace imptool::sim
