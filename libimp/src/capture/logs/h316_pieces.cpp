#include "h316_pieces.hpp"

#include "imp/message/datagram.hpp"
#include "imp/message/decode.hpp"

namespace imp::capture {
namespace {

constexpr std::size_t leader_words = 2;
constexpr std::size_t packet_words = 63;

/// Whether the last word is a 1 and fifteen zeros, which is how a fake host pads whole words.
bool ends_in_padding(BitView bits) noexcept {
  return bits.bit_count() >= 16 && bits.read(bits.bit_count() - 16, 16) == 0100000;
}

bool is_from_fake_host(BitView message) noexcept {
  const auto leader = parse_leader(message);
  return leader && leader->type == MessageType::regular && leader->address.is_fake();
}

/// Whether the message is a snapshot (code 5) or cumulative statistics (code 2), and has not yet
/// reached the fixed length of such a report. A snapshot's routing table is full of words that look
/// like padding.
bool is_unfinished_statistics(BitView message) noexcept {
  const Word code = message.read(short_leader_bits, 16);
  const std::size_t text_words = code == 5 ? 150 : code == 2 ? 239 : 0;
  return message.read(8, 2) == 3 && message.bit_count() / 16 <= leader_words + text_words;
}

}  // namespace

PieceEnd ends_message(BitView message, std::size_t piece_words, Direction direction) noexcept {
  const std::size_t words = message.bit_count() / 16;
  const auto leader = parse_leader(message);
  if (direction == Direction::to_imp) {
    // An empty piece follows these leaders too, but people leave that line out of a quotation.
    const bool is_alone = words == leader_words && (leader->type == MessageType::nop ||
                                                    leader->type == MessageType::going_down);
    return is_alone ? PieceEnd::perhaps : PieceEnd::no;
  }
  if (words == leader_words && piece_words == words) return PieceEnd::yes;
  if (!is_from_fake_host(message)) return PieceEnd::no;
  if (piece_words < packet_words + (piece_words == words ? leader_words : 0)) return PieceEnd::yes;
  return ends_in_padding(message) && !is_unfinished_statistics(message) ? PieceEnd::perhaps
                                                                        : PieceEnd::no;
}

bool starts_message(BitView piece, std::size_t words, Direction direction) noexcept {
  if (direction == Direction::to_imp) return words == leader_words;
  if (words > packet_words) return true;
  return ends_in_padding(piece) ? words > leader_words && is_from_fake_host(piece)
                                : words < packet_words;
}

bool is_later_piece(BitView piece, std::size_t words, Direction direction) {
  if (direction == Direction::to_host) {
    return simh::looks_like_later_piece({.data = piece.bytes()}) && words != 0;
  }
  // The IMP takes in a leader by itself, though people join it to its text when they quote it.
  const Record whole{.bits = BitString(piece)};
  const Decoded decoded = decode(whole);
  return words != leader_words && words != 0 &&
         !(decoded.ncp && ncp::is_usual_byte_size(decoded.ncp->byte_size));
}

}  // namespace imp::capture
