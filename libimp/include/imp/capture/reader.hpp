/// @file
/// Reads a capture, in any format that the library knows, as a range of records. docs/captures.md
/// describes the formats.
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

/// The kinds of input that a `Reader` takes.
enum class Format {
  pcap,          ///< A pcap or pcapng file of the UDP datagrams between emulators.
  impcap,        ///< The library's own format.
  simh_log,      ///< A debug log of SIMH's H316 (the IMP) or KA10 (a PDP-10).
  words,         ///< A dump of a host's words. It needs `ReadOptions::word_size`.
  byte_dump,     ///< What xxd, hexdump, od or tcpdump -X printed.
  message_list,  ///< One message a line, in hex or in bits.
};

/// Tells the format from the start of the input, and consumes nothing. The result is nothing if no
/// format shows, as for a dump of words. Throws `Error` (`unknown_format`) for a compressed file,
/// even for gzip, which a `Reader` unpacks.
std::optional<Format> detect_format(Input& input);

/// What a `Reader` does with the modem lines between IMPs, in a pcap or an H316's log.
enum class Lines {
  /// It ignores them.
  pass_over,
  /// It checks their packets, and reports a bad checksum as `std::errc::bad_message`.
  check,
  /// It checks their packets, and also joins them into records that have `Record::line` set.
  read,
};

/// What a `Reader` should know that the input does not say. The defaults suit any pcap, log or
/// `.impcap`.
struct ReadOptions {
  /// For a pcap: the UDP ports that are known to be an IMP's. On other ports, the reader tells
  /// which end is the IMP by what each sends.
  std::vector<std::uint16_t> imp_ports{};
  /// The host's word size. If it is set, input in no other format is read as a dump of such words,
  /// and the bytes of a hex dump are taken as such words too.
  std::optional<WordSize> word_size{};
  /// How a dump of words is written.
  WordFileOptions words{};
  /// How the host laid each message out in its words. It must suit `word_size`.
  WordLayout layout{};
  /// Whether the KA10 emulator stored the words; see `HostWords::has_surplus_bit`. `word_size` must
  /// then be 36.
  bool is_from_ka10 = false;
  /// The longest message, in bits, to take from a dump or a list. A longer one is reported and
  /// passed over.
  std::size_t max_bits = max_record_bits;
  /// How the reader decodes the records.
  DecodeOptions decode{};
  /// What to do with modem lines.
  Lines lines = Lines::pass_over;
  /// For a pcap from a pipe: how long, in real time, records may be held back until their host link
  /// shows which end is the IMP. After that they come with an unknown direction. The time runs out
  /// only while the pipe is empty, so a file always reads the same. By default there is no time
  /// limit.
  std::optional<std::chrono::milliseconds> max_wait{};
};

class RecordSource;

/// Reads the records of a capture. It tells the format from the content, and unpacks gzip.
///
/// ```cpp
/// for (const imp::Record& record : imp::capture::Reader("trace.pcap")) {
///   if (record.is_message()) std::cout << imp::to_hex(record.bits) << '\n';
/// }
/// ```
///
/// Messages come in the order in which they end. A damaged one is reported as an error, and then
/// yielded with its `Record::damage` set. The default `Reporter` throws at the first error, so give
/// one of your own to read on. A message that is only cut by the capture's start or end is reported
/// as a note.
///
/// A fault of a whole host link or line is reported once, with `Diagnostic::channel` set and one of
/// these codes:
/// - `std::errc::protocol_error`: an end of a host link sends what is not SIMH's format, or a log
///   says so.
/// - `std::errc::not_connected`: a log says that the H316 has detached a host's port.
/// - `std::errc::network_down`, a warning: a log says that the H316 has detached a modem line.
class Reader {
 public:
  /// Reads `input`, which must outlive the reader. Throws `Error` if it is empty or is compressed
  /// with anything but gzip (`unknown_format`), or if the options do not suit their word size
  /// (`bad_word_size`). Input in no known format makes `next` throw.
  explicit Reader(Input& input, const ReadOptions& options = {}, Reporter report = throw_errors);

  /// Opens and reads the file at `path`. Throws `Error` if it cannot be opened, and in the cases in
  /// which the constructor from an `Input` does.
  explicit Reader(const std::string& path, const ReadOptions& options = {},
                  Reporter report = throw_errors);

  /// Takes over the reading from `other`, which may then only be assigned to or destroyed.
  Reader(Reader&& other) noexcept;

  /// Closes this reader and takes over from `other`, which may then only be assigned to or
  /// destroyed.
  Reader& operator=(Reader&& other) noexcept;
  ~Reader();

  /// Reads the next record, and returns false at a clean end. Where the input is cut off or
  /// unreadable it throws `Error`, after it has yielded all that came before.
  bool next(Record& record);

  /// Reads the next record, and decodes it as a `Decoder` would; `decoded` views `record`. It
  /// returns false at a clean end, and throws `Error` where the input is cut off or unreadable. If
  /// other `ReadOptions` would make more sense of the input, a warning says so.
  bool next(Record& record, Decoded& decoded);

  /// The format in which the input is being read.
  [[nodiscard]] Format format() const noexcept { return format_; }

  /// Whether the start of the input showed its format. If not, `format()` is the last resort:
  /// `words` if the options have a word size, and otherwise `simh_log`.
  [[nodiscard]] bool is_recognized() const noexcept { return is_recognized_; }

  /// The number of the latest message, from 1. Messages that were refused count too, and changes of
  /// a ready line do not.
  [[nodiscard]] std::uint64_t number() const noexcept;

  /// Where in the input the latest record was.
  [[nodiscard]] const Position& where() const noexcept;

  /// Counts of what the input has held so far that was no record, such as other network traffic.
  [[nodiscard]] const Tally& passed_over() const noexcept;

  /// Lets a range-based `for` go through the records, once. Advancing it calls `Reader::next`, and
  /// so may throw.
  class Iterator {
   public:
    using value_type = Record;               ///< What the iterator yields.
    using difference_type = std::ptrdiff_t;  ///< Required of every iterator.

    /// Reads the next record of `reader`, which must outlive the iterator.
    explicit Iterator(Reader& reader) : reader_(&reader) { ++*this; }

    /// The current record, which the next increment overwrites.
    const Record& operator*() const noexcept { return record_; }

    /// Reads the next record.
    Iterator& operator++() {
      if (reader_ != nullptr && !reader_->next(record_)) reader_ = nullptr;
      return *this;
    }

    /// Reads the next record. The one before is not kept, so nothing is returned.
    void operator++(int) { ++*this; }

    /// Whether the records have run out.
    bool operator==(std::default_sentinel_t /*end*/) const noexcept { return reader_ == nullptr; }

   private:
    Reader* reader_;
    Record record_;
  };

  /// Reads the next record, and returns an iterator that holds it. It does not go back to the
  /// start.
  Iterator begin() { return Iterator(*this); }

  /// What an iterator equals once the records have run out.
  static std::default_sentinel_t end() noexcept { return {}; }

 private:
  void open(Input& packed, const ReadOptions& options);
  bool read(Record& record);
  void decode(Record& record, Decoded& decoded);
  void report_damage(const Record& record);
  void report_leader_padding(const Record& record, const Decoded& decoded);

  std::unique_ptr<Input> own_input_;  ///< The file, if the reader opened it.
  std::unique_ptr<Input> unpacked_;   ///< What gzip held, if the input is that.
  std::unique_ptr<RecordSource> source_;
  Reporter report_;
  Decoder decoder_;
  Format format_ = Format::pcap;
  bool is_recognized_ = false;
  bool has_told_word_count_ = false;
  std::uint64_t message_count_ = 0;
};

}  // namespace imp::capture
