// SIMH's UDP datagrams for a host link: their header, and how messages are cut into them and joined
// again.
#include "imp/message/datagram.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "imp/codec/error.hpp"

namespace imp::simh {
namespace {

constexpr Word magic = 0x48333136;  // "H316"
constexpr unsigned last_flag = 1;
constexpr unsigned ready_flag = 2;
constexpr std::size_t first_piece_bytes = 65 * 2;

/// A hash of the datagram's content, which is never 0.
std::uint16_t fingerprint(const Datagram& datagram) noexcept {
  const std::string_view data(reinterpret_cast<const char*>(datagram.data.data()),
                              datagram.data.size());
  return static_cast<std::uint16_t>(
      (std::hash<std::string_view>()(data) + (datagram.last ? 1 : 0)) % 0xffff + 1);
}

}  // namespace

bool looks_like_later_piece(const Datagram& datagram) noexcept {
  if (datagram.data.empty()) return false;
  if (!datagram.last && datagram.data.size() == later_piece_bytes) return true;
  const auto leader = parse_leader(BitView(datagram.data));
  return !leader || (!leader->carries_text(Era::of_1974) &&
                     datagram.data.size() * 8 > leader->bit_count() + 48);
}

bool has_magic(std::span<const std::uint8_t> bytes) noexcept {
  return bytes.size() >= 4 && std::memcmp(bytes.data(), "H316", 4) == 0;
}

std::error_code parse_datagram(std::span<const std::uint8_t> bytes, Datagram& datagram) noexcept {
  if (!has_magic(bytes)) return Errc::unknown_format;
  if (bytes.size() < header_bytes) return Errc::cut_short;
  const Word header = BitView(bytes).read(32, 64);
  const std::size_t count = header >> 16 & 0xffff;
  const Word flags = header & 0xffff;
  const auto data = bytes.subspan(header_bytes);
  if (count == 0 || flags > (last_flag | ready_flag) || data.size() > (count - 1) * 2) {
    return Errc::bad_syntax;
  }
  datagram = {static_cast<std::uint32_t>(header >> 32), (flags & last_flag) != 0,
              (flags & ready_flag) != 0, data, data.size() < (count - 1) * 2};
  return {};
}

std::error_code build_datagram(const Datagram& datagram, std::span<std::uint8_t> bytes) noexcept {
  const std::size_t count = datagram.data.size() / 2 + 1;
  if (datagram.data.size() % 2 != 0) return Errc::not_representable;
  if (count > 0xffff) return Errc::too_long;
  if (bytes.size() < header_bytes + datagram.data.size()) return Errc::buffer_too_small;
  auto out = bytes.begin();
  const auto put = [&out](Word value, int byte_count) {
    while (byte_count-- > 0) *out++ = static_cast<std::uint8_t>(value >> (8 * byte_count));
  };
  put(magic, 4);
  put(datagram.sequence, 4);
  put(count, 2);
  put((datagram.last ? last_flag : 0) | (datagram.ready ? ready_flag : 0), 2);
  std::copy(datagram.data.begin(), datagram.data.end(), out);
  return {};
}

void Encoder::emit(std::span<const std::uint8_t> data, bool last, const Sink& sink) {
  buffer_.resize(header_bytes + data.size());
  if (!build_datagram({sequence_++, last, ready_, data}, buffer_)) sink(buffer_);
}

void Encoder::set_ready(bool ready, const Sink& sink) {
  ready_ = ready;
  emit({}, true, sink);
}

std::error_code Encoder::encode(BitView message, const Sink& sink, Damage damage) {
  if (message.empty() || message.bit_count() % 16 != 0) return Errc::not_representable;
  if (message.bit_count() > max_record_bits) return Errc::too_long;
  if (damage == Damage::after_gap) {
    if (sequence_ == 0) emit({}, true, sink);  // A gap needs something before it.
    ++sequence_;
  }
  const bool loses_piece = damage != Damage::none && damage != Damage::after_gap;
  const auto leader = parse_leader(message);
  const bool ends_empty =
      loses_piece || (framing_ == Framing::h316 && leader && leader->carries_text(Era::of_1974));
  auto rest = message.bytes();
  std::size_t limit = framing_ == Framing::whole ? rest.size() : first_piece_bytes;
  for (; !rest.empty(); limit = later_piece_bytes) {
    const auto piece = rest.first(std::min(limit, rest.size()));
    rest = rest.subspan(piece.size());
    emit(piece, rest.empty() && !ends_empty, sink);
  }
  if (loses_piece) ++sequence_;
  if (ends_empty) emit({}, true, sink);
  return {};
}

void Reassembler::reserve() {
  for (auto* buffer : {&partial_, &finished_, &abandoned_}) buffer->reserve(max_record_bits / 8);
}

void Reassembler::mark(Damage damage) noexcept {
  // `after_gap` says only that the message may be damaged, so certain damage replaces it.
  if (damage_ == Damage::none || damage_ == Damage::after_gap) damage_ = damage;
}

std::optional<Assembled> Reassembler::abandon(Damage damage) {
  discarding_ = false;
  if (partial_.empty()) return std::nullopt;
  damage_ = Damage::none;
  abandoned_.swap(partial_);
  partial_.clear();
  return Assembled{BitView(abandoned_), damage};
}

/// Notes in `arrival` what the datagram's number shows: a loss, or a restart. False if the datagram
/// is a duplicate or comes late, and is to be dropped.
///
/// A number that goes back may be a duplicate's, a late datagram's, or that of a sender that has
/// restarted. So the fingerprints of recent datagrams are kept. A recent number is a duplicate if
/// its content is the same, and late if it was never seen. Anything else, and the number 0, is a
/// restart.
bool Reassembler::check_sequence(const Datagram& datagram, Arrival& arrival) {
  const std::uint32_t sequence = datagram.sequence;
  const std::uint16_t print = fingerprint(datagram);
  std::uint16_t& seen = fingerprints_[sequence % fingerprints_.size()];
  if (!expected_) {
    if (sequence != 0 && looks_like_later_piece(datagram)) mark(Damage::after_gap);
  } else if (sequence > *expected_) {
    arrival.lost = sequence - *expected_;
    for (std::size_t i = 0; i < std::min<std::size_t>(arrival.lost, fingerprints_.size()); ++i) {
      fingerprints_[(*expected_ + i) % fingerprints_.size()] = 0;
    }
    mark(partial_.empty() ? Damage::after_gap : Damage::lost_piece);
  } else if (sequence < *expected_) {
    const bool is_recent = sequence != 0 && *expected_ - sequence <= fingerprints_.size();
    if (is_recent && (seen == 0 || seen == print)) return false;
    fingerprints_ = {};
    arrival.restarted = true;
    arrival.abandoned = abandon(Damage::restarted);
    damage_ = sequence == 0 ? Damage::none : Damage::after_gap;
  }
  seen = print;
  expected_ = sequence + 1;
  return true;
}

Arrival Reassembler::feed(const Datagram& datagram) {
  Arrival arrival;
  arrival.duplicate = !check_sequence(datagram, arrival);
  if (arrival.duplicate) return arrival;

  if (ready_ != datagram.ready) {
    if (ready() && !partial_.empty()) {
      arrival.abandoned = abandon(Damage::ready_dropped);
      damage_ = Damage::ready_dropped;  // The rest may still follow.
    }
    arrival.ready = ready_ = datagram.ready;
  }
  if (datagram.cut_short) mark(Damage::cut_short);

  if (!discarding_) {
    const std::size_t room = max_record_bits / 8 - partial_.size();
    const auto kept = datagram.data.first(std::min(room, datagram.data.size()));
    partial_.insert(partial_.end(), kept.begin(), kept.end());
    discarding_ = kept.size() < datagram.data.size();
    if (discarding_) damage_ = Damage::too_long;
    const bool has_message = !partial_.empty() || damage_ == Damage::cut_short;
    if (discarding_ || (datagram.last && has_message)) {
      finished_.swap(partial_);
      partial_.clear();
      arrival.message = {BitView(finished_), damage_};
    }
  }
  if (datagram.last) {
    discarding_ = false;
    damage_ = Damage::none;
  }
  return arrival;
}

std::optional<Assembled> Reassembler::finish() { return abandon(Damage::cut_short); }

}  // namespace imp::simh
