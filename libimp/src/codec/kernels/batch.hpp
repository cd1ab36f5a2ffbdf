// The state of a call on many messages, as it advances through them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "imp/codec/word_size.hpp"

namespace imp::detail {

/// The messages that are still to be padded, and the room that is left for their words.
struct PadBatch {
  const std::uint8_t* messages;
  const std::size_t* message_bits;
  std::size_t message_count;
  Word* words;
  std::size_t word_capacity;
  std::size_t* word_counts;

  void advance(std::size_t done, std::size_t byte_count, std::size_t word_count) noexcept {
    *this = {messages + byte_count, message_bits + done,        message_count - done,
             words + word_count,    word_capacity - word_count, word_counts + done};
  }
};

/// The words that are still to be stripped, and the room that is left for their messages.
struct StripBatch {
  const Word* words;
  const std::size_t* word_counts;
  std::size_t message_count;
  std::uint8_t* messages;
  std::size_t byte_capacity;
  std::size_t* message_bits;

  void advance(std::size_t done, std::size_t word_count, std::size_t byte_count) noexcept {
    *this = {words + word_count,    word_counts + done,         message_count - done,
             messages + byte_count, byte_capacity - byte_count, message_bits + done};
  }
};

/// How many of the first items are followed by others whose sizes total at least `needed`, so that
/// a step may read that far past them. A size over `most` is an error, and does not show that its
/// memory exists, so the total starts again before it.
inline std::size_t count_followed_by(const std::size_t* sizes, std::size_t count, std::size_t most,
                                     std::size_t needed) noexcept {
  for (std::size_t after = 0; count > 0 && after < needed;) {
    --count;
    after = sizes[count] > most ? 0 : after + sizes[count];
  }
  return count;
}

/// These convert until the batch is empty or starts with the message at fault, and return 0 or
/// an `Errc`. A message that reaches past `input_size`, in bytes or in words, is at fault.
int pad_batch(unsigned width, PadBatch& batch, std::optional<std::size_t> input_size) noexcept;
int strip_batch(unsigned width, StripBatch& batch, std::optional<std::size_t> input_size) noexcept;

}  // namespace imp::detail
