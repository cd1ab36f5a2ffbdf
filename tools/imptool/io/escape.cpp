#include "escape.hpp"

#include <cctype>
#include <cstdint>

#include "escaped_byte.hpp"

namespace imptool {
namespace {

/// The length of the printable character beyond ASCII that `text` starts with, or 0.
std::size_t printable_utf8_length(std::string_view text) noexcept {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc2 || lead > 0xf4 || text.size() < length) return 0;
  std::uint32_t code = lead & (0x7fU >> length);
  for (const char follower : text.substr(1, length - 1)) {
    if ((follower & 0xc0) != 0x80) return 0;
    code = code << 6 | (follower & 0x3f);
  }
  const std::uint32_t least = length == 2 ? 0xa0 : length == 3 ? 0x800 : 0x10000;
  const bool is_character =
      code >= least && code <= 0x10ffff && code >> 11 != 0x1b && code >> 1 != 0x7fff;
  const bool reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return is_character && !reorders ? length : 0;
}

void escape_punctuation(Text& out, char character, Medium medium) {
  const bool has_backslashes = medium == Medium::json || medium == Medium::dot;
  // Graphviz reads XML's entities in a label.
  if (medium == Medium::xml || (medium == Medium::dot && character == '&')) {
    out << "&#" << static_cast<int>(character) << ';';
    return;
  }
  if (has_backslashes && (character == '"' || character == '\\')) out << '\\';
  if (medium == Medium::csv && character == '"') out << '"';
  out << character;
}

/// Whether a spreadsheet would leave the text as it is. It does if the text starts with a word,
/// unless that is a month or a truth value.
bool is_text_to_a_spreadsheet(std::string_view text) {
  constexpr auto values = std::to_array<std::string_view>(
      {"january", "february", "march", "april", "may", "june", "july", "august", "september",
       "october", "november", "december", "true", "false"});
  std::string word;
  for (const unsigned char character : text) {
    if (std::isalpha(character) == 0) break;
    word += static_cast<char>(std::tolower(character));
  }
  const auto is_short_for = [&word](std::string_view value) {
    return word.size() >= 3 && value.starts_with(word);
  };
  return !word.empty() && std::ranges::none_of(values, is_short_for);
}

}  // namespace

void escape(Text& out, std::string_view text, Medium medium) {
  const auto is_plain = [](char character) {
    return character > '&'
               ? character <= '~' && character != '\\' && character != '<' && character != '>'
               : character == ' ';
  };
  while (!text.empty()) {
    std::size_t length = std::find_if_not(text.begin(), text.end(), is_plain) - text.begin();
    if (length == 0) length = printable_utf8_length(text);
    const auto byte = static_cast<std::uint8_t>(text[0]);
    if (length != 0) {
      out << text.substr(0, length);
    } else if (imp::is_printable_ascii(byte)) {
      escape_punctuation(out, text[0], medium);
    } else if (medium == Medium::json) {
      out << "\\u00" << Hex{{&byte, 8}};
    } else {
      if (medium == Medium::dot) out << '\\';
      out << imp::EscapedByte::in_hex(byte).view();
    }
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
}

std::string for_terminal(std::string_view text) {
  Text out;
  escape(out, text, Medium::terminal);
  return std::string(out.view());
}

void write_csv_text(Text& out, std::string_view text) {
  escape(out << (is_text_to_a_spreadsheet(text) ? "\"" : "\"'"), text, Medium::csv);
  out << '"';
}

void preview(Text& out, imp::BitView bytes) {
  constexpr std::size_t widest = 40;
  out << '"';
  const std::size_t start = out.view().size();
  std::size_t shown = 0;
  for (; shown < bytes.bit_count() / 8 && out.view().size() - start < widest; ++shown) {
    out << imp::EscapedByte::as_in_c(bytes.data()[shown]).view();
  }
  out << (shown * 8 < bytes.bit_count() ? "\"..." : "\"");
}

}  // namespace imptool
