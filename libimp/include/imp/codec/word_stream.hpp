/// @file
/// Moves a message one word at a time, as a host's interface does. Nothing here allocates.
///
/// Each class has a mode, which is how many bits of a word carry data. They are at the word's high
/// end. The mode starts as the whole word, and may change between words, as when a PDP-10 switches
/// its interface to 32-bit mode.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <system_error>

#include "imp/codec/bits.hpp"
#include "imp/codec/padding.hpp"
#include "imp/codec/word_size.hpp"

namespace imp {

/// Hands out the words of a message that has arrived whole, as an interface gives them to its host.
///
/// ```cpp
/// imp::WordReader reader(imp::WordSize(36), message, imp::Padding::hardware);
/// while (const std::optional<imp::Word> word = reader.next()) {
///   std::cout << std::oct << *word << (reader.done() ? " (last)\n" : "\n");
/// }
/// ```
class WordReader {
 public:
  /// Reads `message`, whose bits must outlive the reader. With `Padding::hardware`, the reader adds
  /// the IMP's padding to them. Either way, zeros fill the last word.
  WordReader(WordSize size, BitView message, Padding padding) noexcept;

  /// Sets how many bits of the message each further word carries, at its high end. Returns
  /// `bad_word_size`, and changes nothing, if that is more than a word has.
  [[nodiscard]] std::error_code set_mode(WordSize data_bits) noexcept;

  /// Whether the last word has been handed out.
  [[nodiscard]] bool done() const noexcept { return offset_ >= end_; }

  /// The next word; nothing after the last.
  std::optional<Word> next() noexcept;

 private:
  BitView message_;
  std::size_t offset_ = 0;  ///< The bit at which the next word starts.
  std::size_t end_;         ///< The length in bits, with any padding.
  WordSize size_;
  WordSize mode_;
};

/// Gathers words into the caller's buffer as they come, as an interface takes them from its host.
///
/// ```cpp
/// std::array<std::uint8_t, 1024> buffer;
/// imp::WordWriter writer(imp::WordSize(36), buffer);
/// if (const std::error_code error = writer.put(0424070000)) throw std::system_error(error);
/// const imp::BitView sent = writer.bits();  // 36 bits.
/// ```
class WordWriter {
 public:
  /// Starts an empty message in `buffer`, which must outlive the writer.
  WordWriter(WordSize size, std::span<std::uint8_t> buffer) noexcept
      : buffer_(buffer), size_(size), mode_(size) {}

  /// Sets how many bits are taken from the high end of each further word. Returns `bad_word_size`,
  /// and changes nothing, if that is more than a word has.
  [[nodiscard]] std::error_code set_mode(WordSize data_bits) noexcept;

  /// Appends the bits of `word` that the mode takes, and ignores those below them. Returns
  /// `word_too_wide` or `buffer_too_small`, and changes nothing, if it does not fit the size or the
  /// buffer.
  [[nodiscard]] std::error_code put(Word word) noexcept;

  /// A view of all the bits that were put. If the words were padded, `without_padding` strips it.
  [[nodiscard]] BitView bits() const noexcept { return {buffer_.data(), bit_count_}; }

 private:
  std::span<std::uint8_t> buffer_;
  std::size_t bit_count_ = 0;
  WordSize size_;
  WordSize mode_;
};

/// Makes words out of bits as they arrive, without waiting for the end of the message.
///
/// Each word is passed to a sink, any function that takes a `Word`, as soon as it is full.
///
/// ```cpp
/// std::vector<imp::Word> words;
/// const auto store = [&](imp::Word word) { words.push_back(word); };
/// imp::WordAssembler assembler(imp::WordSize(36));
/// assembler.put(0x0045, 16, store);
/// assembler.put(0x0700, 16, store);
/// assembler.finish(imp::Padding::hardware, store);  // 000424070010 and 0, in octal.
/// ```
class WordAssembler {
 public:
  /// Starts an empty message, for words of this size.
  explicit WordAssembler(WordSize size) noexcept : size_(size), mode_(size) {}

  /// Sets how many bits each word carries at its high end, from the next word that is begun. The
  /// sink may call this. Returns `bad_word_size`, and changes nothing, if that is more than a word
  /// has.
  [[nodiscard]] std::error_code set_mode(WordSize data_bits) noexcept;

  /// Takes the low `count` bits (0 to 64) of `value`, such as a word of another host, and calls
  /// `sink` with each word that they complete.
  template <class Sink>
  void put(Word value, unsigned count, Sink&& sink) {
    bit_count_ += count;
    while (count > 0) {
      if (missing_ == 0) missing_ = width_ = mode_.bits();
      const unsigned taken = std::min(count, missing_);
      count -= taken;
      missing_ -= taken;
      partial_ |= ((value >> count) & low_bits(taken)) << missing_;
      if (missing_ == 0) emit(sink);
    }
  }

  /// Takes every bit of `bytes`, and calls `sink` with each word that they complete.
  template <class Sink>
  void put(std::span<const std::uint8_t> bytes, Sink&& sink) {
    for (const std::uint8_t byte : bytes) put(byte, 8, sink);
  }

  /// Ends the message: adds the IMP's padding if asked, fills the last word with zeros, and calls
  /// `sink` with the remaining words. The next `put` begins another message, in the same mode.
  template <class Sink>
  void finish(Padding padding, Sink&& sink) {
    if (padding == Padding::hardware) {
      const auto count = static_cast<unsigned>(16 - bit_count_ % 16);
      put(Word{1} << (count - 1), count, sink);
    }
    if (missing_ != 0) emit(sink);
    bit_count_ = 0;
  }

 private:
  template <class Sink>
  void emit(Sink& sink) {
    const Word word = partial_ << (size_.bits() - width_);
    partial_ = 0;
    missing_ = 0;
    sink(word);
  }

  WordSize size_;
  WordSize mode_;
  Word partial_ = 0;           ///< The bits of the word in hand.
  unsigned width_ = 0;         ///< The mode that the word in hand was begun in.
  unsigned missing_ = 0;       ///< How many bits that word still lacks; 0 if none is begun.
  std::size_t bit_count_ = 0;  ///< The length of the message so far.
};

}  // namespace imp
