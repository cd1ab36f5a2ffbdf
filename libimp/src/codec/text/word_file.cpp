// Reads the binary word formats, and chooses between that reader and the one for text.
#include "imp/codec/word_file.hpp"

#include <utility>

#include "character_words.hpp"
#include "word_errors.hpp"
#include "word_formats.hpp"
#include "word_readers.hpp"

namespace imp {
namespace {

using detail::last_byte_bits;

std::size_t bytes_per_word(WordSize size, WordFormat format) noexcept {
  return format == WordFormat::data8 ? 8 : bytes_for(size.bits());
}

/// Reads a whole binary file as one message, since those formats cannot mark where one ends.
class BinaryWordReader final : public WordFileReader {
 public:
  BinaryWordReader(Input& input, WordSize size, const WordFileOptions& options, Reporter report)
      : input_(input), size_(size), options_(options), report_(std::move(report)) {}

  bool next(WordMessage& message) override {
    if (std::exchange(done_, true)) return false;
    const std::size_t max_words = detail::max_word_count(size_, options_.max_bits);
    const std::size_t max_bytes = options_.format == WordFormat::bin
                                      ? bytes_for(max_words * size_.bits())
                                      : max_words * bytes_per_word(size_, options_.format);
    const auto bytes = input_.peek(max_bytes + 1);
    if (bytes.empty()) return false;
    if (bytes.size() > max_bytes) {
      report_(detail::over_limit(options_.max_bits, {.byte = max_bytes}));
      return false;
    }
    message = {{}, 1, {}};
    input_.consume(bytes.size());
    switch (options_.format) {
      case WordFormat::bin: return read_dense(BitView(bytes), message.words);
      case WordFormat::its: return read_its(bytes, message.words);
      case WordFormat::ascii: return read_ascii(bytes, message.words);
      default: return read_spaced(bytes, message.words);
    }
  }

 private:
  bool read_its(std::span<const std::uint8_t> bytes, std::vector<Word>& words) {
    try {
      detail::read_its_words(bytes, words);
    } catch (const Error& error) {
      return refuse(static_cast<Errc>(error.code().value()),
                    static_cast<std::size_t>(*error.where().byte), error.cause());
    }
    return true;
  }

  bool read_ascii(std::span<const std::uint8_t> bytes, std::vector<Word>& words) {
    if (const std::size_t stray = detail::read_ascii_words(bytes, words); stray < bytes.size()) {
      report_({Severity::warning,
               Errc::damaged,
               {.byte = stray},
               "this byte's top bit is set, and the ascii format has no place for it; it and any "
               "others are ignored"});
    }
    return true;
  }

  /// Reads the `bin` format, in which the words lie back to back with no bit between them.
  bool read_dense(BitView bits, std::vector<Word>& words) {
    const std::size_t used = bits.bit_count() / size_.bits() * size_.bits();
    if (bits.bit_count() - used >= 8 || bits.count_ones(used) != 0) return cut_off(used / 8);
    words = unpack(size_, bits.first(used));
    // Below 8 bits, the fill of the last byte can pass for words.
    if (const auto message = without_padding(bits)) {
      const std::size_t count = padded_word_count(size_, message->bit_count());
      if (count < words.size() && bytes_for(count * size_.bits()) == bits.bytes().size()) {
        words.resize(count);
      }
    }
    return true;
  }

  /// Reads the `core` and `data8` formats, in which each word has whole bytes of its own.
  bool read_spaced(std::span<const std::uint8_t> bytes, std::vector<Word>& words) {
    const std::size_t step = bytes_per_word(size_, options_.format);
    if (bytes.size() % step != 0) return cut_off(bytes.size() / step * step);
    for (std::size_t at = 0; at < bytes.size(); at += step) {
      Word word = 0;
      bool fits = true;
      if (options_.format == WordFormat::data8) {
        for (std::size_t i = step; i > 0; --i) word = word << 8 | bytes[at + i - 1];
        if (at == 0) word = without_tape_mark(word);
        fits = size_.holds(word);
      } else {
        for (std::size_t i = 0; i + 1 < step; ++i) word = word << 8 | bytes[at + i];
        word = word << last_byte_bits(size_) | bytes[at + step - 1];
        fits = bytes[at + step - 1] <= low_bits(last_byte_bits(size_));
      }
      if (!fits) {
        return refuse_as_misread(
            Errc::word_too_wide, at,
            "the word is wider than " + std::to_string(size_.bits()) + " bits");
      }
      words.push_back(word);
    }
    return true;
  }

  /// Clears bit 36 of a data8 file's first word, where the converter cat36 leaks its start-of-file
  /// flag.
  Word without_tape_mark(Word word) {
    if (size_.bits() != 36 || word >> 36 != 1) return word;
    report_(
        {Severity::note, {}, {.byte = 0}, "ignored bit 36, which cat36 sets in the first word"});
    return word & size_.mask();
  }

  bool cut_off(std::size_t offset) {
    return refuse_as_misread(
        Errc::cut_short, offset,
        "the file ends inside a " + std::to_string(size_.bits()) + "-bit word, and may be cut off");
  }

  /// Reports a fault that a wrong word size or format would also give, and suggests those.
  bool refuse_as_misread(Errc code, std::size_t offset, const std::string& cause) {
    return refuse(code, offset, cause,
                  {{"if the words have another size", Setting::word_size, "N"},
                   {"if they are stored in another way", Setting::format, "FORMAT"}});
  }

  bool refuse(Errc code, std::size_t offset, const std::string& cause,
              Suggestions suggestions = {}) {
    report_({Severity::error, code, {.byte = offset}, cause, {}, std::move(suggestions)});
    return false;
  }

  Input& input_;
  WordSize size_;
  WordFileOptions options_;
  Reporter report_;
  bool done_ = false;
};

}  // namespace

std::unique_ptr<WordFileReader> read_words(Input& input, WordSize size,
                                           const WordFileOptions& options, Reporter report) {
  detail::check_format(options.format, size);
  // The readers compute their bounds from the limit, which must not overflow them.
  WordFileOptions bounded = options;
  bounded.max_bits = std::min(options.max_bits, SIZE_MAX / 64);
  if (is_text(options.format)) {
    return detail::read_text_words(input, size, bounded, std::move(report));
  }
  return std::make_unique<BinaryWordReader>(input, size, bounded, std::move(report));
}

}  // namespace imp
