// What `Reader` reads from: one kind for each format.
#pragma once

#include <memory>

#include "imp/capture/reader.hpp"
#include "imp/codec/message_file.hpp"

namespace imp::capture {

/// Gives the records of one input, in order.
class RecordSource {
 public:
  virtual ~RecordSource() = default;

  /// Reads the next record; false at the end. Throws `Error` for a fault that ends the input.
  virtual bool next(Record& record) = 0;
  /// Is shown how the latest record was decoded, while `wants_review` is set, so that it can
  /// suggest a better way to read the input.
  virtual void review(const Record& /*record*/, const Decoded& /*decoded*/) {}

  /// Where the latest record is in the input.
  Position where;
  /// How many messages were reported as bad and left out. They still take up a number.
  std::uint64_t refused = 0;
  Tally passed_over;
  bool wants_review = false;
};

using Source = std::unique_ptr<RecordSource>;

Source open_pcap(Input& input, const ReadOptions& options, Reporter report);
Source open_impcap(Input& input);
Source open_debug_log(Input& input, Lines lines, Reporter report);
Source open_word_dump(Input& input, const ReadOptions& options, const Reporter& report);
Source open_byte_dump(Input& input, const ReadOptions& options, Reporter report);
Source open_message_list(Input& input, MessageFormat format, const ReadOptions& options,
                         const Reporter& report);

}  // namespace imp::capture
