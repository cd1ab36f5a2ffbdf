// Plumbing, not API: turns what xxd, hexdump, od and tcpdump -X print back into bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"

namespace imp {

/// The bytes that one run of lines shows, from its first offset to its last.
struct ByteDump {
  std::vector<std::uint8_t> bytes;
  /// The size of the numbers that the lines showed. Above 1, as with od, they were taken as
  /// little-endian.
  unsigned unit_bytes = 1;
  /// False if the first offset is not 0, so that the start of the data may be missing.
  bool has_start = true;
  /// The last line above the dump that is not indented, such as tcpdump's summary of a packet.
  std::string title;
  /// Which dump of the input this is, from 1. Bad dumps count too.
  std::size_t number = 0;
  /// Where its first line is.
  Position where;
};

/// Whether a dump starts at `line`. To be sure, it may read the next line from `rest`. Set
/// `may_be_words` if the text could also be a dump of a host's words; then only lines that no such
/// dump has count.
bool starts_byte_dump(std::string_view line, LineReader& rest, bool may_be_words);

/// Reads the dumps in a text, one after another. `read_byte_dumps` makes one.
class ByteDumpReader {
 public:
  virtual ~ByteDumpReader() = default;

  /// Reads the next good dump, and returns false at the end. Bad ones are reported and passed over.
  /// Throws `Error` if the input cannot be read further.
  virtual bool next(ByteDump& dump) = 0;

  /// How many lines that belong to no dump have been passed over.
  [[nodiscard]] virtual std::size_t other_lines() const noexcept = 0;
};

/// Makes a reader of the dumps in `input`, which must outlive it. A dump of more than `max_bits` is
/// reported as bad.
std::unique_ptr<ByteDumpReader> read_byte_dumps(Input& input, std::size_t max_bits,
                                                Reporter report = throw_errors);

}  // namespace imp
