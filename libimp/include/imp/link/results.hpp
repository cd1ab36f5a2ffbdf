/// @file
/// What a simulation has measured: by pair of hosts, by distance, by line, by word size and by
/// time.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "imp/message/record.hpp"

namespace imp::link {

/// The most pairs of hosts that get a `FlowResult` of their own. The rest are summed in
/// `Results::other_flows`.
inline constexpr std::size_t max_flows = std::size_t{1} << 18;

/// A summary of many measured times. The mean and the maximum are exact, and the percentiles are
/// within 1%.
struct TimeSummary {
  std::uint64_t count = 0;  ///< How many times were measured. If none, the rest means nothing.
  Time mean{};              ///< Their average.
  Time p50{};               ///< The median.
  Time p95{};               ///< The time that 95% of them do not exceed.
  Time max{};               ///< The longest.
};

/// What became of a set of messages. Unless the run was ended early, `sent` is the sum of
/// `delivered` and `failed`.
struct Totals {
  /// Messages that hosts have sent.
  std::uint64_t sent = 0;
  /// Messages that the destination took whole, whatever the sender was told.
  std::uint64_t delivered = 0;
  /// Messages that were sent and never delivered.
  std::uint64_t failed = 0;
  /// Messages that were never sent: the host's queue was full, the host was down, or the run's time
  /// was up.
  std::uint64_t dropped = 0;

  /// The length of the delivered messages' texts, without leaders, fill or padding.
  std::uint64_t text_bits = 0;
  /// The bits that senders added to the delivered texts to make whole words: zeros, or the marking
  /// of 1969.
  std::uint64_t fill_bits = 0;
  /// The bits that followed the delivered messages: the IMP's 1 and zeros, and the zeros that fill
  /// the receiver's last word.
  std::uint64_t padding_bits = 0;

  /// The time from a message's arrival in its sender's queue until its first bit is sent.
  TimeSummary wait{};
  /// The time from the sending of a message's first bit until the destination has its last.
  TimeSummary transit{};
  /// The time from the sending of a message's first bit until the sender has the RFNM.
  TimeSummary round_trip{};
};

/// The messages from one host to another.
struct FlowResult {
  HostAddress from{};  ///< The sender.
  HostAddress to{};    ///< The destination.
  /// The fewest lines between the two hosts' IMPs, with all lines up. Nothing if no path joins
  /// them.
  std::optional<unsigned> hops{};
  /// What became of the messages.
  Totals totals{};
};

/// The messages between all hosts that are equally far apart.
struct HopsResult {
  unsigned hops = 0;  ///< The fewest lines between their IMPs; 0 for hosts on one IMP.
  Totals totals{};    ///< What became of the messages.
};

/// The messages from and to all hosts of one word size.
struct WordSizeResult {
  unsigned bits = 0;  ///< The word size.
  Totals from{};      ///< The messages from hosts of this size.
  Totals to{};        ///< The messages to hosts of this size.
};

/// How busy one direction of a line was.
struct LineResult {
  /// The number of the IMP that sends.
  std::uint16_t from = 0;
  /// The number of the IMP that receives.
  std::uint16_t to = 0;
  /// The share of the run for which the line was sending, from 0 to 1. Routing messages count.
  double utilisation = 0;
  /// The packets that it was given to send. Replies count, and routing messages do not.
  std::uint64_t packets = 0;
  /// The most packets that waited for the line at once, apart from the one being sent.
  std::uint64_t max_queue = 0;
};

/// The messages that were sent, or dropped, in one period of the run. Each counts there even if it
/// was delivered or answered later.
struct Period {
  std::uint64_t sent = 0;         ///< Messages that hosts sent in the period.
  std::uint64_t delivered = 0;    ///< How many of those sent were delivered.
  std::uint64_t failed = 0;       ///< How many of those sent were never delivered.
  std::uint64_t dropped = 0;      ///< Messages that were due in the period, and never sent.
  std::uint64_t round_trips = 0;  ///< How many of those sent got an RFNM.
  Time mean_round_trip{};         ///< The average time from first bit to RFNM; 0 without any.
};

/// The statistics of one run, which `Observer::on_results` is given.
struct Results {
  /// The run's length: from time 0 until the last message, or `Scenario::duration` if that is
  /// longer. For a run that was ended early, it is the time at which it ended.
  Time duration{};
  /// All messages together.
  Totals totals{};
  /// Each pair of hosts that had messages, ordered by sender and then by destination.
  std::vector<FlowResult> flows{};
  /// The pairs beyond `max_flows` together, if there were any.
  std::optional<Totals> other_flows{};
  /// Each distance that had messages, the shortest first.
  std::vector<HopsResult> hops{};
  /// Each word size that had messages, the smallest first.
  std::vector<WordSizeResult> word_sizes{};
  /// Two entries for each of the network's lines, in order: its own direction, and then the way
  /// back.
  std::vector<LineResult> lines{};
  /// The run cut into at most 256 periods of equal length, from time 0.
  std::vector<Period> periods{};
  /// The length of each of the `periods`.
  Time period_length{};
};

}  // namespace imp::link
