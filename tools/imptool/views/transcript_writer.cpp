// Writes the data of connections as text.
#include <fmt/format.h>

#include <map>
#include <utility>

#include "imp/analysis/transcript.hpp"
#include "io/escape.hpp"
#include "stream_writer.hpp"

namespace imptool {
namespace {

using imp::analysis::Connection;
using imp::analysis::Piece;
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

}  // namespace

std::unique_ptr<StreamWriter> write_transcript(Output& output, const Legend* speakers) {
  return std::make_unique<TranscriptWriter>(output, speakers);
}

}  // namespace imptool
