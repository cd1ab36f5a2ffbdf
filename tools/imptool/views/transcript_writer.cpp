// Writes the data of connections as text.
#include "dialogue.hpp"
#include "stream_writer.hpp"

namespace imptool {
namespace {

using imp::analysis::Connection;
using imp::analysis::Piece;
using imp::analysis::Transcript;

void write_run(Text& out, Transcript::Run kind, std::string_view text, bool has_colour) {
  if (kind == Transcript::Run::text) return void(out << text);
  out << (has_colour ? "\x1b[36m<" : "<") << text << (has_colour ? ">\x1b[0m" : ">");
}

/// Writes one connection's characters as they are, for a file or a pipe.
class CharacterWriter final : public StreamWriter {
 public:
  explicit CharacterWriter(Output& output)
      : sink_([this, &out = output.text(), has_colour = output.has_colour()](
                  Transcript::Run kind, std::string_view text) {
          commands_ += kind == Transcript::Run::command ? 1 : 0;
          write_run(out, kind, text, has_colour);
        }) {}

  void write(const Connection& connection, const Piece& piece) override {
    if (!transcript_) transcript_.emplace(connection);
    transcript_->add(piece, sink_);
  }

  void finish(Console& console) override {
    if (transcript_) transcript_->finish(sink_);
    if (commands_ != 0) {
      console.say(counted(commands_, "Telnet command") +
                  " named; --to raw writes the bytes as they are");
    }
  }

 private:
  Transcript::Sink sink_;
  std::optional<Transcript> transcript_;
  std::uint64_t commands_ = 0;
};

/// Writes lines that are safe on a terminal, for a person to read.
class LineWriter final : public StreamWriter {
 public:
  LineWriter(Output& output, const Labeller* labeller)
      : out_(output.text()),
        labeller_(labeller),
        has_colour_(output.has_colour()),
        dialogue_(labeller != nullptr ? Dialogue::Speakers::several : Dialogue::Speakers::one,
                  [this](const Dialogue::Line& line) { write_line(line); }) {}

  void write(const Connection& connection, const Piece& piece) override {
    if (labeller_ != nullptr && !prefixes_.contains(connection.number)) {
      prefixes_[connection.number] = speaker_prefix(connection, *labeller_);
    }
    dialogue_.add(connection, piece);
  }

  void finish(Console& /*console*/) override { dialogue_.finish(); }

 private:
  void write_line(const Dialogue::Line& line) {
    out_ << prefixes_[line.connection];
    for (const Dialogue::Run& run : line.runs) write_run(out_, run.kind, run.text, has_colour_);
    if (line.is_ended) out_ << '\n';
  }

  Text& out_;
  const Labeller* labeller_;
  bool has_colour_;
  std::map<std::uint64_t, std::string> prefixes_;
  Dialogue dialogue_;
};

}  // namespace

std::unique_ptr<StreamWriter> write_transcript(Output& output, const Labeller* labeller) {
  if (labeller == nullptr && !output.is_terminal()) {
    return std::make_unique<CharacterWriter>(output);
  }
  return std::make_unique<LineWriter>(output, labeller);
}

}  // namespace imptool
