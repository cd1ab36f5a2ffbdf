/// @file
/// Joins the records that show one message, and finds its reply.
#pragma once

#include <chrono>
#include <functional>
#include <memory>

#include "imp/analysis/passage.hpp"

namespace imp::analysis {

/// The most records that are held at once, waiting for a reply, for their match on another host
/// link, or behind one that does. One more pushes out the oldest. A capture that is made of several
/// logs may hold eight times as many.
inline constexpr std::size_t max_waiting_messages = 8192;
/// How long a message waits for its reply. An IMP answers even a lost message sooner.
inline constexpr Time reply_timeout = std::chrono::seconds(60);

/// A reply from an IMP that answers no message with text in the capture.
struct StrayReply {
  /// The host that got the reply.
  HostId host;
  /// The reply's place in the capture.
  Sighting where;
  /// The reply itself.
  Leader leader;
  /// For an error in a leader (type 1), the host's message just before, which is the likely cause.
  std::optional<Sighting> suspect{};
  /// The capture has shown the host link for so long that it would have the message, had there been
  /// one.
  bool is_surplus = false;
};

/// Turns a capture's records into one `Passage` for each message with text.
///
/// One message may make several records: on its sender's host link, on a modem line, and on its
/// receiver's host link. The correlator joins them, finds the IMP's reply, and infers the addresses
/// that this needs. It follows no connections and makes no findings; `Analyzer` does all of that
/// too. It does no I/O.
///
/// ```cpp
/// using namespace imp::analysis;
/// Hosts hosts;
/// Correlator correlator(hosts, imp::Era::of_1973, {.on_passage = [&](const Passage& passage) {
///   if (passage.has_failed()) std::cout << "not delivered to " << hosts.name(passage.to) << '\n';
/// }});
/// imp::capture::Reader reader("trace.pcap");
/// imp::Record record;
/// imp::Decoded decoded;
/// while (reader.next(record, decoded)) correlator.add(reader.number(), record, decoded);
/// correlator.finish();
/// ```
class Correlator {
 public:
  /// The functions that a `Correlator` calls from within `add` and `finish`. Each may be left
  /// empty, and its argument lasts only for the call.
  struct Observer {
    /// Gets each message with text once, when it is known what became of it, in the order in which
    /// the messages were first seen.
    std::function<void(const Passage&)> on_passage{};
    /// Gets each reply that answers no such message, as soon as it is added.
    std::function<void(const StrayReply&)> on_stray_reply{};
  };

  /// Starts with no records. It adds the host links and the addresses that it infers to `hosts`,
  /// which must outlive it. `era` must be the one that the records are decoded with.
  Correlator(Hosts& hosts, Era era, Observer observer);
  /// Drops the records that are still held. It does not call `finish`.
  ~Correlator();

  /// Takes the capture's next record, and copies what it needs. `number` counts the messages from
  /// 1, and must rise. Throws `Error` (`too_long`) if the record's host link is one more than
  /// `max_channels`.
  void add(std::uint64_t number, const Record& record, const Decoded& decoded);
  /// Ends the capture, and gives the observer the messages that are still held. Call it once.
  void finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace imp::analysis
