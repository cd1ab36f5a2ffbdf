// Turns bytes into lines of UTF-8, whatever editor or terminal saved them: UTF-16 and UTF-32, any
// line ending, Unicode spaces and a terminal's colours.
#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"

namespace imp {
namespace {

using namespace std::string_view_literals;

constexpr char dos_end_of_file = '\x1a';

void append_utf8(std::string& text, std::uint32_t code) {
  const unsigned followers = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(lead[followers] | (code >> (6 * followers)));
  for (unsigned i = followers; i > 0; --i) {
    text += static_cast<char>(0x80 | ((code >> (6 * (i - 1))) & 0x3f));
  }
}

/// True only if the text has no NUL and nothing to normalize. It tests two ranges, with no early
/// exit, so that the loop is a few vector instructions.
bool is_plain(std::string_view text) noexcept {
  std::uint8_t most_past_nul = 0;
  std::uint8_t least_past_return = 0xff;
#pragma GCC unroll 4
  for (const char character : text) {
    most_past_nul = std::max(most_past_nul, static_cast<std::uint8_t>(character - 1));
    least_past_return = std::min(least_past_return, static_cast<std::uint8_t>(character - '\r'));
  }
  return most_past_nul < 0x7f && least_past_return > dos_end_of_file - '\r';
}

/// Replaces a Unicode space that `text` ends in. A byte-order mark, as between joined files, and
/// a zero-width space become nothing.
void fold_last_character(std::string& text) {
  constexpr std::array spaces{"\u00a0"sv, "\u2002"sv, "\u2003"sv, "\u2007"sv,
                              "\u2009"sv, "\u202f"sv, "\u3000"sv};
  if (text.ends_with("\ufeff") || text.ends_with("\u200b")) text.resize(text.size() - 3);
  for (const std::string_view space : spaces) {
    if (!text.ends_with(space)) continue;
    text.resize(text.size() - space.size() + 1);
    text.back() = ' ';
  }
}

/// Leaves out the colours and line erasures of a saved terminal session.
void copy_without_colours(std::string_view line, std::string& plain) {
  plain.clear();
  for (std::size_t start = 0; (start = line.find("\x1b[")) != std::string_view::npos;) {
    const std::size_t last = line.find_first_not_of("0123456789;", start + 2);
    const bool is_colour =
        last != std::string_view::npos && (line[last] == 'm' || line[last] == 'K');
    plain += line.substr(0, is_colour ? start : start + 2);
    line.remove_prefix(is_colour ? last + 1 : start + 2);
  }
  plain += line;
}

}  // namespace

void TextDecoder::detect_encoding() {
  const std::string_view start = as_text(input_.peek(4)).substr(0, 4);
  // Without a mark, the zero bytes of the first ASCII characters show the encoding.
  std::string zeros;
  for (const char byte : start) zeros += byte == 0 ? '0' : 'x';
  if (start == "\xff\xfe\0\0"sv || start == "\0\0\xfe\xff"sv) {
    unit_bytes_ = 4;
  } else if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff") || zeros == "x0x0" ||
             zeros == "0x0x") {
    unit_bytes_ = 2;
  } else {
    unit_bytes_ = 1;
  }
  big_endian_ = start.starts_with('\0') || start.starts_with('\xfe');
}

void TextDecoder::decode_wide(std::string& text) {
  const auto bytes = input_.peek(4);
  const auto unit = [&](std::size_t offset) {
    std::uint32_t value = 0;
    for (unsigned i = 0; i < unit_bytes_; ++i) {
      value = value << 8 | bytes[offset + (big_endian_ ? i : unit_bytes_ - 1 - i)];
    }
    return value;
  };
  if (bytes.size() < unit_bytes_) {
    throw Error(Errc::cut_short, "the UTF-16 or UTF-32 text ends inside a character",
                {.byte = input_.offset()});
  }
  std::size_t offset = 0;
  for (; offset + unit_bytes_ <= bytes.size(); offset += unit_bytes_) {
    std::uint32_t code = unit(offset);
    if (code == 0 && offset != 0) break;
    if (unit_bytes_ == 2 && code >> 10 == 0x36) {
      const bool has_second = offset + 4 <= bytes.size();
      if (!has_second && offset != 0) break;
      if (has_second && unit(offset + 2) >> 10 == 0x37) {
        offset += 2;
        code = 0x10000 + ((code & 0x3ff) << 10 | (unit(offset) & 0x3ff));
      }
    }
    append_utf8(text, code > 0x10ffff || code >> 11 == 0x1b ? 0xfffd : code);
    if (code == 0) break;
  }
  input_.consume(offset);
}

void TextDecoder::normalize(std::string_view raw, std::string& text) {
  for (const char character : raw) {
    // CR CR LF, from a file converted twice, is one line ending; a lone CR is one too.
    if (character == '\r' && pending_returns_ < 256) {
      ++pending_returns_;
      continue;
    }
    if (character != '\n' && pending_returns_ != 0) text.append(pending_returns_, '\n');
    pending_returns_ = 0;
    if (character == dos_end_of_file) continue;
    text += character == '\r' ? '\n' : character;
    if ((character & 0xc0) == 0x80 && (spaces_ == Spaces::fold || text == "\ufeff")) {
      fold_last_character(text);
    }
  }
}

bool TextDecoder::read(std::string& text) {
  if (unit_bytes_ == 0) detect_encoding();
  std::string_view raw = as_text(input_.peek());
  if (raw.empty()) {
    text.append(pending_returns_, '\n');
    return std::exchange(pending_returns_, 0) != 0;
  }
  if (unit_bytes_ != 1) {
    wide_text_.clear();
    decode_wide(wide_text_);
    raw = wide_text_;
  }
  if (pending_returns_ == 0 && is_plain(raw)) {
    text += raw;
  } else {
    // The lines before a NUL are still handed over; the next call meets it first.
    raw = raw.substr(0, raw.find('\0'));
    if (raw.empty()) {
      throw Error(Errc::unknown_format, "this is binary data, not text (it has a NUL byte)",
                  {.byte = input_.offset()});
    }
    normalize(raw, text);
  }
  if (unit_bytes_ == 1) input_.consume(raw.size());
  return true;
}

void LineReader::skip_rest_of_line() {
  for (std::size_t skipped = 0; buffer_.find('\n', begin_) == std::string::npos;) {
    skipped += buffer_.size() - begin_;
    if (skipped > max_skipped_bytes) {
      throw Error(Errc::too_long, "the line has no end within 256 MiB; the rest is not read",
                  {.line = line_number_});
    }
    buffer_.clear();
    begin_ = whole_end_ = 0;
    if (!decoder_.read(buffer_)) return;
  }
  begin_ = buffer_.find('\n', begin_) + 1;
}

bool LineReader::next(Line& line) {
  if (std::exchange(inside_long_line_, false)) skip_rest_of_line();
  std::size_t end = buffer_.find('\n', begin_);
  while (end == std::string::npos && buffer_.size() - begin_ <= max_line_bytes_) {
    buffer_.erase(0, std::exchange(begin_, 0));
    whole_end_ = 0;
    // Folding a character may shorten what was searched by its first two bytes.
    const std::size_t searched = buffer_.size() - std::min<std::size_t>(buffer_.size(), 2);
    if (!decoder_.read(buffer_)) {
      if (buffer_.empty()) return false;
      buffer_ += '\n';
    }
    end = buffer_.find('\n', searched);
    whole_end_ = end == std::string::npos ? 0 : buffer_.rfind('\n') + 1;
  }
  inside_long_line_ = end == std::string::npos || end - begin_ > max_line_bytes_;
  const std::size_t length = inside_long_line_ ? max_line_bytes_ : end - begin_;
  line = {{buffer_.data() + begin_, length}, ++line_number_, inside_long_line_};
  begin_ += inside_long_line_ ? length : length + 1;
  if (line.text.find('\x1b') != std::string_view::npos) {
    copy_without_colours(line.text, plain_line_);
    line.text = plain_line_;
  }
  return true;
}

}  // namespace imp
