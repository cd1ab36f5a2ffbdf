// Finds the 1 that starts a message's padding, and checks that the host has as many words as an IMP
// would give it.
//
// That is the last 1, except in words that the KA10 emulator stored. It hands its program one bit
// more than it received, the "surplus bit", which is left over from an earlier message.
#pragma once

#include <cstddef>
#include <optional>

#include "imp/message/record.hpp"

namespace imp::detail {

/// The 1 that is taken for the padding's.
struct LastOne {
  /// How many bits precede it.
  std::size_t offset;
  /// The host has as many words as padding at this place would make.
  bool fits_word_count = true;
  /// The offset of an earlier 1 that would be the padding's, if this one is the surplus bit.
  std::optional<std::size_t> earlier_candidate{};
  /// This 1 stands where the surplus bit could.
  bool may_be_surplus = false;
};

/// Whether an interface that stores `length` bits ends in the last word.
inline bool ends_in_last_word(BitView bits, const HostWords& words, std::size_t length) noexcept {
  return length <= bits.bit_count() && length + words.last_word_bits > bits.bit_count();
}

/// Finds the padding's 1 in words that the KA10 emulator stored, whether or not `words` says that
/// it did. Nothing if there is no such 1.
std::optional<LastOne> find_last_one_on_ka10(BitView bits, const HostWords& words) noexcept;

/// Finds the padding's 1 in any record. Nothing if there is no such 1.
inline std::optional<LastOne> find_last_one(const Record& record) noexcept {
  const auto& words = record.words;
  if (words && words->has_surplus_bit) return find_last_one_on_ka10(record.bits, *words);
  const auto message = without_padding(record.bits);
  if (!message) return std::nullopt;
  const std::size_t offset = message->bit_count();
  return LastOne{offset, !words || words->count == 0 ||
                             ends_in_last_word(record.bits, *words, padded_bit_count(offset))};
}

/// The KA10's words, less what can only be its surplus bit and the zeros after it.
BitView without_surplus(const Record& record) noexcept;

/// The shortest start of `wire` that the KA10 can have received, given that the message has
/// `length` bits. It is whole 16-bit words, has every 1, and reaches the last word that was stored.
BitView least_received(const Record& record, BitView wire, std::size_t length) noexcept;

}  // namespace imp::detail
