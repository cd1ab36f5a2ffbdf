// Decides what a replay sends next. No I/O and no clock: the player passes the time.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "imp/codec/error.hpp"
#include "imp/replay/options.hpp"

namespace imp::replay {

/// How long a peer may take before it is taken to act otherwise than in the recording; and how long
/// to listen for more after the recording's end.
inline constexpr Time quiet_time = std::chrono::milliseconds(200);

struct Send {
  std::size_t link = 0;
  Record record{};
  /// Its place in the recording, for an error.
  std::uint64_t number = 0;
};

struct Wait {
  /// Or until something is heard.
  Time until;
};

struct End {
  /// Why it cannot go on; empty at the end, or after the differences that the report has.
  std::string difference{};
};

using Step = std::variant<Send, Wait, End>;

class Director {
 public:
  virtual ~Director() = default;

  /// After a cue, it is asked again only once that has been played.
  virtual Step step(Time now) = 0;
  virtual void played(Time now) = 0;
  virtual void hear(Time now, std::size_t host_link, Record message) = 0;
};

/// Watches a replay, and then directs its end: it answers what was taken, and closes what is open.
class Cleanup : public Director {
 public:
  virtual void note_sent(std::size_t host_link, Record message) = 0;
  /// Before the first `step`.
  virtual void begin(Time now, bool went_well) = 0;
};

/// Whether the replay sends this record, rather than expects it of the peer.
inline bool is_ours(const Record& record, const ReplayOptions& options) noexcept {
  return record.direction == options.direction || record.direction == Direction::unknown;
}

/// What every director is given. It all outlives the director.
struct Context {
  /// The next record of any of the links, and which link that is; nothing at the end.
  std::function<std::optional<std::size_t>(Record&)> feed;
  std::vector<std::string> channels;
  const ReplayOptions& options;
  ReplayReport& report;

  [[nodiscard]] bool is_ours(const Record& record) const noexcept {
    return replay::is_ours(record, options);
  }
  [[nodiscard]] bool has_failed() const noexcept {
    return report.differences.size() >= (options.keep_going ? max_differences : 1);
  }
  void differ(std::string how) const {
    if (options.check && !has_failed()) report.differences.push_back(std::move(how));
  }
  /// How long the recorded stretch takes at the chosen pace.
  [[nodiscard]] Time paced(std::optional<Time> from, std::optional<Time> to) const noexcept {
    const bool is_paced = options.speed > 0;  // False for a NaN too.
    if (!is_paced || !from || !to || *to < *from) return {};
    constexpr double longest_seconds = 1e9;
    const std::chrono::duration<double> recorded = distance(*from, *to);
    return std::chrono::duration_cast<Time>(
        std::chrono::duration<double>(std::min(recorded.count() / options.speed, longest_seconds)));
  }
  /// "message 3 of the link", or with several links, its name.
  [[nodiscard]] std::string place(std::size_t host_link, std::uint64_t number) const {
    return "message " + std::to_string(number) +
           (channels.size() == 1 ? " of the link" : " of link " + channels[host_link]);
  }
};

std::unique_ptr<Director> direct_exactly(const Context& context);
/// Reads the whole feed. Throws `Error` for a recording that cannot be adapted.
std::unique_ptr<Director> direct_adaptively(const Context& context);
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

inline bool is_start_up(const Record& record) noexcept {
  const auto leader = parse_leader(record.bits);
  return leader &&
         (leader->type == MessageType::nop || leader->type == MessageType::interface_reset);
}

/// The start of a message, in hex and with its length.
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
