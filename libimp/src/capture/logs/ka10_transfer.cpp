#include "ka10_transfer.hpp"

#include <algorithm>

#include "imp/codec/word_layout.hpp"
#include "imp/message/decode.hpp"

namespace imp::capture {
namespace {

constexpr WordSize word_size(36);

Decoded decode_alone(const Record& record) { return Decoder().decode(record); }

/// How many words hold the leader, any leader padding and the NCP header.
std::size_t words_before_data(Word first) noexcept { return starts_long_leader(first) ? 6 : 2; }

}  // namespace

bool starts_long_leader(Word word) noexcept {
  return word >> 16 == 0x0f000 && (word >> 4 & 0xff) < 15;
}

bool starts_short_leader(Word word) noexcept {
  const Word type = word >> 28 & 15;
  const bool names_an_imp = (word >> 20 & 63) != 0;
  return type == 0 ? names_an_imp : type <= 10 && word >> 35 == 0;
}

void Transfer::add(Word word, unsigned data_bits) {
  if (bits_.bit_count() + 36 > max_record_bits) return mark(Damage::too_long);
  words_.push_back(word);
  has_modes_ &= data_bits != 0;
  last_word_bits_ = data_bits != 0 ? data_bits : 36;
  bits_.append_word(word >> (36 - last_word_bits_), last_word_bits_);
}

void Transfer::mark(Damage damage) noexcept {
  if (damage_ == Damage::none || damage == Damage::too_long) damage_ = damage;
}

Record Transfer::record_of(BitString bits, unsigned last_word_bits) const {
  const bool is_input = direction_ == Direction::to_host;
  return {.direction = direction_,
          .word_size = word_size,
          .bits = std::move(bits),
          .padding = is_input ? std::nullopt : std::optional(Padding::none),
          .damage = damage_,
          .words = HostWords{words_.size(), last_word_bits, is_input}};
}

Record Transfer::record() const {
  if (has_modes_ || !assumes_its_modes_) return record_of(bits_, last_word_bits_);
  // ITS changes mode after an NCP header, or before an IP one.
  const std::size_t after_ncp = words_before_data(first_word());
  for (const std::size_t start : {after_ncp, std::size_t{4}}) {
    if (start >= words_.size() || !fits_mode32(word_size, words_, start)) continue;
    BitString bits;
    pack(word_size, {.mode32_after = start}, words_, bits);
    Record record = record_of(std::move(bits), 32);
    const Decoded decoded = decode_alone(record);
    const bool has_octets = decoded.ncp && decoded.ncp->byte_size % 8 == 0;
    if (start == after_ncp ? has_octets : decoded.boundary == Boundary::ip) return record;
  }
  return record_of(bits_, last_word_bits_);
}

bool Transfer::looks_like_mode32() const {
  // A word of 36-bit data has its low four bits zero one time in sixteen, so six such words are
  // hardly chance. Words that are all zero show nothing.
  constexpr std::ptrdiff_t convincing_words = 6;
  const std::size_t start = words_before_data(first_word());
  return !has_modes_ && start < words_.size() && fits_mode32(word_size, words_, start) &&
         std::count_if(words_.begin() + start, words_.end(), [](Word word) { return word != 0; }) >=
             convincing_words;
}

Transfer::Extent Transfer::extent() const {
  const bool is_long = starts_long_leader(first_word());
  if (is_too_long() || (!is_long && !starts_short_leader(first_word()))) return Extent::unsettled;
  const Record whole = record();
  const Decoded decoded = decode_alone(whole);
  if (decoded.ncp &&
      (decoded.ncp_count() != 0 || ncp::is_usual_byte_size(decoded.ncp->byte_size))) {
    // The KA10 emulator drops the last 4 bits that it sends, if they do not fill a byte.
    const std::size_t excused = decoded.ncp->byte_size % 8 != 0 ? 4 : 0;
    return decoded.missing_bits > excused ? Extent::wants_more : Extent::whole;
  }
  if (decoded.boundary == Boundary::leader) {
    const bool has_leader = decoded.leader->is_long() == is_long;
    return has_leader && word_count() <= (is_long ? 4U : 1U) ? Extent::whole : Extent::unsettled;
  }
  if (!is_long && word_count() < 3) return Extent::wants_more;
  return decoded.boundary == Boundary::ip ? Extent::whole : Extent::unsettled;
}

}  // namespace imp::capture
