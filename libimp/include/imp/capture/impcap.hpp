/// @file
/// Encodes and parses `.impcap`, libimp's own format for records, with no I/O.
///
/// Host links over TCP carry the same stream. For files, `Reader` and `write_impcap` are simpler.
/// docs/formats.md describes the format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "imp/message/record.hpp"

namespace imp::capture {

/// The version of the format that this library writes, and the latest that it reads.
inline constexpr std::uint32_t impcap_version = 1;

/// The most bytes that one encoded record may have.
inline constexpr std::size_t max_impcap_record_bytes = 1 << 16;

/// The longest `Record::channel` that the format holds.
inline constexpr std::size_t max_channel_name_bytes = 255;

/// Whether the bytes start as an `.impcap` stream does. It takes nine of them to tell.
bool has_impcap_magic(std::span<const std::uint8_t> bytes) noexcept;

/// Turns records into the bytes of an `.impcap` stream.
///
/// ```cpp
/// std::string out;
/// imp::capture::ImpcapEncoder::append_header(out);
/// imp::capture::ImpcapEncoder encoder;
/// encoder.append(out, record);
/// ```
class ImpcapEncoder {
 public:
  ImpcapEncoder();
  ~ImpcapEncoder();

  /// Appends the header, with which every stream must start, to `out`.
  static void append_header(std::string& out);

  /// Appends one record to `out`. Throws `Error` (`too_long`), and appends nothing, if the message
  /// is over `max_record_bits`, the channel's name is over `max_channel_name_bytes`, or another
  /// field is out of range.
  void append(std::string& out, const Record& record);

 private:
  struct Scratch;
  std::unique_ptr<Scratch> scratch_;
};

/// Turns the bytes of an `.impcap` stream back into records, as they arrive.
///
/// ```cpp
/// imp::capture::ImpcapParser parser;
/// imp::Record next;
/// for (;;) {
///   const auto step = parser.parse(received, next);
///   if (step.consumed == 0) break;  // Keep the rest, and wait for more.
///   received = received.subspan(step.consumed);
///   if (step.has_record) std::cout << next.bits.bit_count() << " bits\n";
/// }
/// ```
class ImpcapParser {
 public:
  /// What one call of `parse` did.
  struct Step {
    /// How many bytes it used, which the caller must drop. If 0, the next item is not whole yet:
    /// call again with the same bytes and more.
    std::size_t consumed = 0;
    /// Whether it stored a record. It did not for a header, or for a kind of record from a later
    /// release.
    bool has_record = false;
  };

  ImpcapParser();
  ~ImpcapParser();

  /// Reads one item, a header or a record, from the front of `bytes`. Throws `Error` if the stream
  /// is `damaged`, is not `.impcap` or is of a later version (`unknown_format`), or claims a record
  /// over the limit (`too_long`).
  Step parse(std::span<const std::uint8_t> bytes, Record& record);

 private:
  struct Scratch;
  std::unique_ptr<Scratch> scratch_;
  bool has_header_ = false;
  std::uint64_t offset_ = 0;  ///< How many bytes have been consumed, for errors.
};

}  // namespace imp::capture
