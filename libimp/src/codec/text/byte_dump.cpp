// Joins the lines that xxd, hexdump, od and tcpdump print into dumps of bytes, and checks by their
// offsets that no line is missing.
#include "imp/codec/byte_dump.hpp"

#include <charconv>
#include <utility>

#include "digits.hpp"
#include "dump_line.hpp"
#include "word_readers.hpp"

namespace imp {
namespace {

using detail::DumpLine;

constexpr std::size_t max_line_bytes = 1 << 12;
constexpr std::size_t bare_line_bytes = 16;

std::optional<std::uint64_t> value_of(std::string_view offset, int radix) noexcept {
  std::uint64_t value = 0;
  const char* end = offset.data() + offset.size();
  const auto result = std::from_chars(offset.data(), end, value, radix);
  return result.ec == std::errc() && result.ptr == end ? std::optional(value) : std::nullopt;
}

/// Only od, whose offsets have seven digits, counts in octal; xxd -d counts in decimal too.
bool may_count_in(int radix, const DumpLine& line) noexcept {
  const bool is_od = line.offset.size() == 7 && !line.has_colon;
  return radix == 16 || is_od || (radix == 10 && line.has_colon);
}

/// The dump so far, on the assumption that its offsets are in this radix. A dump does not name its
/// radix, so each possible one is followed until an offset contradicts it. Each has its own bytes,
/// because a line of `*` means "repeat the line above up to the next offset".
struct RadixReading {
  int radix;
  std::uint64_t start;
  std::vector<std::uint8_t> bytes{};
};

/// Reads the dumps of a text. Each starts at offset 0, or after the one before has closed.
class ByteDumpParser final : public ByteDumpReader {
 public:
  ByteDumpParser(Input& input, std::size_t max_bits, Reporter report)
      : lines_(input, max_line_bytes), max_bits_(max_bits), report_(std::move(report)) {}

  bool next(ByteDump& dump) override {
    for (Line line; !finished_ && !ended_;) {
      ended_ = !lines_.next(line);
      if (ended_) {
        finish(false);
      } else {
        read_line(line);
      }
    }
    if (!finished_) return false;
    dump = *std::exchange(finished_, std::nullopt);
    return true;
  }

  [[nodiscard]] std::size_t other_lines() const noexcept override { return other_lines_; }

 private:
  void read_line(const Line& text) {
    const std::string_view trimmed = detail::trim(text.text);
    if (trimmed.empty()) return;
    where_ = {.line = text.number};
    if (trimmed == "*" && is_open_) {
      repeats_ = true;
      if (first_.offset.empty()) {
        refuse(Errc::bad_syntax,
               "without offsets, nothing tells how many lines this stands for; use od -v");
      }
    } else if (const auto line = detail::parse_dump_line(text.text)) {
      if (line->is_at_start()) finish(false);
      if (!line->bytes.empty() || !line->bad_group.empty() || is_open_) take(*line);
    } else if (const auto bare = detail::parse_bare_dump_line(text.text)) {
      take(*bare);
      if (bare->bytes.size() < bare_line_bytes) finish(true);
    } else {
      ++other_lines_;
      if (!detail::is_space(text.text.front())) title_ = trimmed;
    }
  }

  void take(const DumpLine& line) {
    if (!is_open_) begin(line);
    if (!line.bad_group.empty()) {
      refuse(Errc::bad_syntax, line.column == DumpLine::Column::agrees
                                   ? "the groups are little-endian; dump the bytes without xxd's -e"
                                   : excerpt(line.bad_group) +
                                         " is no group of bytes in hex or octal, like the others");
    } else if (!line.offset.empty() && !readings_.empty()) {
      follow_offset(line);
    }
    if (line.bytes.empty() && line.bad_group.empty()) return finish(true);
    if (readings_.empty()) return;
    check_column(line);
    for (RadixReading& reading : readings_) {
      reading.bytes.insert(reading.bytes.end(), line.bytes.begin(), line.bytes.end());
    }
    last_line_bytes_ = line.bytes.size();
    const auto is_too_long = [this](const RadixReading& reading) {
      return reading.bytes.size() > max_bits_ / 8;
    };
    if (drop_readings(is_too_long)) refuse(detail::over_limit(max_bits_));
  }

  void begin(const DumpLine& line) {
    is_open_ = true;
    first_offset_ = line.offset;
    first_ = line;
    first_.offset = first_offset_;
    dump_ = {{},
             line.unit_bytes,
             line.offset.empty() || line.is_at_start(),
             std::exchange(title_, {}),
             ++count_,
             where_};
    for (const int radix : {8, 16, 10}) {
      if (!may_count_in(radix, line)) continue;
      const auto start = line.offset.empty() ? 0 : value_of(line.offset, radix);
      if (start) readings_.push_back({radix, *start});
    }
    if (dump_.has_start) return;
    report_(
        {Severity::warning, Errc::cut_short, where_,
         "the dump starts at offset " + excerpt(line.offset) + ", so its start may be missing"});
  }

  /// Expands a `*` up to the line's offset, and drops each radix in which that offset is wrong.
  void follow_offset(const DumpLine& line) {
    const bool repeats = std::exchange(repeats_, false);
    // od fills its last number with zeros, and only the closing offset tells how many bytes it has.
    const std::size_t slack = line.bytes.empty() ? first_.unit_bytes - 1 : 0;
    const auto fails = [&](RadixReading& reading) {
      const auto offset = value_of(line.offset, reading.radix);
      if (!offset || *offset < reading.start || *offset - reading.start > max_bits_ / 8) {
        return true;
      }
      const auto size = static_cast<std::size_t>(*offset - reading.start);
      std::vector<std::uint8_t>& bytes = reading.bytes;
      if (repeats && size <= bytes.size()) return true;
      while (repeats && bytes.size() < size) {
        for (std::size_t i = 0; i < last_line_bytes_; ++i) {
          bytes.push_back(bytes[bytes.size() - last_line_bytes_]);
        }
      }
      if (size > bytes.size() || bytes.size() - size > slack) return true;
      bytes.resize(size);
      return false;
    };
    if (!drop_readings(fails)) return;
    const std::string condition = "if it counts a host's words";
    refuse({.code = Errc::bad_syntax,
            .cause = "the offset " + excerpt(line.offset) +
                     " does not follow from the bytes before it: some are missing, or too many",
            .suggestions = {{condition, Setting::word_size, "N"},
                            {condition, Setting::first_column, "addresses"}}});
  }

  /// Checks the line's bytes against the text at its right.
  void check_column(const DumpLine& line) {
    const bool is_blank = std::ranges::count(line.bytes, ' ') == std::ssize(line.bytes);
    if (line.column == DumpLine::Column::disagrees) {
      report_({Severity::warning, Errc::damaged, where_,
               "the text at the right is not that of the bytes, which were taken"});
    } else if (line.column == DumpLine::Column::none && first_.column != line.column && !is_blank) {
      refuse(Errc::cut_short, "the line has no text at its right, so it is cut off");
    }
  }

  /// Drops the readings that fail. True if that would leave none: the dump is then to be refused.
  template <class Fails>
  [[nodiscard]] bool drop_readings(Fails fails) {
    if (readings_.empty()) return false;
    std::vector<RadixReading> kept;
    for (RadixReading& reading : readings_) {
      if (!fails(reading)) kept.push_back(std::move(reading));
    }
    if (kept.empty()) return true;
    readings_ = std::move(kept);
    return false;
  }

  void refuse(Errc code, const std::string& cause) { refuse({.code = code, .cause = cause}); }

  void refuse(Diagnostic fault) {
    if (readings_.empty()) return;
    readings_.clear();
    fault.where = where_;
    report_(fault);
  }

  /// Ends the current dump. `is_closed` says that its last line shows it to be complete.
  void finish(bool is_closed) {
    if (!std::exchange(is_open_, false)) return;
    if (std::exchange(repeats_, false)) {
      refuse(Errc::cut_short, "no offset follows the *, so the dump is cut off");
    }
    // od -x and hexdump print the same lines, except that od's offsets are in octal.
    if (readings_.size() > 1 && first_.group_digits == 4 && first_.offset.size() == 7 &&
        readings_[0].bytes != readings_[1].bytes) {
      refuse(Errc::bad_syntax,
             "the offsets may be octal or hex, which leaves open what * stands for; dump with -v");
    }
    if (readings_.empty()) return;
    if (!is_closed && !first_.has_colon && first_.offset.size() > 5) {
      report_({Severity::warning, Errc::cut_short, where_,
               "no offset closes the dump, so it may be cut off"});
    }
    dump_.bytes = std::move(readings_.front().bytes);
    readings_.clear();
    finished_ = std::move(dump_);
  }

  LineReader lines_;
  std::size_t max_bits_;
  Reporter report_;
  Position where_;
  std::string title_;
  std::size_t count_ = 0;
  std::size_t other_lines_ = 0;
  bool ended_ = false;
  std::optional<ByteDump> finished_;

  // The current dump. With no reading left it is bad, and its further lines are passed over.
  bool is_open_ = false;
  ByteDump dump_;
  DumpLine first_;
  std::string first_offset_;
  std::vector<RadixReading> readings_;
  std::size_t last_line_bytes_ = 0;
  bool repeats_ = false;
};

/// Whether the next line goes on from the first.
bool is_continued(const DumpLine& first, LineReader& rest, bool may_be_words) {
  const std::size_t byte_count = first.bytes.size();
  Line line;
  do {
    if (!rest.next(line)) return false;
  } while (detail::trim(line.text).empty());
  if (detail::trim(line.text) == "*") return true;
  const auto next = detail::parse_dump_line(line.text);
  return next && std::ranges::any_of(std::array{8, 16, 10}, [&](int radix) {
           const auto offset = value_of(next->offset, radix);
           return offset && *offset <= byte_count && byte_count - *offset < first.unit_bytes &&
                  (!may_be_words || may_count_in(radix, first));
         });
}

}  // namespace

bool starts_byte_dump(std::string_view line, LineReader& rest, bool may_be_words) {
  const auto first = detail::parse_dump_line(line);
  if (!first) {
    const auto bare = detail::parse_bare_dump_line(line);
    return !may_be_words && bare && bare->bytes.size() == bare_line_bytes;
  }
  if (first->column == DumpLine::Column::agrees) return true;
  // tcpdump -x has no text at the right, and od has forms that are refused by name.
  if (first->has_colon && detail::trim(line).starts_with("0x0") && first->offset.size() == 4 &&
      first->bytes.size() == bare_line_bytes && !may_be_words) {
    return true;
  }
  if (first->offset == "0000000" && !first->bad_group.empty() && !may_be_words) return true;
  if (first->bytes.empty() || !first->is_at_start()) return false;
  if (first->has_colon) return !may_be_words || line.find("0x0000:") != std::string_view::npos;
  if (first->column == DumpLine::Column::disagrees) {
    return first->bad_group.empty() && !may_be_words;
  }
  return first->offset.size() != first->group_digits && is_continued(*first, rest, may_be_words);
}

std::unique_ptr<ByteDumpReader> read_byte_dumps(Input& input, std::size_t max_bits,
                                                Reporter report) {
  return std::make_unique<ByteDumpParser>(input, max_bits, std::move(report));
}

}  // namespace imp
