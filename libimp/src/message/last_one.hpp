// Which 1 is the padding's, and whether a host's words are as many as that would make.
#pragma once

#include <cstddef>
#include <optional>

#include "imp/message/record.hpp"

namespace imp::detail {

struct LastOne {
  /// How many bits precede it.
  std::size_t offset;
  bool fits_word_count = true;
  /// An earlier 1 that fits as well, if this one is the KA10's surplus bit.
  std::optional<std::size_t> earlier_candidate{};
  /// It stands where that bit could.
  bool may_be_surplus = false;
};

/// Whether an interface that stores `length` bits ends in the last word.
inline bool ends_in_last_word(BitView bits, const HostWords& words, std::size_t length) noexcept {
  return length <= bits.bit_count() && length + words.last_word_bits > bits.bit_count();
}

/// For words that the KA10 emulator stored, whether or not `words` says so.
std::optional<LastOne> find_last_one_on_ka10(BitView bits, const HostWords& words) noexcept;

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

/// The least that the KA10 can have received, of `wire`, for a message of `length` bits.
BitView least_received(const Record& record, BitView wire, std::size_t length) noexcept;

}  // namespace imp::detail
