/// @file
/// Turns a capture into traffic for a simulator.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "imp/capture/reader.hpp"
#include "imp/link/playback.hpp"

namespace imp::replay {

/// The most messages that a recording may have, since it is held in memory.
inline constexpr std::size_t max_recording_messages = 1'000'000;
/// The most bytes of text that a recording may have: 256 MiB.
inline constexpr std::size_t max_recording_bytes = 256 << 20;

/// Whether `wanted` names the host link that a capture calls `channel`. It may be the whole name,
/// either of the ports in it, or the host's address in any spelling. For example, "22002" names
/// "22001-22002", and "1/6" names "0106".
bool is_called(const std::string& channel, const std::string& wanted);

/// What a capture may not show, and a recording needs.
struct RecordingOptions {
  /// The hosts' addresses, for host links where the capture does not show them. Each host link is
  /// named as for `is_called`.
  std::vector<std::pair<std::string, HostAddress>> addresses{};
  /// The era in which the records are decoded, which settles what some message types mean.
  Era era = Era::of_1973;
};

/// Makes a `link::Recording` from the records of a capture, given one at a time. A capture may show
/// one message twice, as it leaves one host and as it reaches another; the recording has it once.
/// `read_recording` does all of this for a `capture::Reader`.
///
/// ```cpp
/// imp::replay::RecordingBuilder builder;
/// imp::Record record;
/// imp::Decoded decoded;
/// while (reader.next(record, decoded)) builder.add(reader.number(), record, decoded);
/// const imp::link::Recording recording = builder.finish();
/// ```
class RecordingBuilder {
 public:
  /// Starts an empty recording. Where messages have no direction, so that a sender must be made up
  /// for them, `report` gets a note with its address.
  explicit RecordingBuilder(RecordingOptions options = {}, Reporter report = throw_errors);
  /// Discards whatever `finish` has not returned.
  ~RecordingBuilder();

  /// Adds the next record. `number` is its place in the capture, and must rise from one message to
  /// the next. Throws `Error` (`too_long`) past `max_recording_messages` or `max_recording_bytes`.
  void add(std::uint64_t number, const Record& record, const Decoded& decoded);
  /// Returns the recording, which has each regular message once. Call it once, after the last
  /// `add`. Throws `Error` if there is no such message, if a host's address is not known, or if one
  /// that was given contradicts the capture.
  link::Recording finish();
  /// Counts, by reason, the messages that have text but cannot be sent again, such as damaged ones.
  /// It is complete after `finish`.
  [[nodiscard]] const capture::Tally& passed_over() const noexcept;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Reads the rest of a capture, and returns it as a recording. `report` gets a note for each kind
/// of message that is passed over. Throws `Error` as the reader and `RecordingBuilder` do.
///
/// ```cpp
/// imp::capture::Reader reader("trace.pcap");
/// const auto scenario = imp::link::with_recording({}, imp::replay::read_recording(reader));
/// const imp::link::Outcome outcome = imp::link::simulate(scenario);
/// ```
link::Recording read_recording(capture::Reader& reader, RecordingOptions options = {},
                               const Reporter& report = throw_errors);

}  // namespace imp::replay

// Released programs know these names in `imp::net`.
namespace imp::net {
using replay::is_called;
using replay::max_recording_bytes;
using replay::max_recording_messages;
using replay::read_recording;
using replay::RecordingBuilder;
using replay::RecordingOptions;
}  // namespace imp::net
