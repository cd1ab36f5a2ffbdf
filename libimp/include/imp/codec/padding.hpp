/// @file
/// Adds and strips the padding that lets hosts with different word sizes exchange messages.
///
/// The IMP that takes a message from its host appends a 1, and zeros up to a multiple of 16 bits.
/// The receiving host's interface adds more zeros, up to a whole word of that host. So the message
/// is all that precedes the last 1. docs/padding.md works through an example.
///
/// ```cpp
/// const imp::WordSize pdp10(36);
/// const std::uint8_t bytes[] = {0x00, 0x45, 0x07, 0x00};
/// const std::vector<imp::Word> words = imp::pad(pdp10, imp::BitView(bytes));  // Two words.
/// const imp::Stripped received = imp::strip(pdp10, words);                    // 32 bits again.
/// ```
///
/// The functions that take an output buffer follow the rules in packing.hpp.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "imp/codec/bits.hpp"
#include "imp/codec/packing.hpp"
#include "imp/codec/word_size.hpp"

namespace imp {

/// Whether a message ends in the padding that an IMP's hardware adds.
enum class Padding : std::uint8_t {
  none,     ///< It has no padding.
  hardware  ///< It ends in a 1 and zeros, which are not part of what the host sent.
};

/// The length of a message inside the network, with the IMP's 1 and zeros: the next multiple of 16
/// above `message_bits`. A message of 32 bits becomes 48.
constexpr std::size_t padded_bit_count(std::size_t message_bits) noexcept {
  return (message_bits / 16 + 1) * 16;
}

/// How many words a host of this size receives for a message of `message_bits` bits.
constexpr std::size_t padded_word_count(WordSize size, std::size_t message_bits) noexcept {
  return words_for(size, padded_bit_count(message_bits));
}

/// The place of one bit among a host's words, usually that of the padding's 1.
struct PaddingBit {
  std::size_t word = 0;   ///< The index of the word, from 0.
  unsigned position = 0;  ///< The bit in that word, from 0 at the low-order end, as in RFC 70.
};

/// Where the padding's 1 lands for a message of `message_bits` bits.
constexpr PaddingBit padding_bit(WordSize size, std::size_t message_bits) noexcept {
  return {message_bits / size.bits(),
          size.bits() - 1 - static_cast<unsigned>(message_bits % size.bits())};
}

/// The outcome of `strip` into the caller's buffer. Its `bit_count` is the message's length.
struct StripResult : BitsResult {
  /// Where the padding's 1 was.
  PaddingBit one{};
  /// Whether an IMP would have delivered exactly this many words for the message. If not, words are
  /// missing or extra, or they were never padded.
  bool is_imp_word_count = false;
};

/// A message that `strip` found in a host's words.
struct Stripped {
  /// The bits that the sender transmitted.
  BitString message;
  /// Where the padding's 1 was.
  PaddingBit one;
  /// Whether an IMP would have delivered exactly this many words for the message. If not, words are
  /// missing or extra, or they were never padded.
  bool is_imp_word_count = false;
};

/// Writes the words that a host of this size receives for `message`. That takes
/// `padded_word_count(size, message.bit_count())` words.
[[nodiscard]] WordsResult pad(WordSize size, BitView message, std::span<Word> words) noexcept;

/// Writes all that precedes the last 1 in `words` to `message`, with zeros filling the last byte. A
/// buffer of `bytes_for(words.size() * size.bits())` bytes is always enough.
[[nodiscard]] StripResult strip(WordSize size, std::span<const Word> words,
                                std::span<std::uint8_t> message) noexcept;

/// The outcome of `pad_many` or `strip_many`.
struct BatchResult {
  /// Not set on success. Besides the errors of `pad` and `strip`, it is `invalid_argument` if the
  /// input is shorter than its lengths say, or if there is no room to store a length for each
  /// message.
  std::error_code error{};
  /// How many messages were converted. After an error, this is the index of the one at fault.
  std::size_t done = 0;
  /// How many words (`pad_many`) or bytes (`strip_many`) those messages made.
  std::size_t size = 0;
};

/// Pads many messages in one call, which is faster than a call for each when they are short.
///
/// The messages lie back to back in `messages`, each from a byte boundary, and `message_bits` gives
/// their lengths. Their words are written back to back in `words`, and the number that each made in
/// `word_counts`. The rest of both buffers may be overwritten.
[[nodiscard]] BatchResult pad_many(WordSize size, std::span<const std::uint8_t> messages,
                                   std::span<const std::size_t> message_bits, std::span<Word> words,
                                   std::span<std::size_t> word_counts) noexcept;

/// Strips many messages in one call, which is faster than a call for each when they are short.
///
/// Their words lie back to back in `words`, and `word_counts` gives the number that each has. The
/// messages are written back to back in `messages`, each from a byte boundary, and their lengths in
/// `message_bits`. The rest of both buffers may be overwritten.
[[nodiscard]] BatchResult strip_many(WordSize size, std::span<const Word> words,
                                     std::span<const std::size_t> word_counts,
                                     std::span<std::uint8_t> messages,
                                     std::span<std::size_t> message_bits) noexcept;

/// Returns the words that a host of this size receives for `message`.
std::vector<Word> pad(WordSize size, BitView message);

/// Returns the message in a host's words: all that precedes the last 1. Throws `Error` if every
/// word is zero (`no_padding_bit`), or if one does not fit the size (`word_too_wide`).
Stripped strip(WordSize size, std::span<const Word> words);

/// Takes the words that a host of the size `from` received, and returns those that a host of the
/// size `to` would have received for the same message. Throws `Error` as `strip` does.
std::vector<Word> reword(WordSize from, std::span<const Word> words, WordSize to);

/// Appends what the sender's IMP does: a 1, and zeros up to a multiple of 16 bits.
void append_padding(BitString& message);

/// A view of all that precedes the last 1 in `padded`; nothing if it has no 1.
std::optional<BitView> without_padding(BitView padded) noexcept;

}  // namespace imp
