// Pictures of a run's network, with each line's load.
#pragma once

#include "io/text.hpp"
#include "run.hpp"

namespace imptool::sim {

/// Writes the network as an HTML figure, which needs the page's style.
void write_network_figure(Text& out, const Run& run);

/// Writes the network in Graphviz's language.
void write_dot(Text& out, const Run& run);

}  // namespace imptool::sim
