#include "text_places.hpp"

#include <google/protobuf/io/zero_copy_stream_impl_lite.h>

namespace imp::config {
namespace {

namespace io = google::protobuf::io;

Position position_at(int line, int column) noexcept {
  return {static_cast<std::size_t>(line + 1), static_cast<std::size_t>(column + 1)};
}

}  // namespace

void FirstError::keep(int line, int column, std::string_view message) {
  if (!cause.empty()) return;
  cause = message;
  where = position_at(line, column);
}

std::map<std::string, std::vector<Position>> places_of_fields(const std::string& text) {
  io::ArrayInputStream stream(text.data(), static_cast<int>(text.size()));
  FirstError ignored;
  io::Tokenizer tokens(&stream, &ignored);
  tokens.set_comment_style(io::Tokenizer::SH_COMMENT_STYLE);
  std::map<std::string, std::vector<Position>> places;
  std::vector<Position>* field = &places[""];
  int depth = 0;
  bool is_in_list = false;
  while (tokens.Next()) {
    const io::Tokenizer::Token& token = tokens.current();
    const Position here = position_at(token.line, token.column);
    if (token.text == "{" || token.text == "<") {
      if (depth++ == 0 && is_in_list) field->push_back(here);
    } else if (token.text == "}" || token.text == ">") {
      --depth;
    } else if (depth == 0 && token.type == io::Tokenizer::TYPE_IDENTIFIER) {
      field = &places[token.text];
      field->push_back(here);
    } else if (depth == 0 && (token.text == "[" || token.text == "]")) {
      is_in_list = token.text == "[";
      if (is_in_list && !field->empty()) field->pop_back();
    }
  }
  return places;
}

}  // namespace imp::config
