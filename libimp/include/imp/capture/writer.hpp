/// @file
/// Writes records as a capture, in `.impcap` or pcap format.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "imp/capture/tally.hpp"
#include "imp/message/record.hpp"

namespace imp::capture {

/// A function that gets a file's bytes, in order; they are valid only during the call. What it has
/// been given after any `Writer::write` is a whole file, so there is nothing to finish.
using Sink = std::function<void(std::string_view)>;

/// Writes records to a `Sink`, in one format. `write_impcap` and `write_pcap` make one.
///
/// ```cpp
/// std::ofstream file("trace.impcap", std::ios::binary);
/// const auto writer = imp::capture::write_impcap([&](std::string_view bytes) { file << bytes; });
/// for (const imp::Record& record : imp::capture::Reader("trace.pcap")) writer->write(record);
/// ```
class Writer {
 public:
  virtual ~Writer() = default;

  /// Writes one record. Throws `Error` (`too_long`) if it is beyond the format's limits, and
  /// whatever the sink throws.
  virtual void write(const Record& record) = 0;

  /// Counts of what the format could not hold of the records so far, such as their word sizes.
  [[nodiscard]] virtual Tally losses() const { return {}; }
};

/// Makes a writer of `.impcap`, which holds every field of a record but `Record::line`. The file's
/// header goes to the sink at once.
std::unique_ptr<Writer> write_impcap(Sink sink);

/// Makes a writer of pcap, whose header goes to the sink at once. That format has no link type for
/// host links, so the records are written as SIMH's datagrams, in UDP over Ethernet.
/// `Writer::losses` tells what does not survive.
std::unique_ptr<Writer> write_pcap(Sink sink);

}  // namespace imp::capture
