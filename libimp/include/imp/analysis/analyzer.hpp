/// @file
/// Turns a capture's records into messages, connections and findings.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>

#include "imp/analysis/connection.hpp"
#include "imp/analysis/correlator.hpp"
#include "imp/analysis/finding.hpp"
#include "imp/message/report.hpp"

namespace imp::analysis {

/// The functions that an `Analyzer` calls with its results. Each may be left empty.
///
/// They are called from within `Analyzer::add` and `Analyzer::finish`, often long after the record
/// concerned was added. Their arguments last only for the call.
struct Observer {
  /// Gets each message with text once, when it is known what became of it, in the order in which
  /// the messages were first seen.
  std::function<void(const Passage&)> on_passage{};
  /// Gets the next piece of a connection's data, with the connection as far as it is known by then.
  std::function<void(const Connection&, const Piece&)> on_data{};
  /// Gets each connection once it has ended, or the capture has. They come in the order of their
  /// numbers, unless more than `max_open_connections` ended ones wait for an older one.
  std::function<void(const Connection&)> on_connection{};
  /// Gets a message that carried the connection's data, or a command about it. It may get the same
  /// connection and message more than once.
  std::function<void(const Connection&, const Passage&)> on_mention{};
};

/// The most entries that `Summary::rfnm_times` has: one for each sender and link.
inline constexpr std::size_t max_timed_links = 4096;

/// Counts and times for a whole capture. It is complete after `Analyzer::finish`.
struct Summary {
  /// How long some messages waited for their RFNMs, from their end on the sender's host link.
  struct RfnmTimes {
    /// How many messages were timed.
    std::uint64_t count = 0;
    /// The shortest wait.
    Time least = Time::max();
    /// The longest wait.
    Time most{};
    /// The sum of the waits, in seconds.
    std::chrono::duration<double> total{};
  };

  /// The records that are messages, of any type. One that two host links show counts twice.
  std::uint64_t messages = 0;
  /// The messages with text, each counted once.
  std::uint64_t passages = 0;
  /// The messages with text that were answered with an RFNM.
  std::uint64_t rfnms = 0;
  /// The messages with text that were answered with any other reply.
  std::uint64_t failures = 0;
  /// The NCP connections, which is also the highest `Connection::number`.
  std::uint64_t connections = 0;
  /// The bounds of the bins of `lengths`, in bits. A text goes into the first bin whose bound is
  /// above its length, or else into the last.
  static constexpr std::array<std::size_t, 12> length_limits{
      1, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, max_record_bits};
  /// A histogram of the texts' lengths, with the bins of `length_limits`.
  std::array<std::uint64_t, length_limits.size()> lengths{};
  /// The waits for RFNMs, by the sender and the link in the leader.
  std::map<std::pair<HostId, std::uint8_t>, RfnmTimes> rfnm_times{};
  /// The RFNMs that are not in `rfnm_times`, since that had `max_timed_links` entries already.
  std::uint64_t untimed = 0;

  /// What an IMP last reported about itself.
  struct ImpState {
    /// The message that carried its latest status report.
    Sighting when;
    /// The content of its latest status report.
    report::Status status;
    /// The IMP has since stopped reporting.
    bool is_silent = false;
  };
  /// The IMPs whose status reports the capture shows, by their numbers.
  std::map<std::uint16_t, ImpState> imps{};
};

/// Follows the messages and NCP connections in a capture, and finds what went wrong.
///
/// Give it each record in order, and then call `finish`. It does no I/O, and its memory is bounded
/// however long the capture is. docs/analysis.md describes the results.
///
/// ```cpp
/// using namespace imp::analysis;
/// Analyzer analyzer({.on_connection = [](const Connection& connection) {
///   std::cout << connection.number << ": " << connection.bits << " bits\n";
/// }});
/// imp::capture::Reader reader("trace.pcap", {},
///                             [&](const imp::Diagnostic& said) { analyzer.add(said); });
/// imp::Record record;
/// imp::Decoded decoded;
/// while (reader.next(record, decoded)) analyzer.add(reader.number(), record, decoded);
/// analyzer.finish();
/// for (const Finding& finding : analyzer.findings().sorted()) {
///   std::cout << finding.advice.cause << '\n';
/// }
/// ```
class Analyzer {
 public:
  /// Starts an empty analysis. `era` must be the one that the records are decoded with.
  explicit Analyzer(Observer observer = {}, Era era = Era::of_1973);
  /// Takes over the analysis of `other`, which may then only be assigned to or destroyed.
  Analyzer(Analyzer&& other) noexcept;
  /// Drops this analysis, and takes over that of `other`, which may then only be assigned to or
  /// destroyed.
  Analyzer& operator=(Analyzer&& other) noexcept;
  /// Drops the analysis. It does not call `finish`.
  ~Analyzer();

  /// Takes the capture's next record, and copies what it needs. `number` counts the messages from
  /// 1, and must rise; it is ignored for a change of a ready line. Throws `Error` (`too_long`) if
  /// the record's host link is one more than `max_channels`.
  void add(std::uint64_t number, const Record& record, const Decoded& decoded);
  /// Takes something that the capture's reader reported. Pass on all of them: gaps, and faults such
  /// as `Kind::not_simh`, show in no record.
  void add(const Diagnostic& diagnostic);
  /// Says that the capture lost something on this host link at about this point, so that what the
  /// loss explains is no fault.
  void add_gap(const std::string& channel);
  /// Ends the capture, and gives the observer all that is still held. Call it once, after the last
  /// record: many findings are known only then.
  void finish();

  /// The capture's host links and their addresses. State the addresses that you know here, before
  /// adding records.
  Hosts& hosts() noexcept;
  /// The faults found so far. A caller may add its own.
  Findings& findings() noexcept;
  /// The counts and times so far.
  [[nodiscard]] const Summary& summary() const noexcept;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace imp::analysis
