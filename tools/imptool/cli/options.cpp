#include "options.hpp"

namespace imptool {

Argument& add_word_size(Syntax& syntax, std::string help, std::optional<imp::WordSize>& size) {
  return syntax.option("-w,--word-size", "W", std::move(help),
                       [&size](const std::string& value) { size = imp::parse_word_size(value); });
}

void add_word_format(Syntax& syntax, const std::string& names, const std::string& help,
                     imp::WordFormat& format) {
  using enum imp::WordFormat;
  syntax.choice(names, help, format,
                {{"oct", oct},
                 {"hex", hex},
                 {"bin", bin},
                 {"core", core},
                 {"data8", data8},
                 {"its", its},
                 {"ascii", ascii}});
}

void add_output(Syntax& syntax, std::string& path) {
  syntax.purpose = purpose::output;
  syntax.text("-o,--output", "FILE",
              "Write to this file; an old one is replaced only once the new one is whole", path);
}

void add_max_bits(Syntax& syntax, std::size_t& max_bits) {
  syntax.purpose = purpose::input;
  syntax.number("--max-bits", "Refuse longer messages (default 16777216)", max_bits, 0,
                SIZE_MAX / 64);
}

imp::Time parse_seconds(const std::string& text) {
  const std::chrono::duration<double> seconds(std::min(parse_positive(text), 1e8));
  return std::chrono::duration_cast<imp::Time>(seconds);
}

void add_seconds(Syntax& syntax, std::string names, std::string help, imp::Time& time) {
  syntax.option(std::move(names), "SECONDS", std::move(help),
                [&time](const std::string& value) { time = parse_seconds(value); });
}

void add_era(Syntax& syntax, std::function<void(imp::Era)> take) {
  syntax.option("--era", "1971|1973|1974",
                "The year, which decides what message types 3 and 6 mean (default 1973)",
                [own = std::move(take)](const std::string& value) { own(imp::parse_era(value)); });
}

void add_bind(Syntax& syntax, std::string& local_host) {
  syntax.purpose = purpose::attaching;
  syntax.text("--bind", "ADDRESS", "The local address (default loopback)", local_host);
}

void add_addresses(Syntax& syntax, ChannelAddresses& addresses) {
  syntax.purpose = purpose::names;
  const auto take = [&addresses](const std::string& value) {
    const std::size_t equals = value.rfind('=');
    if (equals == std::string::npos) {
      throw UsageError(imp::excerpt(value) + " is not CHANNEL=ADDRESS, as in 22001=2");
    }
    const imp::HostAddress address = imp::parse_host_address(value.substr(equals + 1));
    if (address.is_fake()) {
      throw UsageError("host " + to_string(address) + " is one of the IMP's own");
    }
    addresses.emplace_back(value.substr(0, equals), address);
  };
  syntax
      .option("--address", "CHANNEL=ADDRESS",
              "The address of the host on a recorded host link; may be repeated", take)
      .repeats = true;
}

void add_layout(Syntax& syntax, imp::WordLayout& layout) {
  syntax.flag("--swap-bytes", "The words have 16 bits, as a PDP-11 stores them",
              layout.swaps_bytes);
  syntax.option("--mode32-after", "N", "After N words, each holds 32 bits, left-justified",
                [&layout](const std::string& value) {
                  layout.mode32_after = parse_count(value, 0, 1 << 24);
                });
}

void check_words(std::optional<imp::WordSize> size, imp::WordFormat format,
                 const imp::WordLayout& layout) {
  if (!size) {
    if (layout.is_plain()) return;
    throw UsageError(layout.swaps_bytes ? "--swap-bytes needs -w 16"
                                        : "--mode32-after needs -w 36");
  }
  if (!suits(format, *size)) throw UsageError("its and ascii hold words of 36 bits");
  if (layout.suits(*size)) return;
  throw UsageError(layout.swaps_bytes && size->bits() != 16
                       ? "--swap-bytes is for words of 16 bits"
                       : "--mode32-after is for words of at least 32 bits");
}

void add_read_options(Syntax& syntax, std::string word_size_help,
                      imp::capture::ReadOptions& options) {
  syntax.purpose = purpose::words;
  add_word_size(syntax, std::move(word_size_help), options.word_size);
  add_word_format(syntax, "--from", "How the words are stored (default oct)", options.words.format);
  const auto end_at = [&](const char* name, const char* help, imp::MessageEnd end) {
    syntax.flag(name, help, [&options, end] {
      if (const auto before = std::exchange(options.words.message_end, end);
          before != imp::MessageEnd::blank_line && before != end) {
        throw UsageError("give --per-line or --one-message, not both");
      }
    });
  };
  end_at("--per-line", "Every line of words is a message", imp::MessageEnd::line);
  end_at("--one-message", "Blank lines do not end a message", imp::MessageEnd::file);
  syntax.choice("--first-column", "What starts each line of words (default auto)",
                options.words.first_column,
                {{"auto", imp::FirstColumn::automatic},
                 {"addresses", imp::FirstColumn::addresses},
                 {"words", imp::FirstColumn::words}});
  syntax.flag("--skip-characters", "Text at the right of the words shows them as characters",
              options.words.skips_characters);
  add_layout(syntax, options.layout);
  syntax.flag("--ka10", "The words have the KA10 emulator's surplus bit; implies -w 36",
              [&options] {
                options.is_from_ka10 = true;
                if (!options.word_size) options.word_size = imp::WordSize(36);
              });
  syntax.purpose = purpose::input;
  syntax
      .option(
          "--imp-port", "PORT", "In a pcap, this UDP port is an IMP's; may be repeated",
          [&options](const std::string& value) {
            options.imp_ports.push_back(static_cast<std::uint16_t>(parse_count(value, 1, 65535)));
          })
      .repeats = true;
}

void add_lines(Syntax& syntax, imp::capture::ReadOptions& options) {
  syntax.purpose = purpose::input;
  syntax.flag("--lines", "Also read the messages that cross the lines between IMPs",
              [&options] { options.lines = imp::capture::Lines::read; });
}

void add_decode_options(Syntax& syntax, imp::DecodeOptions& options) {
  syntax.purpose = purpose::decoding;
  using enum imp::PaddingRule;
  syntax.choice("--padding", "Which of a capture's messages are padded (default auto)",
                options.padding, {{"auto", automatic}, {"hardware", hardware}, {"none", none}});
  syntax.option("--leader-padding", "N",
                "Zero words after a 96-bit leader, until a NOP tells (default: inferred)",
                [&options](const std::string& value) {
                  options.leader_padding = static_cast<unsigned>(parse_count(value, 0, 15));
                  options.infers_leader_padding = false;
                });
  add_era(syntax, [&options](imp::Era era) { options.era = era; });
}

}  // namespace imptool
