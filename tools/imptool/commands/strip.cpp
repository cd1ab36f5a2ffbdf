// `imptool strip`: finds the messages in a host's words, or in a capture, without their padding.
#include <fmt/format.h>

#include "cli/filter.hpp"
#include "cli/options.hpp"
#include "cli/suggestions.hpp"
#include "imp/codec/message_file.hpp"
#include "imp/message/names.hpp"
#include "inputs/input_reader.hpp"
#include "io/files.hpp"
#include "views/picture.hpp"

namespace imptool {
namespace {

using imp::Doubt;

enum class Form { hex, bits, raw, jsonl };

bool is_word_dump(const imp::Record& record) noexcept {
  return record.words && record.words->is_padding_presumed;
}

[[gnu::flatten]] void write_hex_line(imp::BitView bits, Text& out) {
  out.fill(bits.bytes().size() * 2 + longest_number + 2, [bits](char* at) {
    at = write_hex(at, bits);
    *at = '/';
    at = write_number(at + 1, bits.bit_count());
    *at = '\n';
    return at + 1;
  });
}

class Strip final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"strip", "Turn a host's words, or a capture, into messages",
                  "  echo 000424070004 000000000000 | imptool strip -w 36\n"
                  "  imptool strip -w pdp10 --explain buffer.oct\n"
                  "  imptool strip -w 36 --from core --to raw message.core -o message.bin\n"
                  "  imptool strip trace.pcap"};
    syntax.input_files("Words, where a blank line ends a message, or captures", paths_);
    add_read_options(syntax, "Bits in a word (1 to 64), or a machine such as pdp10", read_);
    syntax.purpose = purpose::output;
    syntax.choice(
        "--to", "How to write the messages (default hex)", to_,
        {{"hex", Form::hex}, {"bits", Form::bits}, {"raw", Form::raw}, {"jsonl", Form::jsonl}});
    syntax.flag("--explain", "Draw each message, and RFC 70's steps", explain_);
    syntax.purpose = purpose::input;
    syntax.flag("--strict", "Treat warnings as errors", strict_);
    add_max_bits(syntax, read_.words.max_bits);
    filter_.add_options(syntax);
    add_decode_options(syntax, read_.decode);
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& console) override {
    if (explain_ && (to_ == Form::raw || to_ == Form::jsonl)) {
      throw UsageError("--explain needs --to hex or bits");
    }
    paths_ = or_standard_input(paths_);
    Output output(output_path_, paths_);
    console.set_strict(strict_);
    read_.decode.strips_any_words = true;
    read_.max_bits = SIZE_MAX;  // --max-bits is about what is left after stripping.
    read_inputs(paths_, console, output, [&](imp::Input& input) { read(input, console, output); });
    finish_output(output, console);
    summarize(console);
  }

 private:
  void read(imp::Input& input, Console& console, Output& output) {
    std::optional<imp::capture::Reader> reader;
    if (!input.peek().empty()) reader = input_reader_.open(input, console.reporter());
    if (!reader && !read_.word_size) throw UsageError("the word size is needed: -w 36, say");
    const bool is_capture = reader && reader->format() != imp::capture::Format::words;
    if (!is_capture && read_.decode.padding == imp::PaddingRule::none) {
      throw UsageError(
          "--padding none is for captures; dump -w decodes words that have no padding");
    }
    has_read_capture_ |= is_capture;
    try {
      if (reader) {
        input_reader_.read(*reader, [&](const Item& item) { take(item, console, output); });
      }
    } catch (const imp::Error& error) {
      // Only at its end does the reader know that an input was no log either.
      const bool lacks_word_size = is_capture && !reader->is_recognized() &&
                                   reader->number() == 0 &&
                                   error.code() == imp::Errc::unknown_format;
      if (lacks_word_size) throw UsageError(with_flags(error.cause(), error.suggestions()));
      throw;
    }
    if (!is_capture && (!reader || reader->number() == 0)) warn_of_no_messages(console);
  }

  void take(const Item& item, Console& console, Output& output) {
    const imp::Decoded& decoded = item.decoded;
    if (!item.record.is_message() || item.record.damage != imp::Damage::none) return;
    if (!filter_.passes(decoded.leader)) return input_reader_.pass_over("messages filtered out");
    const bool has_text = decoded.leader && decoded.boundary != imp::Boundary::leader;
    if (!has_text && !is_word_dump(item.record) && !filter_.names_types()) {
      return input_reader_.pass_over("messages that are not regular");
    }
    if (decoded.doubt != Doubt::none && !allow_doubt(item, console)) return;
    if (decoded.message.bit_count() > read_.words.max_bits) {
      return console.report({.where = item.reader.where(),
                             .cause = fmt::format("message {}: it is longer than {} bits",
                                                  item.reader.number(), read_.words.max_bits),
                             .suggestions = {{"to raise the limit", imp::Setting::max_bits}}});
    }
    if (decoded.has_trailing_bits()) {
      input_reader_.pass_over("runs of bits after a message's end, which dump shows");
    }
    if (explain_) draw_message(item, output);
    write(item, output.text());
    output.next();
  }

  /// Reports or counts a message whose end is uncertain. False if it is not to be written.
  bool allow_doubt(const Item& item, Console& console) {
    const Doubt doubt = item.decoded.doubt;
    if (strict_ || doubt == Doubt::no_padding_bit) {
      console.report(input_reader_.explain(item, imp::Severity::error));
      return false;
    }
    // A line of hex cannot show that it is ambiguous, so each such message gets its own warning.
    if (doubt == Doubt::two_readings) {
      console.report(input_reader_.explain(item, imp::Severity::warning));
    } else {
      input_reader_.count_doubt(item);
    }
    return true;
  }

  void draw_message(const Item& item, Output& output) const {
    const Picture picture = picture_of(item.record, item.decoded, read_.word_size, read_.layout);
    output.text() << (written_ != 0 ? "\n" : "") << "message " << item.reader.number() << ": "
                  << counted(picture.message_bits, "bit") << " in "
                  << counted(picture.words.size(), "word") << '\n';
    draw(output.text(), picture, output.has_colour());
  }

  void write(const Item& item, Text& out) {
    const imp::BitView bits = item.decoded.message;
    ++written_;
    has_ragged_end_ |= bits.bit_count() % 8 != 0;
    if (to_ == Form::jsonl) return write_json(item, out);
    if (to_ == Form::hex) return write_hex_line(bits, out);
    scratch_.clear();
    write_message(scratch_, bits,
                  to_ == Form::raw ? imp::MessageFormat::raw : imp::MessageFormat::bits);
    out << scratch_;
  }

  void write_json(const Item& item, Text& out) const {
    const auto& [record, decoded, reader, number] = item;
    const std::size_t length = decoded.message.bit_count();
    out << R"({"message":)" << reader.number() << R"(,"bits":)" << length << R"(,"hex":")"
        << Hex{decoded.message} << '"';
    if (is_word_dump(record)) {
      const imp::WordSize size = *record.word_size;
      const imp::WordLayout& layout = read_.layout;
      out << R"(,"word_bits":)" << size.bits() << R"(,"word_count":)"
          << layout.words_for(size, record.bits.bit_count()) << R"(,"imp_word_count":)"
          << layout.words_for(size, imp::padded_bit_count(length));
    }
    if (is_word_dump(record) && decoded.boundary == imp::Boundary::padding) {
      const imp::PaddingBit one = read_.layout.place_of(*record.word_size, length);
      out << R"(,"one_word":)" << one.word << R"(,"one_position":)" << one.position;
    } else {
      out << R"(,"direction":")" << name_of(record.direction) << R"(","boundary":")"
          << name_of(decoded.boundary) << '"';
    }
    if (decoded.other_length) out << R"(,"ambiguous":true,"other_bits":)" << *decoded.other_length;
    if (decoded.missing_bits != 0) out << R"(,"missing_bits":)" << decoded.missing_bits;
    out << "}\n";
  }

  void summarize(Console& console) const {
    if (to_ == Form::raw && (written_ > 1 || has_ragged_end_)) {
      console.warn(
          "raw output does not show where a message ends, and zeros fill its last byte; --to hex "
          "is exact");
    }
    if (has_read_capture_ || input_reader_.has_passed_over()) return input_reader_.tell(console);
    input_reader_.tell_doubts(console);
  }

  std::vector<std::string> paths_;
  imp::capture::ReadOptions read_;
  Filter filter_;
  Form to_ = Form::hex;
  bool explain_ = false;
  bool strict_ = false;
  std::string output_path_;

  InputReader input_reader_{read_};
  std::string scratch_;
  std::uint64_t written_ = 0;
  bool has_ragged_end_ = false;
  bool has_read_capture_ = false;
};

}  // namespace

std::unique_ptr<Command> strip_command() { return std::make_unique<Strip>(); }

}  // namespace imptool
