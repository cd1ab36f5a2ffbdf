// Compares a connection's live data with its recorded data, and finds its place again after a line
// that is changed, added or missing.
#include "data_check.hpp"

#include "imp/codec/input.hpp"

#include "escaped_byte.hpp"

namespace imp::replay {
namespace {

/// A line that is longer than this counts as several.
constexpr std::size_t max_line_bytes = std::size_t{16} << 20;

std::size_t common_length(std::string_view one, std::string_view other) noexcept {
  return static_cast<std::size_t>(std::ranges::mismatch(one, other).in1 - one.begin());
}

std::string_view first_line(std::string_view text) noexcept {
  return text.substr(0, std::min(text.find('\n'), max_line_bytes - 1) + 1);
}

std::string in_quotes(std::string_view line, std::size_t from) {
  constexpr std::size_t longest = 120;
  if (line.empty()) return "nothing";
  std::string text = from == 0 ? "\"" : "...\"";
  for (const char byte : line.substr(from, longest)) text += EscapedByte::as_in_c(byte).view();
  return text + (line.size() > from + longest ? "\"..." : "\"");
}

}  // namespace

std::string show_lines(std::string_view recorded, std::string_view live) {
  const std::size_t same = common_length(recorded, live);
  const std::size_t from = same < 100 ? 0 : same - 40;
  return "\n  recorded:  " + in_quotes(recorded, from) + "\n  peer sent: " + in_quotes(live, from);
}

std::optional<std::string_view> DataCheck::Lines::first() {
  const std::string_view most = rest().substr(0, max_line_bytes);
  searched = std::min(most.find('\n', searched), most.size());
  if (searched == most.size() && !is_ended && most.size() < max_line_bytes) return std::nullopt;
  return most.substr(0, searched + 1);
}

void DataCheck::Lines::drop(std::size_t length) {
  start += length;
  offset += length;
  number += length != 0 ? 1 : 0;
  searched = 0;
}

void DataCheck::append(Lines& lines, BitView data) const {
  if (lines.start > lines.text.size() / 2) lines.text.erase(0, std::exchange(lines.start, 0));
  if (byte_size_ == 8) {
    lines.text += as_text(data.bytes());
    return;
  }
  for (std::size_t end = byte_size_; end <= data.bit_count(); end += byte_size_) {
    for (std::size_t at = end - byte_size_; at < end;) {
      const auto width = static_cast<unsigned>((end - at - 1) % 3 + 1);
      lines.text += static_cast<char>('0' + data.read(at, width));
      at += width;
    }
    lines.text += '\n';
  }
}

void DataCheck::expect(BitView data, bool is_last) {
  append(recorded_, data);
  recorded_.is_ended = is_last;
  settle();
}

void DataCheck::hear(BitView data) {
  append(live_, data);
  settle();
}

void DataCheck::finish() {
  recorded_.is_ended = live_.is_ended = true;
  settle();
}

bool DataCheck::is_ignored(std::string_view line) const {
  const auto& ignores = context_.options.ignores;
  if (!ignores || byte_size_ != 8 || line.empty()) return false;
  return ignores(line.substr(0, line.find_last_not_of(std::string_view("\r\n\0", 3)) + 1));
}

void DataCheck::settle() {
  for (;;) {
    const auto recorded = recorded_.first();
    const auto live = live_.first();
    if (!recorded || !live || (recorded->empty() && live->empty()) || context_.has_failed()) {
      break;
    }
    judge(*recorded, *live);
    same_ = 0;
    is_reported_ = false;
    length_.reset();
  }
  if (!length_ && recorded_.is_ended) look_at_recorded();
  same_ += common_length(recorded_.rest().substr(same_), live_.rest().substr(same_));
}

void DataCheck::judge(std::string_view recorded, std::string_view live) {
  bool drops_recorded = true;
  bool drops_live = true;
  const std::string passed_over = std::exchange(passed_over_, {});
  if (recorded == live) {
    // They agree, and both are dropped.
  } else if (const auto ignored = std::pair(is_ignored(recorded), is_ignored(live));
             ignored.first || ignored.second) {
    std::tie(drops_recorded, drops_live) = ignored;
  } else if (!live.empty() && live == passed_over) {
    drops_recorded = false;
  } else {
    // If the peer's line is the next recorded one, the peer only left this one out.
    drops_live = live.empty() || live != first_line(recorded_.rest().substr(recorded.size()));
    report(recorded, drops_live ? live : "");
    passed_over_ = recorded;
  }
  if (drops_recorded) recorded_.drop(recorded.size());
  if (drops_live) live_.drop(live.size());
}

void DataCheck::look_at_recorded() {
  constexpr unsigned most_lines = 64;
  const std::string_view rest = recorded_.rest();
  length_ = first_line(rest).size();
  ignored_length_ = 0;
  for (unsigned count = 0; count < most_lines; ++count) {
    const std::string_view line = first_line(rest.substr(ignored_length_));
    if (!is_ignored(line)) break;
    ignored_length_ += line.size();
  }
}

void DataCheck::give_up_waiting() {
  if (same_ != live_.rest().size() && !is_loose()) {
    report(first_line(recorded_.rest()), live_.rest());
  }
}

void DataCheck::report(std::string_view recorded, std::string_view live) {
  if (std::exchange(is_reported_, true)) return;
  const std::string line = std::to_string(recorded_.number);
  if (byte_size_ != 8) {
    const auto digits = [](std::string_view one) { return one.substr(0, one.find('\n')); };
    return context_.differ(name_() + " differs in byte " + line +
                           ", in octal:" + show_lines(digits(recorded), digits(live)));
  }
  context_.differ(name_() + " differs from byte " +
                  std::to_string(recorded_.offset + common_length(recorded, live) + 1) +
                  " on, in line " + line + ':' + show_lines(recorded, live));
}

bool DataCheck::is_loose() const {
  return is_reported_ || (ignored_length_ != 0 && !live_.rest().empty());
}

std::uint64_t DataCheck::reached() const {
  if (byte_size_ != 8) return (recorded_.number - 1) * byte_size_;
  const std::string_view live = live_.rest();
  std::size_t column = same_;
  if (is_loose()) {
    // The peer may have left the ignored lines out, and be at the prompt after them.
    constexpr std::size_t longest_prompt = 256;
    const std::string_view after = recorded_.rest().substr(ignored_length_);
    const bool is_past = ignored_length_ != 0 && same_ != live.size() &&
                         live.size() < longest_prompt && after.starts_with(live);
    column = is_past ? ignored_length_ + live.size()
                     : std::min(live.size(), std::max<std::size_t>(length_.value_or(0), 1) - 1);
  }
  return 8 * (recorded_.offset + std::max(column, same_));
}

}  // namespace imp::replay
