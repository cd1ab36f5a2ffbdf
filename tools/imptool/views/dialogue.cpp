#include "dialogue.hpp"

#include <fmt/format.h>

#include <utility>

#include "escaped_byte.hpp"
#include "io/escape.hpp"

namespace imptool {

using imp::analysis::Transcript;

void Dialogue::add(const imp::analysis::Connection& connection, const imp::analysis::Piece& piece) {
  constexpr std::size_t most_typed_bits = 4 * 8;
  constexpr std::size_t longest_line = 4096;
  Speaker& speaker =
      speakers_.try_emplace(connection.number, Speaker{Transcript(connection), {connection.number}})
          .first->second;
  // A line ends where another speaker breaks in. But typed keys and their echo come by turns, a few
  // characters at a time, so a line that is being typed goes on until its carriage return.
  if (latest_speaker_ != nullptr && latest_speaker_ != &speaker &&
      (!latest_speaker_->is_typing || latest_speaker_->return_in)) {
    latest_speaker_->has_ended_at_return |= latest_speaker_->return_in.has_value();
    end_line(*latest_speaker_);
  }
  latest_speaker_ = &speaker;
  speaker.is_typing = piece.data.bit_count() <= most_typed_bits;
  speaker.latest_message = piece.where.number;
  speaker.transcript.add(piece, sink_of(speaker));
  if (is_alone_) {
    hand_out(speaker, false);
  } else if (speaker.line_length > longest_line) {
    end_line(speaker);
  }
}

void Dialogue::finish() {
  for (auto& [number, speaker] : speakers_) {
    speaker.transcript.finish(sink_of(speaker));
    end_line(speaker);
  }
}

Transcript::Sink Dialogue::sink_of(Speaker& speaker) {
  return [this, &speaker](Kind kind, std::string_view text) {
    if (kind == Kind::text) {
      for (const char character : text) put_character(speaker, character);
    } else {
      show_return(speaker);
      put(speaker, kind, speaker.latest_message, text);
    }
  };
}

void Dialogue::put_character(Speaker& speaker, char character) {
  if (std::exchange(speaker.has_ended_at_return, false) && (character == '\n' || character == 0)) {
    return;
  }
  if (character == '\n') {
    speaker.return_in.reset();
    if (speaker.line.runs.empty()) put(speaker, Kind::text, speaker.latest_message, "");
    return end_line(speaker);
  }
  show_return(speaker);
  const auto byte = static_cast<std::uint8_t>(character);
  if (character == '\r') {
    speaker.return_in = speaker.latest_message;
  } else if (character == '\t' || imp::is_printable_ascii(byte)) {
    put(speaker, Kind::text, speaker.latest_message, {&character, 1});
  } else {
    put(speaker, Kind::text, speaker.latest_message, imp::EscapedByte::in_hex(byte).view());
  }
}

void Dialogue::put(Speaker& speaker, Kind kind, std::uint64_t message, std::string_view text) {
  std::vector<Run>& runs = speaker.line.runs;
  if (runs.empty() || kind != Kind::text || runs.back().kind != kind ||
      runs.back().message != message) {
    runs.push_back({kind, message});
  }
  runs.back().text += text;
  speaker.line_length += text.size();
  speaker.is_in_line = true;
}

void Dialogue::show_return(Speaker& speaker) {
  if (const auto message = std::exchange(speaker.return_in, std::nullopt)) {
    put(speaker, Kind::text, *message, "\\r");
  }
}

void Dialogue::end_line(Speaker& speaker) {
  show_return(speaker);
  if (std::exchange(speaker.is_in_line, false)) hand_out(speaker, true);
}

void Dialogue::hand_out(Speaker& speaker, bool is_ended) {
  speaker.line.is_ended = is_ended;
  sink_(speaker.line);
  speaker.line.runs.clear();
  speaker.line_length = 0;
}

std::string speaker_prefix(const imp::analysis::Connection& connection, const Labeller& labeller) {
  const std::string label = connection.has_direction ? labeller.label(connection.from) : "?";
  return fmt::format("{} {:4}> ", connection.number, for_terminal(label));
}

}  // namespace imptool
