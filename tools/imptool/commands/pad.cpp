// `imptool pad`: turns messages into the words that a host would receive.
#include "cli/options.hpp"
#include "imp/codec/message_file.hpp"
#include "imp/codec/padding.hpp"
#include "io/files.hpp"
#include "views/picture.hpp"

namespace imptool {
namespace {

class Pad final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"pad", "Turn messages into the words that a host receives",
                  "  echo 0045070000/33 | imptool pad -w 18\n"
                  "  echo 0045070000/33 | imptool pad -w pdp10 --explain\n"
                  "  imptool pad -w 36 --from raw --to core message.bin -o message.core"};
    syntax.input_files("Messages", paths_);
    syntax.purpose = purpose::output;
    add_word_size(syntax, "Bits in a word (1 to 64), or a machine such as pdp10", size_)
        .is_required = true;
    add_word_format(syntax, "--to", "How to store the words (default oct)", to_);
    add_layout(syntax, layout_);
    syntax.flag("--explain", "Draw each message bit by bit", explain_);
    syntax.flag("--per-line", "Write each message on one line", per_line_);
    using enum imp::MessageFormat;
    syntax.purpose = purpose::input;
    syntax.choice("--from", "How the messages are written (default hex)", from_,
                  {{"hex", hex}, {"bits", bits}, {"raw", raw}});
    add_max_bits(syntax, max_bits_);
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& console) override {
    if (explain_ && !is_text(to_)) throw UsageError("--explain needs a text form: --to oct or hex");
    check_words(size_, to_, layout_);
    paths_ = or_standard_input(paths_);
    Output output(output_path_, paths_);
    read_inputs(paths_, console, output, [&](imp::Input& input) {
      imp::MessageFileReader reader(input, from_, max_bits_, console.reporter());
      imp::ListedMessage message;
      while (reader.next(message)) {
        if (written_ != 0 && !is_text(to_)) {
          throw imp::Error(imp::Errc::not_representable,
                           "a binary file holds one message, so this one and the rest are left "
                           "out; --to oct holds many",
                           message.where);
        }
        write(message, output);
      }
      if (message.number == 0) warn_of_no_messages(console);
    });
    finish_output(output, console);
  }

 private:
  void write(const imp::ListedMessage& message, Output& output) {
    const std::span<const imp::Word> words = words_of(message.bits);
    if (written_++ != 0 && (explain_ || !per_line_)) output.text() << '\n';
    if (explain_) {
      output.text() << "message " << message.number << ": "
                    << counted(message.bits.bit_count(), "bit") << " in "
                    << counted(words.size(), "word") << '\n';
      draw(output.text(), {*size_, layout_, {words.begin(), words.end()}, message.bits.bit_count()},
           output.has_colour());
    }
    if (is_text(to_)) {
      output.text().fill(words.size() * (size_->octal_digits() + 1), [&](char* out) {
        return write_word_text(out, *size_, words, to_, per_line_ ? words.size() : 0);
      });
    } else {
      std::string bytes;
      write_words(bytes, *size_, words, to_);
      output.text() << bytes;
    }
    output.next();
  }

  /// The message's padded words, which are valid until the next call.
  std::span<const imp::Word> words_of(imp::BitView message) {
    if (!layout_.is_plain()) return words_ = pad(*size_, layout_, message);
    const std::size_t count = padded_word_count(*size_, message.bit_count());
    if (words_.size() < count) words_.resize(count);
    return {words_.data(), pad(*size_, message, words_).word_count};
  }

  std::vector<std::string> paths_;
  std::optional<imp::WordSize> size_;
  imp::MessageFormat from_ = imp::MessageFormat::hex;
  imp::WordFormat to_ = imp::WordFormat::oct;
  imp::WordLayout layout_;
  bool explain_ = false;
  bool per_line_ = false;
  std::size_t max_bits_ = imp::default_max_bits;
  std::string output_path_;

  std::uint64_t written_ = 0;
  std::vector<imp::Word> words_;
};

}  // namespace

std::unique_ptr<Command> pad_command() { return std::make_unique<Pad>(); }

}  // namespace imptool
