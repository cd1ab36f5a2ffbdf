// Reads and writes lists of messages: one a line in hex or bits, one in a whole binary file, or one
// in each dump of bytes.
#include "imp/codec/message_file.hpp"

#include <charconv>
#include <utility>

#include "digits.hpp"
#include "regular_message.hpp"
#include "word_readers.hpp"

namespace imp {
namespace {

std::string_view without_comment(std::string_view line) noexcept {
  for (const std::string_view start : {"#", "//"}) line = line.substr(0, line.find(start));
  // A semicolon right after a digit may separate messages, and is left to be refused.
  const std::size_t at = line.find(';');
  const bool comments = at != std::string_view::npos && (at == 0 || detail::is_space(line[at - 1]));
  return comments ? line.substr(0, at) : line;
}

BitString parse_digits(std::string_view text, unsigned digit_bits) {
  std::vector<std::uint8_t> bytes(bytes_for(text.size() * digit_bits));
  std::uint8_t* out = bytes.data();
  const auto value = [text](std::size_t at) {
    return detail::digit_values[static_cast<unsigned char>(text[at])];
  };
  std::size_t at = 0;
  if (digit_bits == 4) {
    for (; at + 1 < text.size() && (value(at) | value(at + 1)) < 16; at += 2) {
      out[at / 2] = static_cast<std::uint8_t>(value(at) << 4 | value(at + 1));
    }
  }
  std::size_t bit_count = at * digit_bits;
  for (; at < text.size(); ++at) {
    const bool starts_group = at == 0 || detail::is_space(text[at - 1]);
    if (digit_bits == 4 && starts_group && text[at] == '0' && at + 2 < text.size() &&
        detail::to_lower(text[at + 1]) == 'x') {
      ++at;
    } else if (value(at) >> digit_bits == 0) {
      out[bit_count / 8] |=
          static_cast<std::uint8_t>(value(at) << (8 - digit_bits - bit_count % 8));
      bit_count += digit_bits;
    } else if (!detail::is_space(text[at])) {
      const char* cause = digit_bits == 4 ? " is not a hex digit" : " is not a bit";
      Suggestions suggestions;
      if (value(at) != detail::not_a_digit) suggestions = {{"for hex", Setting::format, "hex"}};
      throw Error(Errc::bad_syntax, excerpt(text.substr(at, 1)) + cause, {.column = at + 1},
                  std::move(suggestions));
    }
  }
  return {std::move(bytes), bit_count};
}

/// Cuts the message to the length that followed its slash. Throws `Error` unless that removes only
/// the zeros that fill its last byte.
void apply_length(BitString& message, std::string_view text, bool is_hex, const Position& where) {
  std::size_t length = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), length);
  if (error != std::errc() || end != text.data() + text.size()) {
    throw Error(Errc::bad_syntax, excerpt(text) + " is not a length in bits", where);
  }
  const std::size_t given = message.bit_count();
  if (length > given || given - length >= (is_hex ? 8U : 1U)) {
    throw Error(Errc::bad_syntax,
                "the length is " + std::to_string(length) + " bits, but the digits hold " +
                    std::to_string(given),
                where);
  }
  if (message.view().count_ones(length) != 0) {
    throw Error(Errc::bad_syntax,
                "a 1 lies beyond the length of " + std::to_string(length) +
                    " bits; the message starts at the left, and zeros fill its last byte",
                where);
  }
  message.resize(length);
}

/// Warns if a line that reads as hex may be something else.
void check_is_hex(std::string_view hex, const Position& where, const Reporter& report) {
  if (hex.find_first_not_of("01234567 \t") != std::string_view::npos) return;
  const auto warn = [&](const char* cause, const Suggestion& suggestion) {
    report({Severity::warning, Errc::bad_syntax, where, cause, {}, {suggestion}});
  };
  hex = detail::trim(hex);
  if (hex.size() >= 32 && hex.find_first_of("234567") == std::string_view::npos &&
      hex.find('1') != std::string_view::npos) {
    return warn("read as hex, but every digit is 0 or 1", {"for bits", Setting::format, "bits"});
  }
  const std::size_t group = hex.find(' ');
  if (group != 6 && group != 12) return;
  warn("read as hex, but it looks like octal words", {"for words", Setting::operation, "strip"});
}

/// Whether the input is a dump of bytes, and not a message a line. It looks no further than the
/// first line that could be a message, since a person may be typing.
bool holds_byte_dump(Input& input) {
  constexpr std::size_t most_bytes = 1 << 16;
  Input ahead = input.look_ahead(most_bytes);
  LineReader lines(ahead, most_bytes);
  try {
    for (Line line; lines.next(line);) {
      const bool is_data = detail::all_digits(detail::trim(line.text).substr(0, 2), 16);
      if (starts_byte_dump(line.text, lines, false)) return true;
      if (is_data && line.text.find(':') == std::string_view::npos) break;
    }
  } catch (const Error& error) {
    if (error.code().category() != error_category()) throw;
  }
  return false;
}

}  // namespace

std::optional<MessageFormat> format_of_message(std::string_view line, bool may_be_words) {
  constexpr auto npos = std::string_view::npos;
  line = detail::trim(without_comment(line));
  // A slash comes before a message's length, but the debugger DDT also writes one after an address,
  // which has at most six digits.
  if (const std::size_t slash = line.find('/'); slash != npos && (slash > 6 || !may_be_words)) {
    try {
      parse_message(line);
      return MessageFormat::hex;
    } catch (const Error&) {
      return std::nullopt;
    }
  }
  if (line.size() >= 32 && !may_be_words && detail::all_digits(line, 2)) {
    return MessageFormat::bits;
  }
  if (may_be_words || line.find_first_not_of("01234567 \t") == npos) return std::nullopt;
  std::size_t digits = 0;
  for (; !line.empty(); line = detail::trim(line)) {
    const std::string_view group = line.substr(0, line.find_first_of(" \t"));
    if (group.size() % 2 != 0 || !detail::all_digits(group, 16)) return std::nullopt;
    digits += group.size();
    line.remove_prefix(group.size());
  }
  return digits >= 8 ? std::optional(MessageFormat::hex) : std::nullopt;
}

BitString parse_message(std::string_view text, MessageFormat format) {
  if (format == MessageFormat::raw) {
    return BitString(BitView(bytes_of(text)));
  }
  const bool is_hex = format == MessageFormat::hex;
  const std::size_t slash = text.find('/');
  BitString message = parse_digits(text.substr(0, slash), is_hex ? 4 : 1);
  if (slash != std::string_view::npos) {
    apply_length(message, detail::trim(text.substr(slash + 1)), is_hex, {.column = slash + 2});
  } else if (is_hex && message.bit_count() % 8 != 0) {
    throw Error(Errc::bad_syntax,
                "an odd number of hex digits; write whole bytes, or add the length (/" +
                    std::to_string(message.bit_count()) + ")",
                {.column = text.size()}, {{"for bits", Setting::format, "bits"}});
  }
  return message;
}

MessageFileReader::MessageFileReader(Input& input, MessageFormat format, std::size_t max_bits,
                                     Reporter report)
    : input_(input),
      lines_(input, (1 << 20) + std::min(max_bits, SIZE_MAX / 4) /
                                    (format == MessageFormat::hex ? 2 : 1) * 5 / 4),
      format_(format),
      max_bits_(max_bits),
      report_(std::move(report)) {}

bool MessageFileReader::next_raw(ListedMessage& message) {
  if (count_++ != 0) return false;
  const auto bytes = input_.peek(max_bits_ / 8 + 1);
  if (bytes.size() > max_bits_ / 8) {
    report_(detail::over_limit(max_bits_));
    return false;
  }
  message = {BitString(BitView(bytes)), 1, {}};
  input_.consume(bytes.size());
  return true;
}

bool MessageFileReader::next(ListedMessage& message) {
  if (format_ == MessageFormat::raw) return next_raw(message);
  if (!std::exchange(has_begun_, true) && format_ == MessageFormat::hex &&
      holds_byte_dump(input_)) {
    dumps_ = read_byte_dumps(input_, max_bits_, report_);
  }
  return dumps_ ? next_dumped(message) : next_regular(message) || next_listed(message);
}

bool MessageFileReader::next_regular(ListedMessage& message) {
  if (format_ != MessageFormat::hex || paragraph_.line_count != 0) return false;
  const std::string_view lines = lines_.whole_lines();
  const std::string_view line = lines.substr(0, lines.find('\n'));
  if (!detail::read_regular_message(line, message.bits) || message.bits.bit_count() > max_bits_) {
    return false;
  }
  lines_.skip(line.size() + 1, 1);
  message.number = ++count_;
  message.where = {.line = lines_.line_number()};
  message.is_exact = true;
  return true;
}

bool MessageFileReader::next_dumped(ListedMessage& message) {
  ByteDump dump;
  if (!dumps_->next(dump)) {
    if (const std::size_t count = dumps_->other_lines(); count != 0) {
      report_({Severity::note,
               {},
               {},
               "lines that are no part of a dump, and were skipped: " + std::to_string(count)});
    }
    return false;
  }
  if (dump.unit_bytes != 1 && dump.number == 1) {
    report_({Severity::note, {}, dump.where, "took od's and hexdump's numbers as little-endian"});
  }
  message = {BitString(BitView(dump.bytes)), dump.number, dump.where};
  return true;
}

bool MessageFileReader::next_listed(ListedMessage& message) {
  for (Line line; lines_.next(line);) {
    const std::string_view text = without_comment(line.text);
    if (detail::trim(text).empty() && !line.too_long) {
      end_paragraph();
      continue;
    }
    message.number = ++count_;
    message.where = {.line = line.number};
    try {
      if (!line.too_long) message.bits = parse_message(text, format_);
      if (line.too_long || message.bits.bit_count() > max_bits_) {
        throw Error(detail::over_limit(max_bits_));
      }
    } catch (const Error& error) {
      report_({Severity::error,
               error.code(),
               {line.number, error.where().column},
               error.cause(),
               {},
               error.suggestions()});
      continue;
    }
    message.is_exact = format_ == MessageFormat::bits || text.find('/') != std::string_view::npos;
    if (message.is_exact) {
      end_paragraph();
    } else {
      extend_paragraph(message, detail::trim(text));
    }
    if (!message.is_exact) check_is_hex(text, message.where, report_);
    return true;
  }
  end_paragraph();
  return false;
}

/// Adds a line to the current run of lines that state no length. Such a run may be one long message
/// that a program such as `xxd -p` has wrapped.
void MessageFileReader::extend_paragraph(const ListedMessage& message, std::string_view text) {
  const auto bytes = message.bits.bytes();
  std::vector<std::uint8_t>& first = paragraph_.first_bytes;
  if (paragraph_.line_count++ == 0) {
    first.assign(bytes.begin(), bytes.end());
    paragraph_.where = message.where;
    paragraph_.group_digits = std::min(text.size(), text.find_first_of(" \t"));
  } else {
    // Wrapping fills every line but the last, and hardly repeats the first one's leader.
    const bool starts_alike = BitView(bytes).first(32) == BitView(first).first(32);
    paragraph_.looks_wrapped &=
        paragraph_.last_byte_count == first.size() && bytes.size() <= first.size() && !starts_alike;
  }
  paragraph_.last_byte_count = bytes.size();
}

/// Ends the current run of lines, with a warning if it looks like one wrapped message.
void MessageFileReader::end_paragraph() {
  const Paragraph lines = std::exchange(paragraph_, {});
  if (lines.line_count < 2 || !lines.looks_wrapped || lines.first_bytes.size() < 8) return;
  const std::string cause =
      "each of these " + std::to_string(lines.line_count) +
      " lines is read as a message, but they may be one that was wrapped; if so, "
      "join them (xxd -p -c 0 does not wrap); if not, put blank lines between them";
  Suggestions suggestions;
  if (lines.group_digits * 4 <= WordSize::max_bits) {
    const std::string condition = "to strip or decode them as one message's words";
    suggestions = {{condition, Setting::word_size, std::to_string(lines.group_digits * 4)},
                   {condition, Setting::format, "hex"}};
  }
  report_({Severity::warning, Errc::bad_syntax, lines.where, cause, {}, std::move(suggestions)});
}

void write_message(std::string& out, BitView message, MessageFormat format) {
  if (format == MessageFormat::raw) {
    const BitString filled(message);
    out.append(filled.bytes().begin(), filled.bytes().end());
    return;
  }
  if (format == MessageFormat::bits && !message.empty()) {
    out += to_binary(message);
  } else {
    const std::size_t start = out.size();
    out.resize(start + message.bytes().size() * 2);
    write_hex(out.data() + start, message);
    out.append("/").append(std::to_string(message.bit_count()));
  }
  out += '\n';
}

}  // namespace imp
