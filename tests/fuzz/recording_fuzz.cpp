// Whatever the records, their replay in the simulator sends each message once, and ends, even with
// losses.
#include "imp/link/simulation.hpp"
#include "imp/replay/recording.hpp"
#include "records.hpp"

using namespace imp;

FUZZ_TARGET(recording) {
  fuzz::Source source{{data, size}};
  const double odds = source.byte() % 4 / 10.0;
  replay::RecordingBuilder builder;
  Record record;
  for (std::uint64_t number = 1; !source.rest.empty(); ++number) {
    record = make_record(source, record);
    // Mostly host links that are named for their hosts, since the others end in an error.
    if (record.channel != "c") {
      record.channel = record.channel == "a" ? "001" : record.channel == "b" ? "002" : "003";
    }
    builder.add(number, record, decode(record));
  }
  link::Scenario scenario{.network = {.lines = {{1, 2}, {2, 3}, {3, 4}}}, .faults = {odds, odds}};
  try {
    scenario = with_recording(scenario, builder.finish());
  } catch (const Error& error) {
    fuzz::require(*error.cause() != '\0', "an error has a cause");
    return;
  }
  const link::Outcome outcome = simulate(scenario);
  fuzz::require(outcome.sent == scenario.recording->messages.size(), "every message is sent");
  fuzz::require(outcome.sent == outcome.rfnms + outcome.failures, "every message has one reply");
  fuzz::require(outcome.delivered == outcome.rfnms, "what is acknowledged arrives");
  fuzz::require(outcome.wrong == 0, "what arrives is as it was sent");
}
