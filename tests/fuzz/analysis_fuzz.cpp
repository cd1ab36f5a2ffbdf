// Whatever the records, each is in one passage, and each connection is the sum of its pieces.
#include <map>
#include <set>

#include "imp/analysis/analyzer.hpp"
#include "imp/analysis/transcript.hpp"
#include "records.hpp"

using namespace imp;
using namespace imp::analysis;

FUZZ_TARGET(analysis) {
  fuzz::Source source{{data, size}};
  std::map<std::uint64_t, std::uint64_t> bits;
  std::set<std::uint64_t> unclaimed;
  std::set<std::uint64_t> at_edge;
  std::uint64_t ended = 0;
  Analyzer analyzer(
      {[&](const Passage& passage) {
         for (const auto& sighting : {passage.sent, passage.crossed, passage.arrived}) {
           fuzz::require(
               !sighting ||
                   unclaimed.erase(sighting->number) + at_edge.erase(sighting->number) == 1,
               "a record is in one passage");
         }
       },
       [&](const Connection& connection, const Piece& piece) {
         bits[connection.number] += piece.data.bit_count() + piece.missing_bits;
         fuzz::require(connection.bits % connection.byte_size.value_or(1) == 0, "bytes stay whole");
         Transcript(connection).add(piece, [](Transcript::Run /*run*/, std::string_view /*text*/) {
         });
       },
       [&](const Connection& connection) {
         fuzz::require(connection.number == ++ended, "connections end in order");
         fuzz::require(connection.bits == bits[connection.number],
                       "a connection's bits are its pieces'");
       }});
  Record record;
  for (std::uint64_t number = 1; !source.rest.empty(); ++number) {
    record = make_record(source, record);
    const Decoded decoded = decode(record);
    const bool has_text = decoded.leader && decoded.leader->type == MessageType::regular;
    if (has_text && record.direction != Direction::unknown) {
      (record.is_at_edge ? at_edge : unclaimed).insert(number);
    }
    analyzer.add(number, record, decoded);
  }
  analyzer.finish();
  fuzz::require(unclaimed.empty(), "no record is left behind");
  fuzz::require(ended == analyzer.summary().connections, "every connection ends");
  for (const Finding& finding : analyzer.findings().sorted()) {
    fuzz::require(!finding.advice.cause.empty(), "a finding has a cause");
    fuzz::require(!finding.advice.remedy.empty(), "a finding has a remedy");
  }
}
