// Reads what xxd, hexdump, od and tcpdump -X print. Each dump is a network packet, if the first
// looks like one, and otherwise a message.
#include "imp/codec/byte_dump.hpp"

#include <utility>

#include "logs/clock_reader.hpp"
#include "pasted_source.hpp"
#include "pcap/frame_source.hpp"
#include "pcap/packet.hpp"

namespace imp::capture {
namespace {

/// The dumps of a text, in order. It reads ahead to the first that has its start, or else to the
/// second, since that shows whether they are packets.
class DumpQueue {
 public:
  DumpQueue(Input& input, std::size_t max_bits, const Reporter& report)
      : reader_(read_byte_dumps(input, max_bits, report)) {
    while (ahead_.size() < 2 && (ahead_.empty() || !ahead_.back().has_start) &&
           reader_->next(dump_)) {
      ahead_.push_back(std::move(dump_));
    }
  }

  [[nodiscard]] bool holds_packets() const {
    return !ahead_.empty() &&
           (guess_link_type(ahead_.back().bytes) || ClockReader().read(ahead_.back().title));
  }
  [[nodiscard]] std::size_t other_lines() const noexcept { return reader_->other_lines(); }

  /// The next dump, which is valid until the next call; null at the end.
  ByteDump* next() {
    if (ahead_.empty()) return reader_->next(dump_) ? &dump_ : nullptr;
    dump_ = std::move(ahead_.front());
    ahead_.pop_front();
    return &dump_;
  }

 private:
  std::unique_ptr<ByteDumpReader> reader_;
  std::deque<ByteDump> ahead_;
  ByteDump dump_;
};

/// Offers each dump as a captured frame.
class DumpedPackets final : public FrameSource {
 public:
  explicit DumpedPackets(DumpQueue dumps) : dumps_(std::move(dumps)) {}

  bool next(Frame& frame) override {
    const ByteDump* dump = dumps_.next();
    if (dump == nullptr) return false;
    frame = {.time = clock_.read(dump->title),
             .place = dump->where.line,
             .link_type = guess_link_type(dump->bytes).value_or(no_link_type),
             .bytes = dump->bytes,
             .is_snapped = true};
    return true;
  }

  [[nodiscard]] Position position_of(std::uint64_t place) const override {
    return {.line = static_cast<std::size_t>(place)};
  }

 private:
  DumpQueue dumps_;
  ClockReader clock_;
};

/// Offers each dump as a message.
class DumpedMessages final : public PastedSource {
 public:
  DumpedMessages(DumpQueue dumps, const ReadOptions& options, const Reporter& report)
      : PastedSource(options, report), dumps_(std::move(dumps)) {}

 private:
  std::size_t read(Record& record) override {
    ByteDump* dump = dumps_.next();
    if (const std::size_t count = dumps_.other_lines(); count != other_lines_) {
      tally(passed_over, "lines that are no part of a dump",
            count - std::exchange(other_lines_, count));
    }
    if (dump == nullptr) return 0;
    where = dump->where;
    record.channel = "bytes";
    if (dump->unit_bytes != 1) order_bytes(*dump);
    if (options_.word_size) {
      read_as_words(record, BitView(dump->bytes));
    } else {
      record.bits.assign(BitView(dump->bytes));
    }
    return dump->number;
  }

  /// Deals with a dump that shows numbers of several bytes, which were stored low byte first. If
  /// they have the host's word size they are its words, and are turned high byte first. Any others
  /// are only how od shows a file.
  void order_bytes(ByteDump& dump) {
    const std::size_t unit = dump.unit_bytes;
    if (options_.word_size == WordSize(dump.unit_bytes * 8)) {
      dump.bytes.resize((dump.bytes.size() + unit - 1) / unit * unit);
      for (auto word = dump.bytes.begin(); word != dump.bytes.end(); word += unit) {
        std::reverse(word, word + unit);
      }
    } else if (dump.number == 1) {
      report_({Severity::note,
               {},
               where,
               "took the numbers as little-endian, as od and hexdump print a file",
               {},
               {{"to take them as a host's words", Setting::word_size, std::to_string(unit * 8)}}});
    }
  }

  /// Cuts the bytes into the host's words. Zeros that only fill the last byte make no word. If the
  /// bytes end inside a word, the count of words is recorded as unknown.
  void read_as_words(Record& record, BitView bits) {
    const WordSize size = *options_.word_size;
    std::vector<Word> words = unpack(size, bits);
    const std::size_t over = bits.bit_count() % size.bits();
    const bool ends_in_fill = over != 0 && over < 8 && words.size() > 1 && words.back() == 0;
    if (ends_in_fill) words.pop_back();
    take_words(record, words);
    if (over == 0 || ends_in_fill) return;
    record.words->count = 0;
    if (options_.layout.is_plain()) record.bits.resize(bits.bit_count());
  }

  DumpQueue dumps_;
  std::size_t other_lines_ = 0;
};

}  // namespace

Source open_byte_dump(Input& input, const ReadOptions& options, Reporter report) {
  DumpQueue dumps(input, std::max(options.words.max_bits, default_max_bits), report);
  if (dumps.holds_packets()) {
    return open_frames(std::make_unique<DumpedPackets>(std::move(dumps)), options,
                       std::move(report));
  }
  return std::make_unique<DumpedMessages>(std::move(dumps), options, report);
}

}  // namespace imp::capture
