// Adds and strips the IMP's padding. The kernels move the bits; this file gives their results the
// form of the C++ interface.
#include "imp/codec/padding.hpp"

#include <utility>

#include "imp/codec/rfc70.hpp"
#include "kernels/kernel_table.hpp"
#include "kernels/scalar_words.hpp"
#include "word_errors.hpp"

namespace imp {
namespace {

std::error_code batch_error(int code, bool is_complete) noexcept {
  if (code != 0) return static_cast<Errc>(code);
  return is_complete ? std::error_code() : Errc::invalid_argument;
}

constexpr rfc70::RemainderTable widest_table{WordSize(64)};

/// The bits before the last 1, which is sought 16 bits at a time from the end. It is kept out of
/// line, so that the usual case saves no registers for it.
[[gnu::noinline]] std::optional<BitView> search_for_padding(BitView padded) noexcept {
  for (std::size_t count = words_for(imp_word_size, padded.bit_count()); count > 0; --count) {
    const Word word = padded.read((count - 1) * 16, 16);
    if (word != 0) return padded.first(count * 16 - 1 - widest_table.locate(word));
  }
  return std::nullopt;
}

}  // namespace

WordsResult pad(WordSize size, BitView message, std::span<Word> words) noexcept {
  std::size_t count = 0;
  const int code = detail::calls_for(size.bits())
                       .pad(size.bits(), message.data(), message.bit_count(), words.data(),
                            words.size(), &count);
  if (code != 0) return {static_cast<Errc>(code), words.size(), count};
  return {.word_count = count};
}

StripResult strip(WordSize size, std::span<const Word> words,
                  std::span<std::uint8_t> message) noexcept {
  StripResult result;
  const int code = detail::calls_for(size.bits())
                       .strip(size.bits(), words.data(), words.size(), message.data(),
                              message.size(), &result.bit_count);
  if (code == 0) {
    result.one = padding_bit(size, result.bit_count);
    result.is_imp_word_count = padded_word_count(size, result.bit_count) == words.size();
    return result;
  }
  result.error = static_cast<Errc>(code);
  if (result.error == Errc::word_too_wide) {
    result.error_word = detail::first_wide_word(size, words);
  } else if (result.error == Errc::buffer_too_small) {
    result.error_word = message.size() * 8 / size.bits();
  } else if (!words.empty()) {
    result.error_word = words.size() - 1;
  }
  return result;
}

BatchResult pad_many(WordSize size, std::span<const std::uint8_t> messages,
                     std::span<const std::size_t> message_bits, std::span<Word> words,
                     std::span<std::size_t> word_counts) noexcept {
  const std::size_t count = std::min(message_bits.size(), word_counts.size());
  detail::PadBatch rest{messages.data(), message_bits.data(), count,
                        words.data(),    words.size(),        word_counts.data()};
  const int code = pad_batch(size.bits(), rest, messages.size());
  return {batch_error(code, count == message_bits.size()), count - rest.message_count,
          words.size() - rest.word_capacity};
}

BatchResult strip_many(WordSize size, std::span<const Word> words,
                       std::span<const std::size_t> word_counts, std::span<std::uint8_t> messages,
                       std::span<std::size_t> message_bits) noexcept {
  const std::size_t count = std::min(word_counts.size(), message_bits.size());
  detail::StripBatch rest{words.data(),    word_counts.data(), count,
                          messages.data(), messages.size(),    message_bits.data()};
  const int code = strip_batch(size.bits(), rest, words.size());
  return {batch_error(code, count == word_counts.size()), count - rest.message_count,
          messages.size() - rest.byte_capacity};
}

std::vector<Word> pad(WordSize size, BitView message) {
  std::vector<Word> words(padded_word_count(size, message.bit_count()));
  words.resize(pad(size, message, words).word_count);
  return words;
}

Stripped strip(WordSize size, std::span<const Word> words) {
  std::vector<std::uint8_t> bytes(bytes_for(words.size() * size.bits()));
  const StripResult result = strip(size, words, bytes);
  detail::throw_if_failed(result);
  return {{std::move(bytes), result.bit_count}, result.one, result.is_imp_word_count};
}

std::vector<Word> reword(WordSize from, std::span<const Word> words, WordSize to) {
  return pad(to, strip(from, words).message);
}

void append_padding(BitString& message) {
  const auto count =
      static_cast<unsigned>(padded_bit_count(message.bit_count()) - message.bit_count());
  message.append_word(Word{1} << (count - 1), count);
}

std::optional<BitView> without_padding(BitView padded) noexcept {
  // The padding of any host's words but the widest lies within the last eight bytes.
  if (const auto bytes = padded.bytes(); bytes.size() >= sizeof(Word)) {
    const Word last =
        detail::load_big_endian(&bytes[bytes.size() - sizeof(Word)]) >> (-padded.bit_count() & 7);
    if (last != 0) return padded.first(padded.bit_count() - 1 - widest_table.locate(last));
  }
  return search_for_padding(padded);
}

}  // namespace imp
