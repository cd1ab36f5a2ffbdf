// Takes a message's text from a record, and compares texts in spite of padding and damage.
#include "texts.hpp"

#include <algorithm>

namespace imp::analysis::detail {
namespace {

/// By how much two records of one text may differ in length: the IMP's padding and a host's fill.
constexpr std::size_t most_surplus_bits = 64;

/// Whether the message may have lost its last 4 bits in the KA10 emulator, which sends only whole
/// bytes. Only an odd number of 36-bit words can, and only where no padding marks their end.
LastBits judge_last_bits(const Record& record, const Decoded& decoded) noexcept {
  const auto& text = decoded.ncp;
  if (!text || text->byte_size != 36 || text->count % 2 == 0 || decoded.missing_bits != 0) {
    return LastBits::unknown;
  }
  // A host's own record of its words was made before any emulator could drop bits from them.
  const bool is_recorded_by_host =
      record.words || (record.word_size && record.direction == Direction::to_imp);
  if (decoded.boundary != Boundary::ncp || record.padding == Padding::hardware ||
      is_recorded_by_host) {
    return LastBits::unknown;
  }
  const std::size_t fill = decoded.wire.bit_count() - decoded.message.bit_count();
  if (fill >= 16 || decoded.has_trailing_bits()) return LastBits::unknown;
  // That emulator adds at most one zero byte, which leaves 4 bits of fill. Where more fill is
  // needed to finish a 16-bit word, its message would have been short of its count.
  return fill == 4 && ncp::may_have_lost_last_bits(*text) ? LastBits::in_doubt : LastBits::kept;
}

void take_whole_text(const Decoded& decoded, Passage& passage) {
  passage.is_ncp = decoded.ncp.has_value();
  passage.boundary = decoded.boundary;
  passage.has_trailing_bits = decoded.has_trailing_bits();
  passage.text.assign(decoded.text);
}

}  // namespace

void take_text(const Record& record, const Decoded& decoded, Era era, Passage& passage) {
  if (record.damage == Damage::none) {
    passage.last_bits = judge_last_bits(record, decoded);
    return take_whole_text(decoded, passage);
  }
  passage.is_at_gap = true;
  Record whole = record;
  whole.damage = Damage::none;
  whole.leader_padding = decoded.leader_padding;
  const Decoded as_if_whole = decode(whole, {.era = era});
  take_whole_text(as_if_whole, passage);
  // A header that counts just what came shows that the gap held none of this message.
  if (record.damage == Damage::after_gap && as_if_whole.ncp && as_if_whole.missing_bits == 0) {
    return;
  }
  passage.damage = record.damage;
  if (record.damage == Damage::lost_piece) {
    passage.text.resize(std::min(passage.text.bit_count(), ncp::header_bits));
  }
}

bool have_same_text(const Passage& one, const Passage& other) noexcept {
  const auto [shorter, longer] =
      std::minmax({one.text.view(), other.text.view()},
                  [](BitView left, BitView right) { return left.bit_count() < right.bit_count(); });
  std::size_t shared = shorter.bit_count();
  if (one.damage != Damage::none || other.damage != Damage::none) {
    shared = std::min(shared, ncp::header_bits);
  } else if (!(one.is_ncp && other.is_ncp) &&
             (longer.bit_count() - shared > most_surplus_bits ||
              (one.is_ncp == other.is_ncp && longer.count_ones(shared) > 1))) {
    return false;
  }
  return shorter.first(shared) == longer.first(shared);
}

std::uint64_t fingerprint_of(const Passage& passage) noexcept {
  const BitView text = passage.is_ncp ? passage.data() : passage.text.view().first(16);
  const std::string_view bytes(reinterpret_cast<const char*>(text.data()), text.bit_count() / 8);
  return std::uint64_t{std::hash<std::string_view>()(bytes)} << 8 | passage.leader.link;
}

std::optional<ncp::Opcode> first_command(const Passage& passage) noexcept {
  if (!passage.is_ncp || passage.leader.link != ncp::control_link) return std::nullopt;
  for (const std::uint8_t byte : passage.data().bytes()) {
    if (byte != 0) return ncp::Opcode{byte};
  }
  return ncp::Opcode::nop;
}

}  // namespace imp::analysis::detail
