#include "replay_source.hpp"

#include "io/files.hpp"

namespace imptool {

std::optional<imp::link::Recording> read_recording(const Captures& captures, Console& console) {
  imp::replay::RecordingBuilder builder({captures.addresses, captures.read.decode.era},
                                        console.reporter());
  InputReader input_reader(captures.read);
  Output silent;
  bool has_read = false;
  read_inputs(captures.paths, console, silent, [&](imp::Input& input) {
    input_reader.read(input, console, [&](const Item& item) {
      has_read = true;
      if (item.record.is_message()) input_reader.count_doubt_about_words(item);
      builder.add(item.number, item.record, item.decoded);
    });
  });
  if (!has_read && console.has_errors()) return std::nullopt;
  try {
    imp::link::Recording recording = builder.finish();
    for (const auto& [what, count] : builder.passed_over()) input_reader.pass_over(what, count);
    input_reader.tell(console, "replaying " + std::to_string(recording.messages.size()) + " of ");
    return recording;
  } catch (const imp::Error& error) {
    console.report_last(error);
    return std::nullopt;
  }
}

}  // namespace imptool
