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
  Voice& voice =
      voices_.try_emplace(connection.number, Voice{Transcript(connection), {connection.number}})
          .first->second;
  // What is typed and its echo come by turns, and each makes a line. Other text ends where the
  // other side breaks in.
  if (speaker_ != nullptr && speaker_ != &voice && (!speaker_->is_typing || speaker_->return_in)) {
    speaker_->has_ended_at_return |= speaker_->return_in.has_value();
    end_line(*speaker_);
  }
  speaker_ = &voice;
  voice.is_typing = piece.data.bit_count() <= most_typed_bits;
  voice.latest_message = piece.where.number;
  voice.transcript.add(piece, sink_of(voice));
  if (is_alone_) {
    hand_out(voice, false);
  } else if (voice.line_length > longest_line) {
    end_line(voice);
  }
}

void Dialogue::finish() {
  for (auto& [number, voice] : voices_) {
    voice.transcript.finish(sink_of(voice));
    end_line(voice);
  }
}

Transcript::Sink Dialogue::sink_of(Voice& voice) {
  return [this, &voice](Kind kind, std::string_view text) {
    if (kind == Kind::text) {
      for (const char character : text) put_character(voice, character);
    } else {
      show_return(voice);
      put(voice, kind, voice.latest_message, text);
    }
  };
}

void Dialogue::put_character(Voice& voice, char character) {
  if (std::exchange(voice.has_ended_at_return, false) && (character == '\n' || character == 0)) {
    return;
  }
  if (character == '\n') {
    voice.return_in.reset();
    if (voice.line.runs.empty()) put(voice, Kind::text, voice.latest_message, "");
    return end_line(voice);
  }
  show_return(voice);
  const auto byte = static_cast<std::uint8_t>(character);
  if (character == '\r') {
    voice.return_in = voice.latest_message;
  } else if (character == '\t' || imp::is_printable_ascii(byte)) {
    put(voice, Kind::text, voice.latest_message, {&character, 1});
  } else {
    put(voice, Kind::text, voice.latest_message, imp::EscapedByte::in_hex(byte).view());
  }
}

void Dialogue::put(Voice& voice, Kind kind, std::uint64_t message, std::string_view text) {
  std::vector<Run>& runs = voice.line.runs;
  if (runs.empty() || kind != Kind::text || runs.back().kind != kind ||
      runs.back().message != message) {
    runs.push_back({kind, message});
  }
  runs.back().text += text;
  voice.line_length += text.size();
  voice.is_in_line = true;
}

void Dialogue::show_return(Voice& voice) {
  if (const auto message = std::exchange(voice.return_in, std::nullopt)) {
    put(voice, Kind::text, *message, "\\r");
  }
}

void Dialogue::end_line(Voice& voice) {
  show_return(voice);
  if (std::exchange(voice.is_in_line, false)) hand_out(voice, true);
}

void Dialogue::hand_out(Voice& voice, bool is_ended) {
  voice.line.is_ended = is_ended;
  sink_(voice.line);
  voice.line.runs.clear();
  voice.line_length = 0;
}

std::string speaker_of(const imp::analysis::Connection& connection, const Legend& legend) {
  const std::string label = connection.has_direction ? legend.label(connection.from) : "?";
  return fmt::format("{} {:4}> ", connection.number, for_terminal(label));
}

}  // namespace imptool
