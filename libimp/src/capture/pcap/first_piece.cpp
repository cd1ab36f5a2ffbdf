#include "first_piece.hpp"

#include "imp/message/report.hpp"

namespace imp::capture {
namespace {

/// Whether the text confirms the leader: it has an NCP or IP header, or is what an IMP's teletype
/// sends.
bool has_known_text(const Leader& leader, BitView message) {
  const Record record{.bits = BitString(message)};
  const Decoded decoded =
      decode(record, {.leader_padding = infer_leader_padding(leader, message).value_or(0)});
  const bool is_typed = decoded.boundary == Boundary::padding &&
                        (decoded.text.empty() || teletype_text(record, decoded));
  return is_typed || decoded.boundary == Boundary::ip ||
         (decoded.ncp && ncp::is_usual_byte_size(decoded.ncp->byte_size));
}

}  // namespace

bool is_report(BitView message) {
  const Record record{.direction = Direction::to_host, .bits = BitString(message)};
  return report::parse(record, decode(record)).has_value();
}

FirstPiece judge_first_piece(const simh::Datagram& datagram) {
  using enum FirstPiece;
  if (datagram.sequence == 0 || datagram.data.empty() || datagram.cut_short) return start;
  if (simh::looks_like_later_piece(datagram)) return later;
  if (datagram.data.size() > simh::later_piece_bytes) return start;
  const BitView bits(datagram.data);
  const Leader leader = *parse_leader(bits);
  if (leader.carries_text(Era::of_1974)) {
    return has_known_text(leader, bits) || is_report(bits) ? start : uncertain;
  }
  // A message with no text comes as one datagram, and has nothing but zeros after its leader.
  const bool is_nop = leader.type == MessageType::nop;
  if (!datagram.last || (!is_nop && bits.count_ones(leader.bit_count()) > 1)) return later;
  // Four bytes of text often pass for some leader, but hardly for these, with no flag set.
  const bool is_plain = leader.is_long() || datagram.data[0] >> 4 == 0;
  const bool is_common = is_nop ? leader.link == 0 : leader.type == MessageType::rfnm;
  return is_plain && is_common && bits.bit_count() <= leader.bit_count() + 16 ? start : uncertain;
}

}  // namespace imp::capture
