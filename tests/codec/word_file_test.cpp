#include "imp/codec/word_file.hpp"

#include <iomanip>
#include <sstream>

#include "imp/codec/padding.hpp"
#include "support/testing.hpp"

using namespace imp;
using namespace testing;
using namespace std::string_literals;

namespace {

using Messages = std::vector<naive::Words>;
const naive::Words sample{0000424070017, 0616113470362, 0606377254000, 0};

struct Reading : Reports {
  Messages messages;

  Reading(Input input, unsigned width, const WordFileOptions& options = {}) {
    const auto reader = read_words(input, WordSize(width), options, reporter());
    for (WordMessage message; reader->next(message);) messages.push_back(message.words);
  }
  explicit Reading(std::string_view text, unsigned width = 36, const WordFileOptions& options = {})
      : Reading(Input::from_text(text), width, options) {}
};

std::string written(const naive::Words& words, unsigned width, WordFormat format) {
  std::string out;
  write_words(out, WordSize(width), words, format);
  return out;
}

}  // namespace

BOOST_AUTO_TEST_CASE(typed_files_read_alike_however_they_are_split) {
  for (const char* name :
       {"plain", "one-per-line", "c-array", "ddt", "simh-examine", "titled-crlf-bom", "utf16"}) {
    const std::string text = read_data("typed/"s + name + ".oct");
    for (std::size_t split = 0; split <= text.size(); ++split) {
      const Reading reading(in_pieces(text, split, split == 0 ? 1 : 4096), 36);
      BOOST_REQUIRE_MESSAGE(reading.messages == Messages{sample}, name << " split at " << split);
      BOOST_REQUIRE(reading.count(Severity::note) == reading.all.size());
    }
  }
  BOOST_TEST(Reading(read_data("typed/titled-crlf-bom.oct")).mention("skipped a title"));
  BOOST_TEST(Reading(read_data("typed/simh-examine.oct")).mention("skipped a prompt"));
}

BOOST_AUTO_TEST_CASE(other_spellings_of_the_same_words) {
  for (const char* text : {
           "0o424070017 0O616113470362 0xC33FD5800 0X0",
           "424070017\u00a0616113470362\t606377254000 , 0 // done",
           "\x1b[1;32msim>\x1b[0m e\n000424070017 \x1b[31m616113470362\x1b[m\x1b[K 606377254000 "
           "0\n*\n",
           "[0] 000424070017\n[1] 616113470362\n2) 606377254000\n3) 000000000000",
           "words = [0o424070017, 0o616113470362, 0o606377254000, 0]",
           "000424070017\r616113470362\r606377254000\r000000000000\r",
           "000424070017\r\r\n616113470362\r\r\n606377254000\r\r\n000000000000\x1a",
           "uint64_t words[] = {\n 0424070017ULL, /* leader\n\n*/ 0616113470362ULL,\n# x\n"
           "0606377254000, 0\n};\n",
           "KA-10 simulator V4.1-0, commit 12345678\n0: 000424070017\nthe text follows\n"
           "1: 616113470362\nStep expired, PC: 000001234567 (JRST 0,1)\n-----\n"
           "2: 606377254000 0\n\nend of dump\nGoodbye",
           "10000 000424070017 616113470362\n10002 606377254000 000000000000\n10004",
           "Length: 4\nIN: 000424070017 616113470362\n    606377254000 000000000000",
           "2026-12-20 dump of host 3\n=====\n424,,70017 616113,,470362\nBUF+2/ 606377,,254000 ,,0",
       }) {
    const Reading reading(text);
    BOOST_CHECK_MESSAGE(reading.messages == Messages{sample}, text);
    BOOST_TEST(reading.count(Severity::note) == reading.all.size());
  }
}

BOOST_AUTO_TEST_CASE(a_bad_token_costs_its_own_message_only) {
  const Reading reading("1 2\n\n3 4\n5 6x 7\n10\n\n11\n");
  BOOST_CHECK(reading.messages == (Messages{{1, 2}, {011}}));
  BOOST_REQUIRE(reading.all.size() == 1U);
  BOOST_TEST(to_string(reading.all[0].where) == "line 4, column 3");
}

BOOST_AUTO_TEST_CASE(a_fault_after_many_regular_lines_has_its_place) {
  std::string text;
  for (int line = 0; line < 9000; ++line) text += "000000000001 000000000002\n";
  BOOST_TEST(Reading(text + "000000000003 4").messages.at(0).size() == 18002U);
  BOOST_TEST(to_string(Reading(text + "000000000003 000000000008\n").all.at(0).where) ==
             "line 9001, column 14");
}

BOOST_AUTO_TEST_CASE(doubtful_text_is_refused_with_its_remedy) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"10000 000424070017\n10007 616113470362", "may be addresses"},
      {"BUF/ MOVE 1,70017\nBUF+1/ 1,,2", "not octal"},
      {"leader 424,,70017\n1,,2", "not octal"},
      {"word0 = 424070017\n1", "not octal"},
      {"424,, 70017", "no space"},
      {"424 ,, 70017", "no space"},
      {"O00424070017\n616113470362", "not octal"},
      {"words 000424070017\n616113470362", "not octal"},
      {"000424070017\n...\n616113470362", "unknown number of lines"},
      {"000424070017\nOOOOOOOOOOOO", "not octal"},
      {"000424070017\nl23", "not octal"},
      {"000424070017\nthen 616113470362", "not octal"},
      {"000424070017;616113470362", "starts a comment"},
      {"1000424070017", "wider than 36 bits"},
      {"2000000000000000000000001", "wider than 36 bits"},
      {"1000000,,0", "half of a word"},
      {"0045070000/33", "a message and its length"},
      {"1 /* 2", "never closed"},
      {"only some prose", "no words"},
  };
  for (const auto& [text, remedy] : cases) {
    const Reading reading(text);
    BOOST_TEST(reading.messages.empty(), text);
    BOOST_TEST(reading.mention(remedy), text);
  }
  const std::vector<std::tuple<const char*, Setting, const char*>> settings{
      {"000424 070004 000000 000000", Setting::word_size, "18"},
      {"000424 070004\n0", Setting::word_size, "18"},
      {"0004 2452 0000 0010 0000", Setting::word_size, "60"},
      {"00450700f c712e70f2", Setting::format, "hex"},
      {"deadbeef0", Setting::format, "hex"},
      {"0045070000/33", Setting::operation, "pad"},
  };
  for (const auto& [text, setting, value] : settings) {
    const Reading reading(text);
    BOOST_TEST(reading.messages.empty(), text);
    BOOST_TEST(reading.suggest(setting, value), text);
  }
  BOOST_TEST(Reading("616113470362", 36, {WordFormat::hex}).suggest(Setting::format, "oct"));
  BOOST_TEST(
      Reading("000424070004 000000000000", 36, {WordFormat::hex}).suggest(Setting::format, "oct"));
  BOOST_TEST(Reading("000424070017\n61611347036\n").mention("11 digits"));
  BOOST_TEST(Reading("100: 1\n101: 2\n107: 3\n").mention("address jumps"));
  BOOST_TEST(error_of([] { return Reading("1 2\n\0"s); }) == Errc::unknown_format);
}

// Regular lines are read by code of their own, but only where a whole message is at hand.
BOOST_AUTO_TEST_CASE(a_column_that_counts_up_is_refused_however_the_text_is_split) {
  const std::string text =
      "000001 000007\n\n000100 000001 000002\n000110 000003 000004\n000112 000005 000006\n"
      "000114 000007\n\n";
  for (std::size_t split = 0; split <= text.size(); ++split) {
    const Reading reading(in_pieces(text, split, split == 0 ? 1 : 4096), 16);
    BOOST_TEST((reading.messages == Messages{{1, 7}}));
    BOOST_TEST(reading.suggest(Setting::first_column, "addresses"));
  }
  BOOST_TEST(Reading(text, 16, {.first_column = FirstColumn::words}).messages.at(1).size() == 11U);
}

BOOST_AUTO_TEST_CASE(a_very_long_message_keeps_the_layout_of_its_start) {
  std::ostringstream text;
  naive::Words words;
  for (Word at = 0; at < 20000; ++at) {
    words.push_back(at * 3);
    text << std::oct << std::setfill('0') << std::setw(6) << at << ' ' << std::setw(12) << at * 3
         << "  ....\n";
  }
  BOOST_TEST((Reading(text.str()).messages == Messages{words}));
}

BOOST_AUTO_TEST_CASE(a_thrown_error_keeps_its_suggestions) {
  Input input = Input::from_text("deadbeef0");
  WordMessage message;
  const auto suggests_hex = [](const Error& error) {
    return error.suggestions().size() == 1 && error.suggestions()[0].value == "hex";
  };
  BOOST_CHECK_EXCEPTION(read_words(input, WordSize(36), {})->next(message), Error, suggests_hex);
}

BOOST_AUTO_TEST_CASE(what_ends_a_message_is_a_choice) {
  const char* text = "1\n2\n\n3\n";
  BOOST_CHECK(Reading(text, 36, {.message_end = MessageEnd::line}).messages.size() == 3);
  BOOST_CHECK(Reading(text, 36, {.message_end = MessageEnd::file}).messages.size() == 1);
}

BOOST_AUTO_TEST_CASE(an_overlong_message_is_refused_and_the_next_is_read) {
  for (const std::string& text : {"1 1 1 1 1 1\n"s, std::string(3 << 20, '1') + "\n"}) {
    const Reading reading(text + "\n2\n", 36, {.max_bits = 40});
    BOOST_CHECK(reading.messages == Messages{{2}});
    BOOST_TEST(reading.suggest(Setting::max_bits));
  }
}

// The expected bytes are cat36's output for these words, less its stray bit in data8.
BOOST_AUTO_TEST_CASE(formats_are_those_of_cat36) {
  const naive::Words words(sample.begin(), sample.begin() + 3);
  const auto as_hex = [&](WordFormat format) {
    return to_hex(parse_message(written(words, 36, format), MessageFormat::raw));
  };
  BOOST_TEST(written(words, 36, WordFormat::oct) == "000424070017\n616113470362\n606377254000\n");
  BOOST_TEST(as_hex(WordFormat::bin) == "00450700fc712e70f2c33fd58000");
  BOOST_TEST(as_hex(WordFormat::core) == "004507000fc712e70f02c33fd58000");
  BOOST_TEST(as_hex(WordFormat::data8) == "0f70500400000000f2702e710c0000000058fd330c000000");
  const Reading from_cat36("\x0f\x70\x50\x04\x10\0\0\0"s, 36, {WordFormat::data8});
  BOOST_CHECK(from_cat36.messages == Messages{{sample[0]}});
  BOOST_CHECK(from_cat36.mention("cat36"));
}

BOOST_AUTO_TEST_CASE(every_format_round_trips_at_every_width) {
  std::mt19937_64 random(6);
  for (unsigned width = 1; width <= 64; ++width) {
    for (const auto format :
         {WordFormat::oct, WordFormat::hex, WordFormat::bin, WordFormat::core, WordFormat::data8}) {
      const naive::Words words = naive::pad(naive::random_bits(random, random() % 900), width);
      const Reading reading(written(words, width, format), width, {format});
      BOOST_TEST_CONTEXT(width) {
        BOOST_REQUIRE(reading.messages == Messages{words});
        BOOST_REQUIRE(reading.all.empty());
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(words_in_text_are_as_a_stream_prints_them) {
  std::mt19937_64 random(36);
  for (unsigned width = 1; width <= 64; ++width) {
    for (const int digit_bits : {3, 4}) {
      naive::Words words(5);
      std::ostringstream expected;
      for (std::size_t i = 0; i < words.size(); ++i) {
        words[i] = random() >> (64 - width);
        expected << std::setbase(1 << digit_bits) << std::setfill('0')
                 << std::setw((static_cast<int>(width) - 1) / digit_bits + 1) << words[i]
                 << " \n \n\n"[i];
      }
      std::string text(expected.str().size(), '?');
      const char* end = write_word_text(text.data(), WordSize(width), words,
                                        digit_bits == 3 ? WordFormat::oct : WordFormat::hex, 2);
      BOOST_TEST(text == expected.str());
      BOOST_TEST((end == text.data() + text.size()));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_binary_file_cut_inside_a_word_is_an_error) {
  for (const auto format : {WordFormat::bin, WordFormat::core, WordFormat::data8}) {
    const std::string whole = written({0777777777777, 0777777777777}, 36, format);
    for (std::size_t size = 1; size < whole.size(); ++size) {
      if (format != WordFormat::bin && size == whole.size() / 2) continue;
      const Reading reading(whole.substr(0, size), 36, {format});
      BOOST_CHECK(reading.messages.empty());
      BOOST_CHECK(reading.mention("cut off"));
    }
  }
  BOOST_TEST(Reading("\1\1\1\1\x10", 36, {WordFormat::core}).mention("wider"));
}

BOOST_AUTO_TEST_CASE(message_lists) {
  Input input = Input::from_text(
      "\xef\xbb\xbf# list\r\n0045070000/33 \r\n\r\n/0\n0xAB cd\nabc\nff/4\nff/9\n0f/x\nfg\n8/1\n");
  Reports reports;
  MessageFileReader reader(input, MessageFormat::hex, 64, reports.reporter());
  std::string out;
  for (ListedMessage message; reader.next(message);) {
    write_message(out, message.bits, MessageFormat::hex);
  }
  BOOST_TEST(out == "0045070000/33\n/0\nabcd/16\n80/1\n");
  BOOST_REQUIRE(reports.count(Severity::error) == 5U);
  BOOST_TEST(to_string(reports.all.back().where) == "line 10, column 2");
  BOOST_TEST(to_binary(parse_message("101 1", MessageFormat::bits)) == "1011");
}

// Lines as `strip` writes them are read by code of their own, which a space at the end turns away.
BOOST_AUTO_TEST_CASE(a_regular_message_reads_as_any_other_does) {
  std::mt19937_64 random(20);
  const auto read = [](const std::string& list) {
    Input input = Input::from_text(list);
    Reports reports;
    MessageFileReader reader(input, MessageFormat::hex, 300, reports.reporter());
    std::string out;
    for (ListedMessage message; reader.next(message);) {
      out += std::to_string(message.number) + to_string(message.where) +
             (message.is_exact ? " exact " : " ") + to_hex(BitView(message.bits.bytes())) + '/' +
             std::to_string(message.bits.bit_count()) + '\n';
    }
    for (const Diagnostic& report : reports.all) {
      out += std::to_string(report.where.line) + report.cause + '\n';
    }
    return out;
  };
  std::string regular = std::string(60, 'a') + "\n0123456789abcdef/64\n";
  std::string spaced = std::string(60, 'a') + "\n0123456789abcdef/64 \n";
  for (std::size_t round = 0; round < 8000; ++round) {
    const std::string bits = naive::random_bits(random, round % 320);
    const naive::Bytes bytes = naive::to_bytes(bits);
    std::string line = to_hex(BitView(bytes)) + '/' + std::to_string(bits.size());
    const std::string_view slips = "0189afAFgG@`:/ #\x10\x7f";
    if (random() % 2 == 0) line[random() % line.size()] = slips[random() % slips.size()];
    regular += line + '\n';
    spaced += line + " \n";
  }
  BOOST_TEST(read(regular) == read(spaced));
  BOOST_TEST(read("00/8\n0123456789AbCdEfd8/069\n") ==
             "1line 1 exact 00/8\n2line 2 exact 0123456789abcdefd8/69\n");
}

BOOST_AUTO_TEST_CASE(word_sizes_by_name) {
  BOOST_TEST(parse_word_size("PDP-10").bits() == 36U);
  BOOST_TEST(parse_word_size("sds940").bits() == 24U);
  for (const char* text : {"0", "65", "36x", "", "tx2"}) {
    BOOST_TEST(error_of([text] { parse_word_size(text); }) == Errc::bad_word_size);
  }
}

BOOST_AUTO_TEST_CASE(a_file_written_in_parts_is_the_same) {
  const naive::Words words = Reading(read_data("cat36/words.oct")).messages.at(0);
  for (const auto format : {WordFormat::oct, WordFormat::hex, WordFormat::bin, WordFormat::core,
                            WordFormat::data8, WordFormat::its, WordFormat::ascii}) {
    for (std::size_t step = 1; step < 20; ++step) {
      WordFileWriter writer(WordSize(36), format);
      std::string out;
      for (std::size_t at = 0; at < words.size(); at += step) {
        writer.write(out, std::span(words).subspan(at, std::min(step, words.size() - at)));
      }
      writer.finish(out);
      BOOST_CHECK(words.size() > 20);
      BOOST_CHECK(out == written(words, 36, format));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_file_is_read_byte_for_byte) {
  const std::string expected = read_data("captures/padded.pcap");
  BOOST_REQUIRE(expected.find('\x1a') != std::string::npos);  // What ends a text file on Windows.
  Input input = Input::from_file(data_path("captures/padded.pcap"));
  BOOST_TEST(std::ranges::equal(input.peek(expected.size() + 1), bytes_of(expected)));
}
