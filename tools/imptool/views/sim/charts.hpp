// The charts of a run. Each is an HTML figure, which needs the page's style.
#pragma once

#include <string_view>

#include "io/text.hpp"
#include "run.hpp"

namespace imptool::sim {

void write_hops_chart(Text& out, const imp::link::Results& results);
/// The messages in each period, and their mean round trip, with the outages.
void write_time_charts(Text& out, const Run& run);
void write_word_size_chart(Text& out, const imp::link::Results& results);

/// One entry of a legend, in the colour of a class of the style.
void write_key(Text& out, std::string_view style, std::string_view meaning);

/// The least of 1, 2 or 5 times a power of ten that is at least `least`, which is above 0.
double round_step(double least);

}  // namespace imptool::sim
