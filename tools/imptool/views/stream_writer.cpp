#include "stream_writer.hpp"

#include <fmt/format.h>

#include <map>
#include <utility>

#include "cli/command.hpp"
#include "imp/analysis/transcript.hpp"
#include "io/escape.hpp"
#include "view.hpp"

namespace imptool {
namespace {

using imp::analysis::Connection;
using imp::analysis::Piece;
using imp::analysis::Regrouper;
using imp::analysis::Transcript;

class TranscriptWriter final : public StreamWriter {
 public:
  TranscriptWriter(Output& output, const Legend* speakers)
      : out_(output.text()),
        speakers_(speakers),
        escapes_(speakers != nullptr || output.is_terminal()),
        has_colour_(output.has_colour()) {}

  void write(const Connection& connection, const Piece& piece) override {
    const auto [at, is_new] = voices_.try_emplace(connection.number, Voice{Transcript(connection)});
    Voice& voice = at->second;
    if (is_new && speakers_ != nullptr) {
      const std::string label = connection.has_direction ? speakers_->label(connection.from) : "?";
      voice.prefix = fmt::format("{} {:4}> ", connection.number, for_terminal(label));
    }
    // What is typed and its echo come by turns, and each makes a line. Other text ends where the
    // other side breaks in.
    constexpr std::size_t most_typed_bits = 4 * 8;
    if (speaker_ != nullptr && speaker_ != &voice &&
        (!speaker_->is_typing || speaker_->has_return)) {
      speaker_->has_ended_at_return |= speaker_->has_return;
      end_line(*speaker_);
    }
    speaker_ = &voice;
    voice.is_typing = piece.data.bit_count() <= most_typed_bits;
    voice.transcript.add(piece, sink_of(voice));
    if (speakers_ == nullptr || voice.line.size() > longest_line) flush(voice);
  }

  void finish(Console& console) override {
    for (auto& [number, voice] : voices_) {
      voice.transcript.finish(sink_of(voice));
      escapes_ ? end_line(voice) : flush(voice);
    }
    if (commands_ != 0 && !escapes_) {
      console.say(counted(commands_, "Telnet command") +
                  " named; --to raw writes the bytes as they are");
    }
  }

 private:
  static constexpr std::size_t longest_line = 4096;

  struct Voice {
    Transcript transcript;
    std::string prefix{};
    std::string line{};
    bool is_in_line = false;
    bool is_typing = false;
    bool has_return = false;  // It is shown unless a line feed follows.
    bool has_ended_at_return = false;
  };

  Transcript::Sink sink_of(Voice& voice) {
    return [this, &voice](Transcript::Run run, std::string_view text) {
      if (run == Transcript::Run::text) {
        return escapes_ ? put_escaped(voice, text) : void(out_ << text);
      }
      commands_ += run == Transcript::Run::command ? 1 : 0;
      begin_character(voice);
      voice.line.append(has_colour_ ? "\x1b[36m<" : "<")
          .append(text)
          .append(has_colour_ ? ">\x1b[0m" : ">");
      if (!escapes_) flush(voice);
    };
  }

  void put_escaped(Voice& voice, std::string_view text) {
    for (const char character : text) {
      if (std::exchange(voice.has_ended_at_return, false) &&
          (character == '\n' || character == 0)) {
        continue;
      }
      voice.has_return &= character != '\n';
      begin_character(voice);
      const auto byte = static_cast<std::uint8_t>(character);
      if (character == '\n') {
        end_line(voice);
      } else if (character == '\r') {
        voice.has_return = true;
      } else if (character == '\t' || (byte >= ' ' && byte <= '~')) {
        voice.line += character;
      } else {
        voice.line += "\\x" + imp::to_hex({&byte, 8});
      }
    }
  }

  static void begin_character(Voice& voice) {
    if (!std::exchange(voice.is_in_line, true)) voice.line += voice.prefix;
    if (std::exchange(voice.has_return, false)) voice.line += "\\r";
  }

  void end_line(Voice& voice) {
    if (std::exchange(voice.has_return, false)) voice.line += "\\r";
    if (std::exchange(voice.is_in_line, false)) voice.line += '\n';
    out_ << voice.line;
    voice.line.clear();
  }

  /// Among several voices, a line cannot stay open.
  void flush(Voice& voice) {
    if (speakers_ != nullptr) return end_line(voice);
    out_ << voice.line;
    voice.line.clear();
  }

  Text& out_;
  const Legend* speakers_;
  bool escapes_;
  bool has_colour_;
  std::map<std::uint64_t, Voice> voices_;
  Voice* speaker_ = nullptr;
  std::uint64_t commands_ = 0;
};

class BitWriter final : public StreamWriter {
 public:
  BitWriter(Output& output, imp::MessageFormat format) : out_(output.text()), format_(format) {}

  void write(const Connection& /*connection*/, const Piece& piece) override {
    bit_count_ += piece.data.bit_count() + piece.missing_bits;
    put(octets_.add(piece.data, piece.missing_bits));
  }

  void finish(Console& console) override {
    put(octets_.rest());
    if (format_ == imp::MessageFormat::hex ||
        (format_ == imp::MessageFormat::bits && bit_count_ == 0)) {
      out_ << '/' << bit_count_;
    }
    if (format_ != imp::MessageFormat::raw) {
      out_ << '\n';
    } else if (bit_count_ % 8 != 0) {
      console.warn(fmt::format("the data has {} bits, so zeros fill the last byte", bit_count_));
    }
  }

 private:
  void put(imp::BitView bits) {
    switch (format_) {
      case imp::MessageFormat::hex: out_ << Hex{bits}; break;
      case imp::MessageFormat::bits: out_ << to_binary(bits); break;
      case imp::MessageFormat::raw:
        out_ << std::string_view(reinterpret_cast<const char*>(bits.data()), bits.bytes().size());
    }
  }

  Text& out_;
  imp::MessageFormat format_;
  Regrouper octets_{8};
  std::uint64_t bit_count_ = 0;
};

class WordWriter final : public StreamWriter {
 public:
  WordWriter(Output& output, imp::WordFormat format, unsigned word_bits)
      : out_(output.text()), word_bits_(word_bits), words_(word_bits) {
    const bool is_too_wide = word_bits > 64;
    if (is_too_wide && format == imp::WordFormat::oct) return;
    if (is_too_wide || !suits(format, imp::WordSize(word_bits))) {
      throw UsageError(
          fmt::format("that format has no words of {} bits; --regroup 36 makes some", word_bits));
    }
    file_.emplace(imp::WordSize(word_bits), format);
  }

  void write(const Connection& /*connection*/, const Piece& piece) override {
    put(words_.add(piece.data, piece.missing_bits));
  }

  void finish(Console& console) override {
    if (const std::size_t rest = words_.rest().bit_count(); rest != 0) {
      console.warn(fmt::format("the data ends {} bits into a word, which zeros fill", rest));
      put(words_.add({}, word_bits_ - rest));
    }
    scratch_.clear();
    if (file_) file_->finish(scratch_);
    out_ << scratch_;
  }

 private:
  void put(imp::BitView bits) {
    if (file_) {
      scratch_.clear();
      file_->write(scratch_, unpack(imp::WordSize(word_bits_), bits));
      out_ << scratch_;
      return;
    }
    for (std::size_t i = 0; i < bits.bit_count() / word_bits_; ++i) {
      write_octal_byte(out_, bits, i, word_bits_);
      out_ << '\n';
    }
  }

  Text& out_;
  unsigned word_bits_;
  Regrouper words_;
  std::optional<imp::WordFileWriter> file_;  // Not for bytes that are wider than any word.
  std::string scratch_;
};

}  // namespace

std::unique_ptr<StreamWriter> write_transcript(Output& output, const Legend* speakers) {
  return std::make_unique<TranscriptWriter>(output, speakers);
}

std::unique_ptr<StreamWriter> write_bits(Output& output, imp::MessageFormat format) {
  return std::make_unique<BitWriter>(output, format);
}

std::unique_ptr<StreamWriter> write_word_file(Output& output, imp::WordFormat format,
                                              unsigned word_bits) {
  return std::make_unique<WordWriter>(output, format, word_bits);
}

}  // namespace imptool
