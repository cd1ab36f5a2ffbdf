#include "dump_line.hpp"

#include <algorithm>
#include <ranges>
#include <string>

#include "digits.hpp"

namespace imp::detail {
namespace {

constexpr std::size_t most_groups = 256;  // xxd's limit.

/// A run of digits in a line.
struct Group {
  std::string_view digits;
  std::string_view rest;   // What follows it in the line.
  std::size_t byte_count;  // In this group and those before it.
};

/// Adds a group's bytes to the line; false if it is not like the others. xxd and tcpdump, which
/// write a colon after the offset, show bytes in order. od and hexdump show little-endian numbers.
bool append_group(DumpLine& line, std::string_view digits) {
  const std::size_t size = digits.size();
  if (line.has_colon) {
    if (size % 2 != 0 || size > line.group_digits || !all_digits(digits, 16)) return false;
    for (std::size_t at = 0; at < size; at += 2) {
      line.bytes.push_back(
          static_cast<std::uint8_t>(digit_value(digits[at]) << 4 | digit_value(digits[at + 1])));
    }
    return true;
  }
  const unsigned radix = size == 3 || size == 6 ? 8 : 16;
  const bool is_known = size == 2 || size == 3 || size == 4 || size == 6 || size == 8;
  if (!is_known || size != line.group_digits || !all_digits(digits, radix)) return false;
  line.unit_bytes = static_cast<unsigned>(size / (radix == 8 ? 3 : 2));
  Word value = 0;
  for (const char digit : digits) value = value * radix + digit_value(digit);
  if (value >> 8 * line.unit_bytes != 0) return false;
  for (unsigned i = 0; i < line.unit_bytes; ++i) {
    line.bytes.push_back(static_cast<std::uint8_t>(value >> 8 * i));
  }
  return true;
}

/// The printable characters, less dots and spaces. Those cannot be compared: programs differ in
/// what they show as a dot or a space, and mail loses spaces.
template <class Characters>
std::string visible(const Characters& characters) {
  std::string text;
  for (const auto character : characters) {
    if (character > ' ' && character <= '~' && character != '.') {
      text += static_cast<char>(character);
    }
  }
  return text;
}

bool is_framed(std::string_view text) noexcept {
  return text.size() > 1 && ((text.front() == '|' && text.back() == '|') ||
                             (text.front() == '>' && text.back() == '<'));
}

bool shows(std::string_view column, std::span<const std::uint8_t> bytes) {
  const std::string expected = visible(bytes);
  return visible(column) == expected ||
         (is_framed(column) && visible(column.substr(1, column.size() - 2)) == expected);
}

/// Finds the text at the right of the line, and drops any bytes that were read from it. The text
/// may itself look like groups, so it is taken to start where it agrees with the bytes before it.
bool find_column(DumpLine& line, const std::vector<Group>& groups) {
  const bool is_all_groups = groups.back().rest.empty();
  for (const Group& group : std::views::reverse(groups)) {
    const std::string_view column = trim(group.rest);
    if (column.size() > group.byte_count + 2) break;
    if (column.empty() || (is_all_groups && !group.rest.starts_with("  "))) continue;
    if (shows(column, std::span(line.bytes).first(group.byte_count))) {
      line.bytes.resize(group.byte_count);
      return true;
    }
  }
  return false;
}

/// Detects `xxd -e`, and marks the line as faulty. Its groups are little-endian numbers, which only
/// the text at the right gives away.
bool find_column_of_numbers(DumpLine& line, const std::vector<Group>& groups) {
  DumpLine turned = line;
  std::size_t start = 0;
  for (const Group& group : groups) {
    std::reverse(turned.bytes.data() + start, turned.bytes.data() + group.byte_count);
    start = group.byte_count;
  }
  if (!line.has_colon || !find_column(turned, groups)) return false;
  line.bad_group = groups.front().digits;
  return true;
}

void read_groups(DumpLine& line, std::string_view text) {
  std::vector<Group> groups;
  std::string_view token;
  for (std::string_view rest = text; !rest.empty() && groups.size() < most_groups;) {
    rest = trim(rest);
    token = rest.substr(0, rest.find_first_of(" \t"));
    if (groups.empty()) line.group_digits = token.size();
    if (!append_group(line, token)) break;
    rest.remove_prefix(token.size());
    groups.push_back({token, rest, line.bytes.size()});
    if (token.size() != line.group_digits) break;
  }
  if (groups.empty()) {
    line.bad_group = token;
  } else if (find_column(line, groups) || find_column_of_numbers(line, groups)) {
    line.column = DumpLine::Column::agrees;
  } else if (const std::string_view rest = groups.back().rest; !rest.empty()) {
    line.column = DumpLine::Column::disagrees;
    const bool is_apart = is_framed(trim(rest)) || (line.has_colon && rest.starts_with("  "));
    if (!is_apart) line.bad_group = trim(rest).substr(0, trim(rest).find(' '));
  }
}

}  // namespace

std::optional<DumpLine> parse_dump_line(std::string_view line) {
  line = trim(line);
  DumpLine parsed{line.substr(0, line.find_first_of(" \t"))};
  line.remove_prefix(parsed.offset.size());
  parsed.has_colon = parsed.offset.ends_with(':');
  if (parsed.has_colon) parsed.offset.remove_suffix(1);
  if (parsed.offset.starts_with("0x")) parsed.offset.remove_prefix(2);
  if (parsed.offset.size() < 4 || parsed.offset.size() > 15 || !all_digits(parsed.offset, 16) ||
      digit_value(parsed.offset.front()) > 9) {
    return std::nullopt;
  }
  if (!line.empty()) read_groups(parsed, line);
  return parsed;
}

std::optional<DumpLine> parse_bare_dump_line(std::string_view line) {
  line = line.substr(0, line.find_last_not_of(" \t") + 1);
  DumpLine parsed{.group_digits = 2};
  if (line.empty() || line.size() % 3 != 0 || line.size() > 3 * 16) return std::nullopt;
  for (std::size_t at = 0; at < line.size(); at += 3) {
    if (line[at] != ' ' || !append_group(parsed, line.substr(at + 1, 2))) return std::nullopt;
  }
  return parsed;
}

}  // namespace imp::detail
