// Reads any capture as a range of records.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "imp/capture/tally.hpp"
#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"
#include "imp/codec/word_file.hpp"
#include "imp/codec/word_layout.hpp"
#include "imp/message/decode.hpp"
#include "imp/message/record.hpp"

namespace imp::capture {

enum class Format {
  pcap,  ///< Or pcapng.
  impcap,
  simh_log,  ///< The H316's or the KA10's.
  words,
  byte_dump,  ///< From xxd, hexdump, od or tcpdump -X.
  message_list,
};

/// Looks at the start of the input, and consumes nothing. Nothing means that it is no capture,
/// though it may be a word dump. Throws `Error` for a compressed file; a `Reader` unpacks gzip.
std::optional<Format> detect_format(Input& input);

/// What becomes of the modem lines in a pcap or an H316's log.
enum class Lines {
  pass_over,
  check,  ///< A bad checksum is reported, as `std::errc::bad_message`.
  read,   ///< Their messages are records too.
};

struct ReadOptions {
  /// UDP ports known to be an IMP's. Elsewhere the IMP is known by what it sends.
  std::vector<std::uint16_t> imp_ports{};
  /// With this, what is no capture is read as a word dump.
  std::optional<WordSize> word_size{};
  WordFileOptions words{};
  WordLayout layout{};
  /// The KA10 emulator stored the words, which have 36 bits.
  bool is_from_ka10 = false;
  /// A longer message in a dump or a list is refused.
  std::size_t max_bits = max_record_bits;
  DecodeOptions decode{};
  Lines lines = Lines::pass_over;
  /// For a pcap from a pipe: how long, in real time, records wait for a link to show which end is
  /// the IMP. They are given up only while the pipe is empty, so a file always reads the same.
  std::optional<std::chrono::milliseconds> max_wait{};
};

class RecordSource;

/// `for (const Record& record : Reader("trace.pcap"))`. Messages come in the order in which they
/// end. A damaged one is reported as an error and then yielded, marked. One that is only cut by the
/// capture's start or end is reported as a note.
///
/// A fault of a whole link is reported once, with `Diagnostic::channel` set and one of these codes:
/// - `std::errc::protocol_error`: an end of a host link sends what is not SIMH's format, or a log
///   says so;
/// - `std::errc::not_connected`: a log says that the H316 has detached a host's port;
/// - `std::errc::network_down`, a warning: the same for a modem line.
class Reader {
 public:
  /// `input` must outlive the reader. Both throw `Error` if the format is unknown.
  explicit Reader(Input& input, const ReadOptions& options = {}, Reporter report = throw_errors);
  explicit Reader(const std::string& path, const ReadOptions& options = {},
                  Reporter report = throw_errors);
  Reader(Reader&& other) noexcept;
  Reader& operator=(Reader&& other) noexcept;
  ~Reader();

  /// False at a clean end. Throws `Error`, after all that came before, where the input is cut
  /// off or unreadable.
  bool next(Record& record);
  /// The same, with what a `Decoder` makes of it. Where a reading option would make more sense of
  /// the input, a warning names it.
  bool next(Record& record, Decoded& decoded);

  [[nodiscard]] Format format() const noexcept { return format_; }
  /// False where the format is the last resort, since the input's start showed none.
  [[nodiscard]] bool is_recognized() const noexcept { return is_recognized_; }
  /// Of the latest message: its number, from 1, where refused ones count too; and its place.
  [[nodiscard]] std::uint64_t number() const noexcept;
  [[nodiscard]] const Position& where() const noexcept;
  /// What was no record, so far.
  [[nodiscard]] const Tally& passed_over() const noexcept;

  class Iterator {
   public:
    using value_type = Record;
    using difference_type = std::ptrdiff_t;

    explicit Iterator(Reader& reader) : reader_(&reader) { ++*this; }
    const Record& operator*() const noexcept { return record_; }
    Iterator& operator++() {
      if (reader_ != nullptr && !reader_->next(record_)) reader_ = nullptr;
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t /*end*/) const noexcept { return reader_ == nullptr; }

   private:
    Reader* reader_;
    Record record_;
  };

  Iterator begin() { return Iterator(*this); }
  static std::default_sentinel_t end() noexcept { return {}; }

 private:
  void open(Input& packed, const ReadOptions& options);
  bool read(Record& record);
  void decode(Record& record, Decoded& decoded);
  void report_damage(const Record& record);
  void report_leader_padding(const Record& record, const Decoded& decoded);

  std::unique_ptr<Input> own_input_;
  std::unique_ptr<Input> unpacked_;
  std::unique_ptr<RecordSource> source_;
  Reporter report_;
  Decoder decoder_;
  Format format_ = Format::pcap;
  bool is_recognized_ = false;
  bool has_told_word_count_ = false;
  std::uint64_t message_count_ = 0;
};

}  // namespace imp::capture
