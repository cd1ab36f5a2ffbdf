// A simulation's results for scripts and spreadsheets. Each kind of record lists its fields once,
// for both JSON and CSV.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "io/output.hpp"
#include "run.hpp"

namespace imptool::sim {

class Records;
/// Lists a run's records of one kind.
using RecordKind = void (*)(Records&, const Run&);

/// Every kind of record, with its name.
std::vector<std::pair<std::string, RecordKind>> record_kinds();

/// Writes the records of every kind, one JSON object a line.
void write_json_records(Output& output, const Run& run);

void write_csv_heading(Text& out, RecordKind kind);
void write_csv_records(Output& output, const Run& run, RecordKind kind);

}  // namespace imptool::sim
