// What the readers of word files and message files share, and the entry to the reader of text.
#pragma once

#include <memory>
#include <string>

#include "imp/codec/padding.hpp"
#include "imp/codec/word_file.hpp"

namespace imp::detail {

std::unique_ptr<WordFileReader> read_text_words(Input& input, WordSize size,
                                                const WordFileOptions& options, Reporter report);

/// The most words that a message of `max_bits` may arrive in. That is one more than an IMP gives,
/// since the KA10 emulator may store one more.
constexpr std::size_t max_word_count(WordSize size, std::size_t max_bits) noexcept {
  return padded_word_count(size, max_bits) + 1;
}

inline Diagnostic over_limit(std::size_t max_bits, const Position& where = {}) {
  return {.code = Errc::too_long,
          .where = where,
          .cause = "the message is longer than " + std::to_string(max_bits) + " bits",
          .suggestions = {{"to raise the limit", Setting::max_bits}}};
}

}  // namespace imp::detail
