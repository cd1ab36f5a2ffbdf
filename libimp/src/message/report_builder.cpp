// Builds the text of the status and throughput reports that an IMP sends.
#include <algorithm>
#include <span>

#include "report_layout.hpp"

namespace imp::report {
namespace {

using namespace layout;

/// Appends 16-bit words to a text, and keeps their sum.
class WordWriter {
 public:
  void operator()(unsigned word) {
    text_.append_word(word, 16);
    sum_ += word;
  }
  void operator()(std::span<const std::uint16_t> words) {
    for (const std::uint16_t word : words) (*this)(word);
  }
  /// Appends the checksum, which makes all the words sum to 0, and returns the text.
  BitString finish() {
    (*this)(-sum_ & 0xffff);
    return std::move(text_);
  }

 private:
  BitString text_;
  unsigned sum_ = 0;
};

}  // namespace

BitString build(const Status& status) {
  WordWriter put;
  put(status_code);
  unsigned switches = status.switches & 07777;
  for (std::size_t host = 0; host < host_count; ++host) {
    if (status.hosts_up[host]) switches |= 0100000U >> host;
  }
  put(switches);
  visit_plain_fields(status, put);
  unsigned speed_codes = 0;
  for (const LineStatus& line : status.lines) {
    put(line.routing_sent);
    put((line.is_up ? 0 : 0100000) | (line.is_looped ? 040000 : 0) | (line.neighbour & 63) << 8 |
        line.routing_missed);
    const auto* speed =
        std::lower_bound(speeds.begin(), speeds.end() - 1, line.kilobits_per_second);
    speed_codes = speed_codes << 2 | static_cast<unsigned>(speed - speeds.begin());
  }
  put(speed_codes << 6);
  put(status.trap_information);
  return put.finish();
}

BitString build(const Throughput& throughput) {
  WordWriter put;
  put(throughput_code);
  for (const LineCounts& line : throughput.lines) {
    put(line.packets);
    put(line.words);
  }
  for (const HostCounts& host : throughput.hosts) {
    for (const HostCount& count : host_counts) put(host.*count.member);
  }
  return put.finish();
}

}  // namespace imp::report
