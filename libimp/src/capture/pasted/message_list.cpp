// Reads a list of messages, one a line in hex or bits, as `write_message` writes them.
#include "pasted_source.hpp"

namespace imp::capture {
namespace {

class MessageList final : public PastedSource {
 public:
  MessageList(Input& input, MessageFormat format, const ReadOptions& options,
              const Reporter& report)
      : PastedSource(options, report), messages_(input, format, options.words.max_bits, report) {}

 private:
  std::size_t read(Record& record) override {
    if (!messages_.next(message_)) return 0;
    where = message_.where;
    record.channel = "messages";
    record.bits.assign(message_.bits);
    if (message_.is_exact) {
      record.padding = Padding::none;
    } else if (message_.number == 1 && !simh::has_magic(record.bits.bytes())) {
      Diagnostic note{Severity::note, {}, where, "read each line as a message in hex"};
      if (!options_.word_size) {
        note.suggestions = {{"for a host's words", Setting::word_size, "N"},
                            {"for a host's words", Setting::format, "hex"}};
      }
      report_(note);
    }
    return message_.number;
  }

  MessageFileReader messages_;
  ListedMessage message_;
};

}  // namespace

Source open_message_list(Input& input, MessageFormat format, const ReadOptions& options,
                         const Reporter& report) {
  return std::make_unique<MessageList>(input, format, options, report);
}

}  // namespace imp::capture
