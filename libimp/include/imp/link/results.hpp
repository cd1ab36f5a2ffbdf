// What a simulation has measured: by pair of hosts, by distance, by line, by word size and by time.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "imp/message/record.hpp"

namespace imp::link {

/// Pairs of hosts that get a `FlowResult` of their own.
inline constexpr std::size_t max_flows = std::size_t{1} << 18;

/// The mean and the maximum are exact, and the percentiles are within 1%. With a count of 0 the
/// others mean nothing.
struct TimeSummary {
  std::uint64_t count = 0;
  Time mean{};
  Time p50{};
  Time p95{};
  Time max{};
};

/// What has become of some messages. Once all are settled, `sent` is `delivered + failed`.
struct Totals {
  std::uint64_t sent = 0;
  /// Taken whole by the other host, whatever the sender was told.
  std::uint64_t delivered = 0;
  std::uint64_t failed = 0;
  /// Never sent: the host's queue was full, the host was down, or the run's time was up.
  std::uint64_t dropped = 0;

  /// These three are sums over what was delivered, and leave the leaders out.
  std::uint64_t text_bits = 0;
  /// What the sender added to make whole words of its own: zeros, or the marking of 1969.
  std::uint64_t fill_bits = 0;
  /// The IMP's 1 and zeros, and the zeros that fill the receiver's last word.
  std::uint64_t padding_bits = 0;

  /// From a message's arrival in its host's queue until its first bit is sent.
  TimeSummary wait{};
  /// From its first bit being sent until the other host has its last.
  TimeSummary transit{};
  /// From its first bit being sent until its RFNM is back at the sender.
  TimeSummary round_trip{};
};

struct FlowResult {
  HostAddress from{};
  HostAddress to{};
  /// The fewest lines between the two, with all lines up. Nothing if no path joins them.
  std::optional<unsigned> hops{};
  Totals totals{};
};

struct HopsResult {
  unsigned hops = 0;
  Totals totals{};
};

struct WordSizeResult {
  unsigned bits = 0;
  /// Of the messages from hosts of this size, and of those to them.
  Totals from{};
  Totals to{};
};

/// One direction of a line.
struct LineResult {
  std::uint16_t from = 0;
  std::uint16_t to = 0;
  /// The share of the run for which it was sending, from 0 to 1, with routing messages.
  double utilisation = 0;
  /// Without routing messages.
  std::uint64_t packets = 0;
  /// The most packets that waited for it at once, without the one being sent.
  std::uint64_t max_queue = 0;
};

/// The messages that were sent, or dropped, in one stretch of time.
struct Period {
  std::uint64_t sent = 0;
  std::uint64_t delivered = 0;
  std::uint64_t failed = 0;
  std::uint64_t dropped = 0;
  std::uint64_t round_trips = 0;
  /// Of those.
  Time mean_round_trip{};
};

struct Results {
  /// From time 0 until the last message, or until the scenario's duration if that is later.
  Time duration{};
  Totals totals{};
  /// In the order of their addresses.
  std::vector<FlowResult> flows{};
  /// The pairs beyond `max_flows` together, if there were any.
  std::optional<Totals> other_flows{};
  /// Those that had messages, in rising order.
  std::vector<HopsResult> hops{};
  std::vector<WordSizeResult> word_sizes{};
  /// Each line in its own direction and then back, in the order of the network's lines.
  std::vector<LineResult> lines{};
  /// At most 256, of equal length, from time 0.
  std::vector<Period> periods{};
  Time period_length{};
};

}  // namespace imp::link
