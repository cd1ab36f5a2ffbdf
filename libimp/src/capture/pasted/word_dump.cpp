// Reads a file of a host's words as a capture.
#include <cstring>

#include "pasted_source.hpp"

namespace imp::capture {
namespace {

class WordDump final : public PastedSource {
 public:
  WordDump(Input& input, const ReadOptions& options, const Reporter& report)
      : PastedSource(options, report),
        words_(read_words(input, options.word_size.value(), options.words, report)) {}

 private:
  std::size_t read(Record& record) override {
    try {
      if (!words_->next(message_)) return 0;
    } catch (const Error& error) {
      if (error.code() != Errc::unknown_format) throw;
      throw Error(error.code(), error.cause(), error.where(),
                  {{"for binary words", Setting::format, "bin, core, data8, its or ascii"}});
    }
    // The record usually has this channel already. The comparison is spelled out so that it is
    // inlined, which that of two strings is not.
    if (record.channel.size() != channel.size() ||
        std::memcmp(record.channel.data(), channel.data(), channel.size()) != 0) {
      record.channel = channel;
    }
    where.line = message_.where.line;  // A binary file has one message, and no place for it.
    take_words(record, message_.words);
    // That format leaves out the zeros at the end of a file, so the count of words is unknown.
    if (options_.words.format == WordFormat::its) record.words->count = 0;
    return message_.number;
  }

  [[nodiscard]] bool may_start_with_address() const noexcept override {
    return message_.may_start_with_address;
  }

  static constexpr std::string_view channel = "words";

  std::unique_ptr<WordFileReader> words_;
  WordMessage message_;
};

}  // namespace

Source open_word_dump(Input& input, const ReadOptions& options, const Reporter& report) {
  return std::make_unique<WordDump>(input, options, report);
}

}  // namespace imp::capture
