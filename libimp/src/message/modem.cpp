// Parses the packets that go between IMPs, and joins them into messages.
//
// A packet's 16-bit words, with the masks of their fields in octal. A "channel" here is the IMPs'
// own term: a slot on a line for one packet that awaits its acknowledgement.
//   0     0100000 alternates on each channel; 017400 the channel; 0377 acknowledgements
//   1     0177400 the message's number; 0200 a single packet; 0100 a request for buffers;
//         010 incomplete; 4 a transmission, else a reply; 2 buffers given back; 1 routing, or
//         with 2 a null packet
//   2     040000 for a fake host; 03400 the packet's number; 0377 the destination
//   3     0100000 the last packet; 050377 the first word of the leader that the host gets
//   4     the leader's second word; a 5-word packet has none
//   rest  up to 63 words of text; then a checksum, such that all n words sum to n - 1
#include "imp/message/modem.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "imp/codec/error.hpp"

namespace imp::modem {
namespace {

constexpr std::size_t datagram_header_bytes = 10;
constexpr std::size_t fewest_words = 5;
constexpr std::size_t most_words = 69;
/// No path is longer, so a packet that crosses more lines is going round in circles.
constexpr std::size_t most_crossings = 128;

Kind kind_of(unsigned head, std::size_t words) noexcept {
  if ((head & 1) != 0) return (head & 2) != 0 ? Kind::null : Kind::routing;
  if ((head & 4) == 0) return Kind::reply;
  if ((head & 010) != 0) return Kind::incomplete;
  if ((head & 2) != 0) return Kind::give_back;
  // A single packet carries its text along with its request.
  return words == fewest_words || (head & 0300) == 0100 ? Kind::request : Kind::data;
}

std::size_t fingerprint_of(const Packet& packet) noexcept {
  const std::string_view text(reinterpret_cast<const char*>(packet.text.data()),
                              packet.text.size());
  const auto header = std::uint64_t{packet.leader} << 32 |
                      std::uint64_t{packet.message_number} << 24 | packet.destination.host << 16 |
                      packet.destination.imp << 8 | static_cast<unsigned>(packet.kind) << 4 |
                      packet.index << 1 | (packet.is_last ? 1 : 0);
  return static_cast<std::size_t>(std::hash<std::string_view>()(text) * 31 + header +
                                  (header >> 32));
}

/// Whether more time lies between two crossings than any message lives.
bool is_stale(const Crossing& earlier, const Crossing& now) noexcept {
  return earlier.time && now.time && distance(*earlier.time, *now.time) > message_lifetime;
}

}  // namespace

std::error_code parse_packet(std::span<const std::uint8_t> bytes, Packet& packet) noexcept {
  const std::size_t words = bytes.size() / 2;
  if (bytes.size() % 2 != 0 || words < fewest_words || words > most_words) return Errc::bad_syntax;
  const auto word = [bytes](std::size_t index) {
    return static_cast<std::uint16_t>(bytes[2 * index] << 8 | bytes[2 * index + 1]);
  };
  std::size_t sum = 0;
  for (std::size_t i = 0; i < words; ++i) sum += word(i);
  if (sum % 0x10000 != words - 1) return make_error_code(std::errc::bad_message);
  packet = {.kind = kind_of(word(1), words),
            .channel = static_cast<std::uint8_t>(word(0) >> 8 & 31),
            .is_odd = (word(0) & 0100000) != 0,
            .message_number = static_cast<std::uint8_t>(word(1) >> 8),
            .asks_for_room = (word(1) & 0100) != 0,
            .source = address_in(word(3)),
            .destination = address_in(word(2))};
  if (packet.kind != Kind::data) return {};
  const bool is_single = (word(1) & 0200) != 0;
  packet.index = is_single ? 0 : word(2) >> 8 & 7;
  packet.is_last = is_single || (word(3) & 0100000) != 0;
  packet.leader = static_cast<std::uint32_t>(word(3) & 050377) << 16 | word(4);
  packet.text = bytes.subspan(10, bytes.size() - 12);
  return {};
}

std::error_code parse_datagram(std::span<const std::uint8_t> bytes, Packet& packet) noexcept {
  if (bytes.size() < datagram_header_bytes) return Errc::cut_short;
  const std::size_t size =
      datagram_header_bytes + 2 * static_cast<std::size_t>(BitView(bytes).read(64, 16));
  if (bytes.size() != size) return bytes.size() < size ? Errc::cut_short : Errc::bad_syntax;
  return parse_packet(bytes.subspan(datagram_header_bytes), packet);
}

Reassembler::Verdict Reassembler::feed(const Crossing& crossing, const Packet& packet) {
  while (!entries_.empty() && is_stale(entries_.front().latest, crossing)) {
    forget(entries_.begin(), Damage::lost_piece);
  }
  if (packet.kind == Kind::routing || packet.kind == Kind::null) return Verdict::no_data;
  const std::size_t fingerprint = fingerprint_of(packet);
  // A packet is a retransmission if both its content and its alternating bit are those of the last
  // one in its channel. The bit alone would mislead after a restart, or where the capture lost a
  // packet.
  const std::size_t marked = fingerprint << 1 | (packet.is_odd ? 1 : 0);
  const auto [last, is_first] =
      last_fingerprints_.try_emplace(std::uint64_t{crossing.line} << 8 | packet.channel, marked);
  if (!is_first && std::exchange(last->second, marked) == marked) return Verdict::retransmitted;
  return packet.kind == Kind::data ? add(crossing, packet, fingerprint) : Verdict::no_data;
}

Reassembler::Verdict Reassembler::add(const Crossing& crossing, const Packet& packet,
                                      std::size_t fingerprint) {
  const auto key = static_cast<std::uint32_t>(packet.source.imp << 16 |
                                              packet.destination.imp << 8 | packet.message_number);
  const std::uint32_t way = crossing.line * 2 + (packet.asks_for_room ? 1 : 0);
  if (const auto known = by_key_.find(key); known != by_key_.end()) {
    Entry& entry = *known->second;
    Piece& piece = entry.pieces[packet.index];
    // The same packet is seen again on each line of its path. It crosses one line twice only when
    // it is sent again without its request for buffers. Any other repeat there is a new message,
    // whose number has wrapped round.
    const bool is_new_way = std::ranges::none_of(piece.crossings, [way](std::uint32_t other) {
      return other == way || other + way % 2 == way;
    });
    if (!piece.crossings.empty() && piece.fingerprint == fingerprint && is_new_way) {
      if (piece.crossings.size() < most_crossings) piece.crossings.push_back(way);
      return Verdict::repeated;
    }
    const bool is_past_last =
        entry.last_index && (packet.is_last || packet.index > *entry.last_index);
    if (!piece.crossings.empty() || is_past_last || entry.leader != packet.leader) {
      forget(known->second, Damage::lost_piece);
    }
  }
  if (!by_key_.contains(key)) {
    if (entries_.size() == max_remembered_messages) forget(entries_.begin(), Damage::lost_piece);
    entries_.push_back(
        {key, packet.leader, crossing, {packet.destination, packet.message_number}, {}, {}});
    by_key_[key] = std::prev(entries_.end());
  }
  Entry& entry = *by_key_[key];
  entry.latest = crossing;
  entry.pieces[packet.index] = {fingerprint, {packet.text.begin(), packet.text.end()}, {way}};
  ++entry.origin.packets;
  if (packet.is_last) entry.last_index = packet.index;
  const auto has_come = [](const Piece& piece) { return !piece.crossings.empty(); };
  if (entry.last_index &&
      std::all_of(entry.pieces.begin(), entry.pieces.begin() + *entry.last_index, has_come)) {
    emit(entry, entry.origin.packets == *entry.last_index + 1 ? Damage::none : Damage::lost_piece);
  }
  return Verdict::taken;
}

void Reassembler::emit(Entry& entry, Damage damage) {
  entry.is_done = true;
  Message& message = ready_.emplace_back(Message{entry.latest, entry.origin, {}, damage});
  message.bits.append_word(entry.leader, 32);
  for (Piece& piece : entry.pieces) {
    const std::vector<std::uint8_t> text = std::exchange(piece.text, {});
    message.bits.append(BitView(text));
  }
}

void Reassembler::forget(Entries::iterator entry, Damage damage) {
  if (!entry->is_done) emit(*entry, entry->last_index ? Damage::lost_piece : damage);
  by_key_.erase(entry->key);
  entries_.erase(entry);
}

void Reassembler::finish() {
  while (!entries_.empty()) {
    // It is cut short only if the packets that did come are its first.
    const Entry& entry = entries_.front();
    const bool has_hole =
        std::any_of(entry.pieces.begin(), entry.pieces.begin() + entry.origin.packets,
                    [](const Piece& piece) { return piece.crossings.empty(); });
    forget(entries_.begin(), has_hole ? Damage::lost_piece : Damage::cut_short);
  }
}

std::optional<Message> Reassembler::take() {
  if (ready_.empty()) return std::nullopt;
  Message message = std::move(ready_.front());
  ready_.pop_front();
  return message;
}

}  // namespace imp::modem
