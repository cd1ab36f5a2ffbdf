#include "page_texts.hpp"

#include "json_writer.hpp"
#include "view.hpp"

namespace imptool {

using imp::analysis::Connection;

void PageTexts::add(const Connection& connection, const imp::analysis::Piece& piece) {
  Stream& stream = streams_[connection.number];
  stream.is_cut |= stream.bytes > max_bytes || lines_.view().size() > max_total_bytes;
  if (stream.is_cut) return;
  const std::uint64_t number = piece.where.number;
  const auto write_alone = [&](Dialogue::Kind kind, std::string text) {
    write({connection.number, {{kind, number, std::move(text)}}});
  };
  if (connection.byte_size == 8U) {
    dialogue_of(connection).add(connection, piece);
  } else if (connection.byte_size && !piece.data.empty()) {
    Text octal;
    for (std::size_t i = 0; i * *connection.byte_size < piece.data.bit_count(); ++i) {
      write_octal_byte(octal << (i == 0 ? "" : " "), piece.data, i, *connection.byte_size);
    }
    write_alone(Dialogue::Kind::text, std::string(octal.view()));
  }
  if (!piece.fault.empty()) {
    write_alone(Dialogue::Kind::gap, "message " + std::to_string(number) + ": " + piece.fault);
  }
}

std::string_view PageTexts::finish() {
  for (Dialogue& dialogue : dialogues_) dialogue.finish();
  return lines_.view();
}

bool PageTexts::is_cut(std::uint64_t connection) const {
  const auto stream = streams_.find(connection);
  return stream != streams_.end() && stream->second.is_cut;
}

/// The dialogue that the connection belongs to. The two connections of a session share one.
Dialogue& PageTexts::dialogue_of(const Connection& connection) {
  Dialogue*& dialogue = streams_[connection.number].dialogue;
  if (dialogue == nullptr && connection.partner) dialogue = streams_[*connection.partner].dialogue;
  if (dialogue == nullptr) {
    dialogue = &dialogues_.emplace_back(Dialogue::Speakers::several,
                                        [this](const Dialogue::Line& line) { write(line); });
  }
  return *dialogue;
}

void PageTexts::write(const Dialogue::Line& line) {
  const std::size_t before = lines_.view().size();
  JsonObject(lines_ << (before == 0 ? "" : ",\n"))("connection", line.connection)
      .objects("runs", line.runs, [](JsonObject& entry, const Dialogue::Run& run) {
        constexpr std::array kinds{"text", "command", "gap"};
        entry("message", run.message)("kind", kinds[static_cast<std::size_t>(run.kind)]);
        entry("text", run.text);
      });
  streams_[line.connection].bytes += lines_.view().size() - before;
}

}  // namespace imptool
