// What a replay to live peers is given, and what it tells.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "imp/message/decode.hpp"

namespace imp::replay {

/// Yields the records in order; false at the end. May throw `Error`.
using RecordFeed = std::function<bool(Record&)>;

inline constexpr std::size_t max_differences = 10'000;

struct ReplayOptions {
  /// `to_host` plays the IMP's side. Records of unknown direction are played in either case.
  Direction direction = Direction::to_host;
  /// 2 is twice the recorded pace. At 0 each message goes as soon as the peer has sent what it
  /// had sent by then, or has shown that it will not.
  double speed = 1;
  /// Compare what the peer sends with the recording. NOPs and resets are left out: how many
  /// there are depends on who started first.
  bool check = false;
  /// How long the peer may be absent, busy or late; `Time::max()` for no limit.
  Time timeout = std::chrono::seconds(5);
  /// Never faster than this, if it is not 0: for a transport with no flow control.
  std::uint64_t bits_per_second = 0;
  /// Asked now and then; sending waits while it is true.
  std::function<bool()> peer_is_busy{};
  /// Speak NCP with the peer, and follow its choice of sockets and links, its order and its
  /// allocations. `check` then compares each connection's data. The whole feed is read first.
  bool adapt = false;
  /// How to decode the recording, for `adapt`.
  DecodeOptions decode{};
  /// For `check`: true for a line of 8-bit data, without its ending, that may differ or be missing.
  std::function<bool(std::string_view)> ignores{};
  /// Go on after a difference, as far as the peer allows.
  bool keep_going = false;
  /// True ends the replay as a cancellation does. Cancel a link to have it asked at once.
  std::function<bool()> is_stopped{};
  /// For a capture: gets all that is sent and received, with its link's channel.
  std::function<void(const Record&)> on_record{};
};

struct ReplayReport {
  std::uint64_t sent = 0;
  std::uint64_t received = 0;
  /// With `check`, how many of the peer's messages agreed.
  std::uint64_t matched = 0;
  /// Damaged in the recording, and so neither sent nor expected.
  std::uint64_t skipped = 0;
  /// With an error, the first difference or what else went wrong.
  std::string cause{};
  /// With `adapt` and `check`, how many of the peer's connections carried the recorded data.
  std::uint64_t connections_matched = 0;
  /// One at most, or with `keep_going` up to `max_differences`. Each may have several lines.
  std::vector<std::string> differences{};
  /// Without `check`: what the peer left out altogether.
  std::vector<std::string> warnings{};
};

}  // namespace imp::replay

// Released programs know these names in `imp::net`.
namespace imp::net {
using replay::max_differences;
using replay::RecordFeed;
using replay::ReplayOptions;
using replay::ReplayReport;
}  // namespace imp::net
