// Decides whether the start of a text is an NCP or IP header. docs/captures.md gives the rules.
#pragma once

#include <cstddef>
#include <optional>

#include "imp/message/decode.hpp"

namespace imp::detail {

/// A header that is believed.
struct Header {
  Boundary kind;
  /// The length of the text, as the header has it. An NCP header's may be more than there is.
  std::size_t text_bits;
  /// It counts some data, in bytes of a size that hosts did use.
  bool is_usual;
};

/// How many bits after the counted data may hold anything. A host sends whole words, and ITS leaves
/// stale bytes in the last. No longer word is known to have been wired to an IMP.
inline constexpr std::size_t longest_word_bits = 48;

inline std::optional<Header> find_ip_header(BitView text) noexcept {
  const auto header_bits = static_cast<std::size_t>(text.read(4, 4) * 32);
  const auto total_bits = static_cast<std::size_t>(text.read(16, 16) * 8);
  const bool is_ip = text.read(0, 4) == 4 && header_bits >= 160 && total_bits >= header_bits &&
                     total_bits <= text.bit_count();
  return is_ip ? std::optional(Header{Boundary::ip, total_bits, true}) : std::nullopt;
}

/// The NCP header that the text starts with, if it is believed. Five bytes pass for a header by
/// chance, so what follows them must fit too: either the text has all that is counted and little
/// more, or it is short of a count that would be legal.
inline std::optional<Header> find_ncp_header(std::uint8_t link, BitView text) noexcept {
  if (text.bit_count() < ncp::header_bits) return std::nullopt;
  const std::uint8_t* bytes = text.data();
  const unsigned byte_size = bytes[1];
  const unsigned count = bytes[2] << 8 | bytes[3];
  if (bytes[0] != 0 || bytes[4] != 0 || byte_size == 0) return std::nullopt;
  const std::size_t end = ncp::header_bits + byte_size * count;
  const Header header{Boundary::ncp, end, count != 0 && ncp::is_usual_byte_size(byte_size)};
  if (end <= text.bit_count()) {
    // Past the sender's last word, only the padding has a 1.
    const std::size_t word_end = end + longest_word_bits;
    const bool is_explained = word_end >= text.bit_count() || text.count_ones(word_end) <= 1;
    return is_explained ? std::optional(header) : std::nullopt;
  }
  const bool is_legal = link == ncp::control_link
                            ? byte_size == 8 && count <= ncp::max_control_bytes
                            : link != ip_link && end <= max_text_bits;
  const bool lacks_little = end - text.bit_count() < longest_word_bits;
  return is_legal && (header.is_usual || lacks_little) ? std::optional(header) : std::nullopt;
}

inline std::optional<Header> find_header(const Leader& leader, BitView text) noexcept {
  const auto header = leader.link == ip_link ? find_ip_header(text) : std::nullopt;
  return header ? header : find_ncp_header(leader.link, text);
}

}  // namespace imp::detail
