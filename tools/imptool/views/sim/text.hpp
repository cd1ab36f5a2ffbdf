// A simulation as text for a terminal.
#pragma once

#include <string_view>

#include "io/output.hpp"
#include "run.hpp"

namespace imptool::sim {

/// With `explains`, the padding is drawn bit by bit.
void write_delivery(Output& output, const imp::link::Delivery& delivery, bool explains);
void write_failure(Text& out, const imp::link::Failure& failure);

/// A line for each stream and one for the messages, each after the prefix.
void write_totals(Text& out, const Run& run, std::string_view prefix = "");
void write_tables(Text& out, const Run& run);

}  // namespace imptool::sim
