#include "detect.hpp"

#include <array>

#include "imp/capture/impcap.hpp"
#include "imp/codec/byte_dump.hpp"
#include "logs/debug_line.hpp"

namespace imp::capture {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t max_sniffed_bytes = 1 << 16;

void refuse_compressed(std::string_view start) {
  struct Packer {
    std::string_view magic;
    const char* name;
    const char* command;
  };
  constexpr std::array<Packer, 5> packers{{{"\x1f\x8b", "gzip", "zcat"},
                                           {"\x28\xb5\x2f\xfd", "zstd", "zstdcat"},
                                           {"\xfd\x37zXZ", "xz", "xzcat"},
                                           {"BZh", "bzip2", "bzcat"},
                                           {"PK\3\4", "zip", "unzip -p"}}};
  for (const Packer& packer : packers) {
    if (!start.starts_with(packer.magic)) continue;
    throw Error(Errc::unknown_format, std::string("this file is compressed with ") + packer.name +
                                          "; unpack it, or pipe it in from " + packer.command +
                                          " FILE");
  }
}

bool has_pcap_magic(std::string_view start) noexcept {
  // With microseconds, with nanoseconds, "modified", and pcapng; in either byte order.
  for (const std::string_view magic :
       {"\xa1\xb2\xc3\xd4"sv, "\xa1\xb2\x3c\x4d"sv, "\xa1\xb2\xcd\x34"sv, "\n\r\r\n"sv}) {
    if (start.starts_with(magic) || start.starts_with(std::string(magic.rbegin(), magic.rend()))) {
      return true;
    }
  }
  return false;
}

/// Whether the line is from a dump of the words that were asked for, rather than from one of bytes.
/// Its second token must be spelled as such a word, and its first must not be the offset at which
/// xxd, hexdump, od or tcpdump starts.
bool shows_words(std::string_view line, WordSize size, WordFormat format) noexcept {
  const std::string_view offset = take_token(line);
  const std::string_view group = take_token(line);
  const bool is_hex = format == WordFormat::hex;
  const bool starts_bytes = offset == "0000000" || offset == "00000000" || offset == "00000000:" ||
                            (offset.size() == 7 && offset.starts_with("0x00"));
  // Words of 8 bits in hex are a dump of bytes anyway.
  const bool are_bytes = is_hex && size.bits() == 8 && offset.size() > 3 &&
                         offset.find_first_not_of("0:") == std::string_view::npos;
  return !starts_bytes && !are_bytes &&
         group.size() == (is_hex ? size.hex_digits() : size.octal_digits()) &&
         number_in(group, "", "", is_hex ? 16 : 8).has_value();
}

/// Tells a SIMH log, a dump of bytes and a list of messages apart. The first line that shows
/// anything decides, since a person may be typing the input, and must not have to type ahead.
/// Titles are passed over, but a line of bare numbers that fits none of the three ends the search.
std::optional<Detected> detect_text(Input& input, const ReadOptions& options) {
  const bool may_be_words = options.word_size.has_value();
  const WordFileOptions& words = options.words;
  bool may_be_bytes =
      !may_be_words || (words.first_column == FirstColumn::automatic && !words.skips_characters);
  Input ahead = input.look_ahead(max_sniffed_bytes);
  LineReader lines(ahead, max_sniffed_bytes);
  bool has_numbers = false;
  for (Line line; lines.next(line);) {
    const std::string text(line.text);  // Outlives the look at the next line.
    const std::size_t start = text.find_first_not_of(" \t");
    if (start == std::string::npos) continue;
    if (is_debug_line(text)) return Detected{Format::simh_log};
    may_be_bytes &= !may_be_words || !shows_words(text, *options.word_size, words.format);
    if (may_be_bytes && starts_byte_dump(text, lines, may_be_words)) {
      return Detected{Format::byte_dump};
    }
    if (const auto format = has_numbers ? std::nullopt : format_of_message(text, may_be_words)) {
      return Detected{Format::message_list, *format};
    }
    if (text.find_first_not_of("0123456789abcdefABCDEFxo \t,:/") == std::string::npos) break;
    has_numbers |= may_be_words && text[start] >= '0' && text[start] <= '9';
  }
  return std::nullopt;
}

}  // namespace

std::optional<Detected> detect(Input& input, const ReadOptions& options) {
  const std::string_view start = as_text(input.peek(5));
  refuse_compressed(start);
  if (has_pcap_magic(start)) return Detected{Format::pcap};
  if (start.size() > 2 && start[2] == 6 && has_impcap_magic(input.peek(9))) {
    return Detected{Format::impcap};
  }
  try {
    return detect_text(input, options);
  } catch (const Error& error) {
    // Whichever reader takes the input meets the same fault, and reports it after what precedes it.
    if (error.code().category() != error_category()) throw;
  }
  return std::nullopt;
}

std::optional<Format> detect_format(Input& input) {
  // No dump of bytes spells its groups as words of the greatest size.
  const auto detected = detect(input, {.word_size = WordSize(WordSize::max_bits)});
  return detected ? std::optional(detected->format) : std::nullopt;
}

}  // namespace imp::capture
