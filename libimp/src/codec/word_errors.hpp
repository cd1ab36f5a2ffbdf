// Finds and throws the errors that packing and stripping share.
#pragma once

#include <algorithm>
#include <span>
#include <string>

#include "imp/codec/error.hpp"
#include "imp/codec/packing.hpp"

namespace imp::detail {

/// The index of the first word that has more bits than `size`, or the count of words if none has.
inline std::size_t first_wide_word(WordSize size, std::span<const Word> words) noexcept {
  const auto wide =
      std::find_if(words.begin(), words.end(), [size](Word word) { return !size.holds(word); });
  return static_cast<std::size_t>(wide - words.begin());
}

inline void throw_if_failed(const BitsResult& result) {
  if (result.error) throw Error(result.error, result.error.message(), {.word = result.error_word});
}

}  // namespace imp::detail
