// The charts of a run. Each is an HTML figure, which needs the page's style.
#pragma once

#include <string_view>

#include "io/text.hpp"
#include "run.hpp"

namespace imptool::sim {

void write_hops_chart(Text& out, const imp::link::Results& results);
/// Writes two charts over time, with the outages marked: the messages in each period, and their
/// mean round trip.
void write_time_charts(Text& out, const Run& run);
void write_word_size_chart(Text& out, const imp::link::Results& results);

/// Writes one entry of a chart's legend. `style` is the CSS class that gives its colour.
void write_key(Text& out, std::string_view style, std::string_view meaning);

/// The least of 1, 2 or 5 times a power of ten that is at least `least`, which is above 0.
double round_step(double least);

}  // namespace imptool::sim
