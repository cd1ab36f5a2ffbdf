// Turns a capture into traffic for a simulator.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "imp/capture/reader.hpp"
#include "imp/link/playback.hpp"

namespace imp::replay {

/// A recording is held in memory.
inline constexpr std::size_t max_recording_messages = 1'000'000;
inline constexpr std::size_t max_recording_bytes = 256 << 20;

/// By its whole name, by either of its ports, or by its host's address in any spelling.
bool is_called(const std::string& channel, const std::string& wanted);

struct RecordingOptions {
  /// For links whose own address the capture does not show, named as for `is_called`.
  std::vector<std::pair<std::string, HostAddress>> addresses{};
  /// The decoder's.
  Era era = Era::of_1973;
};

class RecordingBuilder {
 public:
  /// `report` is told of an address that is made up, for messages of unknown direction.
  explicit RecordingBuilder(RecordingOptions options = {}, Reporter report = throw_errors);
  ~RecordingBuilder();

  /// Numbers must rise. Throws `Error` past the limits.
  void add(std::uint64_t number, const Record& record, const Decoded& decoded);
  /// Each regular message once. Throws `Error` if there is none, or an address is missing or wrong.
  link::Recording finish();
  /// Messages with text that cannot be sent again.
  [[nodiscard]] const capture::Tally& passed_over() const noexcept;

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// All in one. `report` gets a note of each thing that is passed over.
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
