// Plumbing, not API: the directors, which decide what a replay sends next.
//
// A director does no I/O and has no clock. The player (src/net/player.cpp) asks it for a step, does
// that, and tells it what the peers send. "We" are the side of the recording that is played, and
// "the peer" is the live other side. A host link is known by its index in `Context::channels`.
//
// A replay runs the exact director or the adaptive one, and then the cleanup.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "imp/codec/error.hpp"
#include "imp/replay/options.hpp"

namespace imp::replay {

/// How long a peer may be silent before it is taken to act otherwise than in the recording. It is
/// also how long a replay listens for more after the recording's end.
inline constexpr Time quiet_time = std::chrono::milliseconds(200);

/// A step: send this record now.
struct Send {
  /// The host link to send it on.
  std::size_t link = 0;
  /// A message, or a change of our ready line.
  Record record{};
  /// Which of that host link's recorded messages it stands for, from 1, for an error message. 0 for
  /// one that is not in the recording.
  std::uint64_t number = 0;
};

/// A step: ask again at this time, or sooner if a peer sends something.
struct Wait {
  Time until;
};

/// The last step.
struct End {
  /// Why the replay cannot go on. Empty if the recording is over, or if the reason is among the
  /// report's differences.
  std::string difference{};
};

using Step = std::variant<Send, Wait, End>;

/// Decides what a replay does next.
class Director {
 public:
  virtual ~Director() = default;

  /// Says what to do now. After a `Send`, it is not called again until `played` has been.
  virtual Step step(Time now) = 0;
  /// Tells it that the record of the last `Send` has gone.
  virtual void played(Time now) = 0;
  /// Gives it a message from the peer on a host link.
  virtual void hear(Time now, std::size_t host_link, Record message) = 0;
};

/// Directs the end of a replay: it sends the replies that the peers still await, and closes the
/// connections that are open. To know which those are, it must be given every message of the whole
/// replay, through `hear` and `note_sent`.
class Cleanup : public Director {
 public:
  /// Gives it a message that we have sent, be it another director's or its own.
  virtual void note_sent(std::size_t host_link, Record message) = 0;
  /// Tells it that the replay is over, and how. Call this before the first `step`.
  virtual void begin(Time now, bool went_well) = 0;
};

/// Whether the replay sends this record, rather than expects it of the peer.
inline bool is_ours(const Record& record, const ReplayOptions& options) noexcept {
  return record.direction == options.direction || record.direction == Direction::unknown;
}

/// What every director is given. It, and all that it refers to, must outlive the director.
struct Context {
  /// Fills in the next record of any host link that is played, and returns which host link that is.
  /// Returns nothing at the end.
  std::function<std::optional<std::size_t>(Record&)> feed;
  /// The recording's name for each host link.
  std::vector<std::string> channels;
  const ReplayOptions& options;
  ReplayReport& report;

  [[nodiscard]] bool is_ours(const Record& record) const noexcept {
    return replay::is_ours(record, options);
  }
  /// Whether there are enough differences to end the replay.
  [[nodiscard]] bool has_failed() const noexcept {
    return report.differences.size() >= (options.keep_going ? max_differences : 1);
  }
  /// Adds a difference to the report, if the options ask for a check and it has room.
  void differ(std::string how) const {
    if (options.check && !has_failed()) report.differences.push_back(std::move(how));
  }
  /// How long the stretch between two recorded times takes at the chosen speed. It is 0 if either
  /// is missing, or if they are in the wrong order.
  [[nodiscard]] Time paced(std::optional<Time> from, std::optional<Time> to) const noexcept {
    const bool is_paced = options.speed > 0;  // False for a NaN too.
    if (!is_paced || !from || !to || *to < *from) return {};
    constexpr double longest_seconds = 1e9;
    const std::chrono::duration<double> recorded = distance(*from, *to);
    return std::chrono::duration_cast<Time>(
        std::chrono::duration<double>(std::min(recorded.count() / options.speed, longest_seconds)));
  }
  /// Names a recorded message: "message 3 of the link", or with several host links "message 3 of
  /// link 22001-22002".
  [[nodiscard]] std::string place(std::size_t host_link, std::uint64_t number) const {
    return "message " + std::to_string(number) +
           (channels.size() == 1 ? " of the link" : " of link " + channels[host_link]);
  }
};

/// Makes the director that sends the recorded bits, and expects the recorded bits.
std::unique_ptr<Director> direct_exactly(const Context& context);
/// Makes the director for `ReplayOptions::adapt`. It reads the whole feed at once, and throws
/// `Error` for a recording that cannot be adapted.
std::unique_ptr<Director> direct_adaptively(const Context& context);
/// Makes the director that follows either of the other two.
std::unique_ptr<Cleanup> make_cleanup(const Context& context);

/// A request for a connection (an RTS or an STR) that the peer makes in the recording.
struct PeerCall {
  /// As the leader has it: the host that is called if we play the IMP, and otherwise the caller.
  HostAddress host;
  /// The socket that is called.
  std::uint32_t socket;
};

/// The recording's first request for a connection, if it is the peer's: the replay then gets
/// nowhere until the live peer makes it too. Reads the feed no further than that request.
std::optional<PeerCall> find_first_call(const RecordFeed& feed, const ReplayOptions& options);

/// Whether a record is a NOP or an interface reset, which hosts and IMPs send when they come up.
inline bool is_start_up(const Record& record) noexcept {
  const auto leader = parse_leader(record.bits);
  return leader &&
         (leader->type == MessageType::nop || leader->type == MessageType::interface_reset);
}

/// The start of a message in hex, and its length in bits, for an error message.
inline std::string shown(BitView bits) {
  constexpr std::size_t longest = 384;
  return to_hex(bits.first(longest)) + (bits.bit_count() > longest ? ".../" : "/") +
         std::to_string(bits.bit_count());
}

// Released programs know these names.
using Cue = Send;
using Parting = Cleanup;
using Production = Context;
inline constexpr Time patience = quiet_time;
inline std::unique_ptr<Cleanup> watch_for_parting(const Context& context) {
  return make_cleanup(context);
}

}  // namespace imp::replay
