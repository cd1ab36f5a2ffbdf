// One line of xxd, hexdump, od or tcpdump -X: an offset, groups of digits, and perhaps those bytes
// again as text.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace imp::detail {

/// One line, taken apart. The views are of the line.
struct DumpLine {
  /// Whether the line has text at its right, and whether that text shows the line's bytes.
  enum class Column { none, agrees, disagrees };

  /// The digits of the offset. Empty for `od -An`, which prints none.
  std::string_view offset{};
  bool has_colon = false;
  /// Empty for the line that closes a dump with an offset alone.
  std::vector<std::uint8_t> bytes{};
  std::size_t group_digits = 0;
  /// How many bytes make each number, if the groups are little-endian numbers; otherwise 1.
  unsigned unit_bytes = 1;
  Column column = Column::none;
  /// The first group that is not like the others, if the line is faulty.
  std::string_view bad_group{};

  [[nodiscard]] bool is_at_start() const noexcept {
    return !offset.empty() && offset.find_first_not_of('0') == std::string_view::npos;
  }
};

/// Nothing unless the line starts with an offset.
std::optional<DumpLine> parse_dump_line(std::string_view line);

/// A line of `od -An -tx1`: up to 16 bytes, each after one space.
std::optional<DumpLine> parse_bare_dump_line(std::string_view line);

}  // namespace imp::detail
