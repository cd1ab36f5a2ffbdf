/// @file
/// The options and the report of a replay to live peers, which `imp::net::async_replay` runs.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "imp/message/decode.hpp"

namespace imp::replay {

/// Supplies the recording. Each call fills in the next record and returns true, or returns false at
/// the end. It may throw `Error`, which ends the replay.
using RecordFeed = std::function<bool(Record&)>;

/// The most differences that a report lists. The replay ends when it has found so many.
inline constexpr std::size_t max_differences = 10'000;

/// How a replay plays one side of a recording to a live peer, and what it expects of that peer.
///
/// By default it sends what the IMP sent, bit for bit and at the recorded pace, and ignores what
/// the peer sends. These options play the host's side as fast as the peer allows, and check the
/// data that comes back:
///
/// ```cpp
/// imp::replay::ReplayOptions options;
/// options.direction = imp::Direction::to_imp;
/// options.speed = 0;
/// options.adapt = options.check = true;
/// options.ignores = [](std::string_view line) { return line.starts_with("The time is"); };
/// ```
struct ReplayOptions {
  /// Which records are sent: `to_host` plays the IMP's side, and `to_imp` the host's. Records of
  /// unknown direction are sent in either case.
  Direction direction = Direction::to_host;
  /// A multiple of the recorded pace: 2 is twice as fast. At 0 each message goes as soon as the
  /// peer has sent what it had sent by then in the recording, or has shown that it will not.
  double speed = 1;
  /// Whether to compare what the peer sends with the recording. NOPs and interface resets are left
  /// out, because how many there are depends on which end started first.
  bool check = false;
  /// How long the peer may be absent, busy or late before the replay fails. `Time::max()` sets no
  /// limit.
  Time timeout = std::chrono::seconds(5);
  /// The highest rate at which to send, for a transport that has no flow control. 0 sets no limit.
  std::uint64_t bits_per_second = 0;
  /// If this is set, it is called before every eighth message, and sending waits while it returns
  /// true. `imp::net::pace_for_udp` sets it.
  std::function<bool()> peer_is_busy{};
  /// Whether to speak NCP, the host-to-host protocol, with the peer, rather than send the recorded
  /// bits. The replay then follows the peer's choice of sockets and links, its order of commands
  /// and its allocations, and `check` compares each connection's data. The whole feed is read into
  /// memory first. It must show who sent each message, and the opening of each connection.
  bool adapt = false;
  /// How to decode the recording for `adapt`.
  DecodeOptions decode{};
  /// With `check`, returns true for a line of data that may differ or be missing, such as one that
  /// shows the time. It is given the lines of both the recording and the peer, without their
  /// endings, on connections whose bytes have 8 bits.
  std::function<bool(std::string_view)> ignores{};
  /// With `check`, whether to go on after a difference, as far as the peer allows.
  bool keep_going = false;
  /// If this is set, it is called whenever the replay wakes, and true ends the replay as a
  /// cancellation does. To wake the replay at once, cancel one of its host links.
  std::function<bool()> is_stopped{};
  /// If this is set, it is given each record that is sent or received, with its time, direction and
  /// channel, so that the live traffic can be captured.
  std::function<void(const Record&)> on_record{};
};

/// What a replay did, and how its peers differed from the recording.
struct ReplayReport {
  /// How many messages were sent, not counting those of the cleanup that follows the replay.
  std::uint64_t sent = 0;
  /// How many messages came from the peers before the replay's cleanup began.
  std::uint64_t received = 0;
  /// With `ReplayOptions::check`, how many of the peer's messages agreed with the recording.
  std::uint64_t matched = 0;
  /// How many recorded messages were neither sent nor expected: those that are damaged and, with
  /// `ReplayOptions::adapt`, data that crossed a reset (RST) and so reached nobody.
  std::uint64_t skipped = 0;
  /// Why the replay failed: the first difference, or what else went wrong. Empty if it went well.
  std::string cause{};
  /// With `ReplayOptions::adapt` and `check`, how many of the peer's connections carried the
  /// recorded data. It is 0 if there was any difference.
  std::uint64_t connections_matched = 0;
  /// What `ReplayOptions::check` found: one difference at most, or with `keep_going` up to
  /// `max_differences`. Each may have several lines.
  std::vector<std::string> differences{};
  /// Without `ReplayOptions::check`, a sentence for each case in which the peer sent none of the
  /// data that it sends in the recording.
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
