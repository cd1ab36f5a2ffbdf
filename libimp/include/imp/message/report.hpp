/// @file
/// Parses and builds the reports that an IMP sends about itself. docs/reports.md has their layouts.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include "imp/codec/bits.hpp"
#include "imp/message/decode.hpp"

/// The reports of the 1973 IMP program: its status and traffic, for the Network Control Center, and
/// its measurements.
///
/// They are regular messages from the IMP's fake hosts. In the arrays here, element 0 is host 0 but
/// line 1, since an IMP numbers its lines from 1.
namespace imp::report {

/// How many real hosts an IMP reports on.
inline constexpr std::size_t host_count = 4;

/// How many modem lines an IMP reports on.
inline constexpr std::size_t line_count = 5;

/// How many IMPs its tables have room for, numbered from 0.
inline constexpr std::size_t imp_count = 64;

/// The fake host that sends a `Trace`.
inline constexpr std::uint8_t trace_host = 254;

/// The fake host that sends every report but a `Trace`.
inline constexpr std::uint8_t statistics_host = 255;

/// The value that stands, in a `Throughput` report, for a count that did not fit in 15 bits.
inline constexpr std::uint16_t overflow = 0100000;

/// The state of one modem line, in a `Status` report.
struct LineStatus {
  bool is_up = false;                 ///< Whether the IMP holds the line to be working.
  bool is_looped = false;             ///< Whether the line leads back to this same IMP.
  std::uint8_t neighbour = 0;         ///< The number of the IMP at the other end.
  std::uint8_t routing_sent = 0;      ///< Routing messages sent on it, up to 255.
  std::uint8_t routing_missed = 0;    ///< Routing messages that failed to arrive on it.
  unsigned kilobits_per_second = 50;  ///< Its speed, as one of 5, 10, 50 and 250.
};

/// The status report, which an IMP sends every 52.4 seconds, and also when a host or a switch
/// changes or the program traps.
struct Status {
  /// Whether each real host is up.
  std::array<bool, host_count> hosts_up{};
  /// Twelve flags, for the front panel's switches and the measurements that are on. `switch_names`
  /// names them.
  std::uint16_t switches = 0;
  /// Why the IMP last restarted, in three octal digits: a request to reload, a request to restart,
  /// and the cause (1 restart, 2 reload, 3 watchdog timer, 4 power failure).
  std::uint16_t restart = 0;
  /// The program counter and the A and X registers at the last trap, which is a failed check in the
  /// program.
  std::array<std::uint16_t, 3> trap{};
  /// How many packet buffers are free, in store-and-forward, in reassembly, and allocated.
  std::array<std::uint16_t, 4> buffers{};
  /// The version of the IMP program, usually written in octal.
  std::uint16_t version = 03050;
  /// The state of each modem line.
  std::array<LineStatus, line_count> lines{};
  /// The program's word HOST34, which says whether third and fourth hosts take the place of modem
  /// lines.
  std::uint16_t host_configuration = 0;
  /// The version of the terminal software in a TIP, an IMP that also serves terminals.
  std::uint16_t tip_version = 0;
  /// The host interface that is under test (all ones for none), and the test messages sent and
  /// received on it.
  std::array<std::uint16_t, 3> interface_test{0177777};
  /// Three more words that the program's listing calls trap information: a program counter, A and
  /// X.
  std::array<std::uint16_t, 3> trap_information{};
};

/// The names of the bits of `Status::switches`, from 04000 down to 1. An unused bit has an empty
/// name.
inline constexpr std::array<std::string_view, 12> switch_names{
    "vdh_up", "generator", "statistics", "snapshots", "trace",   "protection_off",
    "",       "override",  "sense_1",    "sense_2",   "sense_3", "sense_4"};

/// The regular messages of one host, in a `Throughput` report. "Net" traffic is with hosts on other
/// IMPs, and "local" traffic is with hosts on the same IMP.
struct HostCounts {
  /// Messages that it sent to other IMPs.
  std::uint16_t messages_to_net = 0;
  /// Messages that it received from other IMPs.
  std::uint16_t messages_from_net = 0;
  /// Packets that it sent to other IMPs.
  std::uint16_t packets_to_net = 0;
  /// Packets that it received from other IMPs.
  std::uint16_t packets_from_net = 0;
  /// Messages that it sent within this IMP.
  std::uint16_t local_messages_sent = 0;
  /// Messages that it received within this IMP.
  std::uint16_t local_messages_received = 0;
  /// Packets that it sent within this IMP.
  std::uint16_t local_packets_sent = 0;
  /// Packets that it received within this IMP.
  std::uint16_t local_packets_received = 0;
  /// 16-bit words of text and padding that it sent.
  std::uint16_t words_to_imp = 0;
  /// 16-bit words of text and padding that it received. The 1973 program has a bug that makes this
  /// meaningless.
  std::uint16_t words_from_imp = 0;
};

/// Describes one member of `HostCounts`, so that code can loop over them.
struct HostCount {
  std::string_view name;              ///< The member's name.
  std::uint16_t HostCounts::*member;  ///< The member itself.
};

/// Every member of `HostCounts`, in the order in which a report has them.
inline constexpr std::array<HostCount, 10> host_counts{{
    {"messages_to_net", &HostCounts::messages_to_net},
    {"messages_from_net", &HostCounts::messages_from_net},
    {"packets_to_net", &HostCounts::packets_to_net},
    {"packets_from_net", &HostCounts::packets_from_net},
    {"local_messages_sent", &HostCounts::local_messages_sent},
    {"local_messages_received", &HostCounts::local_messages_received},
    {"local_packets_sent", &HostCounts::local_packets_sent},
    {"local_packets_received", &HostCounts::local_packets_received},
    {"words_to_imp", &HostCounts::words_to_imp},
    {"words_from_imp", &HostCounts::words_from_imp},
}};

/// What an IMP sent on one modem line, in a `Throughput` report. Routing and null packets are not
/// counted.
struct LineCounts {
  std::uint16_t packets = 0;  ///< Packets that the neighbour acknowledged.
  std::uint16_t words = 0;    ///< Their 16-bit words, with headers and checksums.
};

/// The throughput report: the traffic since the last one. A count may be `overflow`.
struct Throughput {
  std::array<LineCounts, line_count> lines{};  ///< The traffic of each modem line.
  std::array<HostCounts, host_count> hosts{};  ///< The traffic of each real host.
};

/// One packet's passage through an IMP, in a `Trace`.
struct TracedPacket {
  /// When it arrived, was routed, was sent on, and was acknowledged, on a clock that counts 100
  /// microseconds.
  std::array<std::uint16_t, 4> times{};
  /// The host that sent its message.
  HostAddress source{};
  /// The host that its message is for.
  HostAddress destination{};
  /// The link number of its message.
  std::uint8_t link = 0;
  /// Words 1 to 4 of the packet, from which `source`, `destination` and `link` were read.
  std::array<std::uint16_t, 4> header{};
  /// The IMP's word for the output queue that it was put on.
  std::uint16_t queue = 0;
  /// Its length in 16-bit words.
  std::uint16_t words = 0;
};

/// The trace report, on packets that passed through the IMP with `Leader::trace` set.
struct Trace {
  bool has_overflowed = false;          ///< Whether the IMP had no room to record some packets.
  std::vector<TracedPacket> packets{};  ///< The packets that it did record.
};

/// An IMP's route to one other IMP, in a `Snapshot`.
struct Route {
  /// Whether there is a route at all.
  bool is_reachable = false;
  /// The line that packets take, from 1; 0 for the IMP itself.
  std::uint16_t line = 0;
  /// How many lines the shortest path crosses.
  std::uint8_t hops = 0;
  /// The estimated delay, in the routing algorithm's own units.
  std::uint16_t delay = 0;
};

/// The snapshot report: an IMP's queues and routes at one moment.
struct Snapshot {
  /// The IMP's own clock, in ticks of 25.6 ms.
  std::uint16_t time = 0;
  /// The length of the ordinary queue to each host: the four real ones, and then the four fake
  /// ones.
  std::array<std::uint16_t, 8> queues{};
  /// The length of the priority queue to each host: the four real ones, and then the four fake
  /// ones.
  std::array<std::uint16_t, 8> priority_queues{};
  /// How many packet buffers are free, in store-and-forward, in reassembly, and allocated.
  std::array<std::uint16_t, 4> buffers{};
  /// The route to each IMP, by its number.
  std::array<Route, imp_count> routes{};
};

/// A histogram of the lengths of messages in one direction, in a `Cumulative` report.
struct Lengths {
  /// How many messages had 2, 3, and so on up to 8 packets.
  std::array<std::uint16_t, 7> by_packets{};
  /// How many last packets had 0-1, 2-3, 4-7, 8-15, 16-31 and 32-63 words.
  std::array<std::uint16_t, 6> by_words{};
  /// The total of 16-bit words.
  std::uint16_t words = 0;
};

/// The statistics report: what an IMP has counted since the last one.
struct Cumulative {
  /// One count for each modem line.
  using ByLine = std::array<std::uint16_t, line_count>;

  /// The clock that all IMPs keep in step, in ticks of 25.6 ms.
  std::uint16_t time = 0;
  /// The lengths of the messages from its hosts.
  Lengths to_imp{};
  /// The lengths of the messages to its hosts.
  Lengths to_host{};
  /// Messages of any type from each host: the four real ones, and then the four fake ones.
  std::array<std::uint16_t, 8> messages_from_host{};
  /// Control messages, such as RFNMs, to each host: the four real ones, and then the four fake
  /// ones.
  std::array<std::uint16_t, 8> control_to_host{};
  /// The total time of the round trips to each IMP, by its number, in units of 0.8 ms.
  std::array<std::uint16_t, imp_count> round_trip_sums{};
  /// How many round trips to each IMP are in `round_trip_sums`.
  std::array<std::uint16_t, imp_count> round_trips{};
  /// "Hello" messages sent, which test whether the line is alive.
  ByLine hellos_sent{};
  /// Words of data sent on the line.
  ByLine words_sent{};
  /// Packets received on the line.
  ByLine inputs{};
  /// Packets received on the line with a bad checksum.
  ByLine checksum_errors{};
  /// "I heard you" answers received on the line.
  ByLine heard_yous{};
  /// Packets from the line that were lost for want of a buffer.
  ByLine inputs_lost{};
  /// For each line, a histogram of the lengths of the packets sent, in six classes.
  std::array<std::array<std::uint16_t, 6>, line_count> packet_lengths{};
};

/// A report of any kind, from `parse`.
///
/// ```cpp
/// if (const auto report = imp::report::parse(record, decoded)) {
///   if (const auto* status = std::get_if<imp::report::Status>(&report->content)) {
///     std::cout << status->buffers[0] << " free buffers\n";
///   }
/// }
/// ```
struct Report {
  /// The report's fields.
  std::variant<Status, Throughput, Trace, Snapshot, Cumulative> content;
  /// Whether the checksum is right. It is set only for `Status` and `Throughput`, since the others
  /// have none.
  std::optional<bool> has_good_checksum{};

  /// The name of the kind in `content`: "status", "throughput", "trace", "snapshot", or
  /// "statistics" for `Cumulative`.
  [[nodiscard]] std::string_view kind() const noexcept;
};

/// Reads a message as a report; `decoded` must be what `record` gave. The result is nothing unless
/// `trace_host` or `statistics_host` sent the message, it is undamaged, and its first word and its
/// length are those of a report.
std::optional<Report> parse(const Record& record, const Decoded& decoded);

/// Makes the text of a status report, with its checksum and without padding.
BitString build(const Status& status);

/// Makes the text of a throughput report, with its checksum and without padding.
BitString build(const Throughput& throughput);

}  // namespace imp::report
