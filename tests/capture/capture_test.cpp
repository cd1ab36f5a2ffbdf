// Link types, filters and the expected records of each recording are tested through imptool.
#include "imp/capture/reader.hpp"
#include "imp/capture/writer.hpp"
#include "imp/message/decode.hpp"
#include "support/testing.hpp"

using namespace imp;
using namespace testing;
using Lines = std::vector<std::string>;

namespace {

std::string summary(const Record& record) {
  std::string text = record.channel + ' ' + std::to_string(static_cast<int>(record.direction));
  if (record.ready) return text + (*record.ready ? " ready" : " not ready");
  text += ' ' + to_hex(record.bits) + '/' + std::to_string(record.bits.bit_count());
  return record.damage == Damage::none ? text : text + ' ' + std::string(name_of(record.damage));
}

struct Reading : Reports {
  std::vector<Record> records;
  std::error_code failure;

  explicit Reading(Input input, const capture::ReadOptions& options = {}) {
    failure = error_of([&] {
      for (const Record& record : capture::Reader(input, options, reporter())) {
        records.push_back(record);
      }
    });
  }
  explicit Reading(std::string_view bytes) : Reading(Input::from_text(bytes)) {}

  [[nodiscard]] Lines lines() const {
    Lines found;
    for (const Record& record : records) found.push_back(summary(record));
    return found;
  }
  [[nodiscard]] Lines whole_messages() const {
    Lines found;
    for (const Record& record : records) {
      if (record.is_message() && record.damage == Damage::none) {
        found.push_back(to_hex(record.bits));
      }
    }
    return found;
  }
};

template <class Open>
std::string written(Open open, const std::vector<Record>& records) {
  std::string file;
  const auto writer = open([&](std::string_view bytes) { file += bytes; });
  for (const Record& record : records) writer->write(record);
  return file;
}

bool is_prefix(const Lines& part, const Lines& whole) {
  return part.size() <= whole.size() && std::equal(part.begin(), part.end(), whole.begin());
}

Lines samples() {
  return {read_data("captures/ncp-echo.pcap"), read_data("captures/ncp-echo-imp2.log"),
          read_data("captures/ncp-echo-all-lines.pcapng"), read_data("impcap/version1.impcap")};
}

}  // namespace

BOOST_AUTO_TEST_CASE(every_truncation_yields_what_came_before) {
  for (const std::string& file : samples()) {
    const Lines whole = Reading(file).whole_messages();
    std::size_t most = 0;
    // Every length of the small files; of the large one, every length of its start.
    for (std::size_t size = 0; size < file.size(); size += size < 17000 ? 1 : 9973) {
      const Lines part = Reading(std::string_view(file).substr(0, size)).whole_messages();
      BOOST_TEST_CONTEXT("cut at " << size) {
        BOOST_REQUIRE(is_prefix(part, whole));
        BOOST_REQUIRE(part.size() >= most);
      }
      most = part.size();
    }
    BOOST_TEST(most > 0U);
  }
}

BOOST_AUTO_TEST_CASE(every_split_reads_alike) {
  for (const std::string& file : samples()) {
    const std::string start = file.substr(0, 3000);
    const Lines expected = Reading(start).lines();
    for (std::size_t split = 1; split < start.size(); ++split) {
      BOOST_REQUIRE(Reading(in_pieces(start, split, 1 << 16)).lines() == expected);
    }
    BOOST_TEST(Reading(in_pieces(file, 1, 1)).lines() == Reading(file).lines());
  }
}

BOOST_AUTO_TEST_CASE(stripped_status_reports_sum_to_zero) {
  unsigned reports = 0;
  for (const Record& record : capture::Reader(data_path("captures/padded.pcap"))) {
    const Decoded decoded = decode(record);
    if (decoded.boundary != Boundary::padding) continue;
    Word sum = 0;
    for (const Word word : unpack(imp_word_size, decoded.text)) sum += word;
    BOOST_TEST(sum % 65536 == 0U);
    ++reports;
  }
  BOOST_TEST(reports == 12U);
}

// The file was encoded by protoc. Every release must read it, so it is never regenerated.
BOOST_AUTO_TEST_CASE(impcap_version_1_reads_whole) {
  const Reading reading(read_data("impcap/version1.impcap"));
  BOOST_TEST(!reading.failure);
  BOOST_TEST(reading.lines() == (Lines{"utah 1 ready", "utah 2 0001070080/33",
                                       "utah 1 00010700c000/48", " 0 0003/16 lost_piece"}));
  BOOST_TEST(reading.records[0].time.value().count() == 1'500'000'001);
  BOOST_TEST(reading.records[1].word_size.value().bits() == 36U);
  BOOST_CHECK(reading.records[1].padding == Padding::none);
  BOOST_CHECK(reading.records[2].padding == Padding::hardware);
  BOOST_CHECK(!reading.records[3].time);
  BOOST_CHECK(!reading.records[3].padding);
  BOOST_TEST(written(capture::write_impcap, reading.records) ==
             read_data("impcap/version1.impcap"));
}

BOOST_AUTO_TEST_CASE(no_flipped_bit_in_an_impcap_goes_unnoticed) {
  const std::string file = read_data("impcap/version1.impcap");
  const Lines whole = Reading(file).lines();
  for (std::size_t bit = 0; bit < file.size() * 8; ++bit) {
    std::string flipped = file;
    flipped[bit / 8] = static_cast<char>(flipped[bit / 8] ^ 1 << bit % 8);
    const Reading reading(flipped);
    BOOST_TEST_CONTEXT("bit " << bit) {
      BOOST_REQUIRE(reading.failure);
      BOOST_REQUIRE(is_prefix(reading.lines(), whole));
    }
  }
  BOOST_TEST(Reading(file + file).records.size() == 2 * whole.size());
}

BOOST_AUTO_TEST_CASE(damage_survives_export_to_pcap) {
  const std::vector<Record> records{
      {.channel = "[::1]:7-[::1]:9", .direction = Direction::to_host, .ready = true},
      {.channel = "[::1]:7-[::1]:9", .direction = Direction::to_host, .bits = hex("0a000000")},
      {.channel = "[::1]:7-[::1]:9",
       .direction = Direction::to_host,
       .bits = hex("00020700"),
       .damage = Damage::lost_piece},
      {.channel = "[::1]:7-[::1]:9",
       .direction = Direction::to_host,
       .bits = hex("12345678"),
       .damage = Damage::after_gap}};
  Lines expected;
  for (const Record& record : records) expected.push_back(summary(record));
  const Reading reading(written(capture::write_pcap, records));
  BOOST_TEST(reading.lines() == expected);
  BOOST_TEST(reading.count(Severity::error) == 2U);
}

BOOST_AUTO_TEST_CASE(a_log_with_repeats_and_other_devices) {
  const Reading reading(
      "DBG(1)> HI1 MSG: message received (length=2)\r\n"
      "DBG(1)> HI1 MSG: - 000003 003400 \r\n"
      "DBG(2)> MI1 MSG: message sent (length=1)\r\n"
      "DBG(2)> MI1 MSG: - 000377 \r\n"
      "DBG(3)> HI1 MSG: message received (length=25)\r\n"
      "DBG(3)> HI1 MSG: - 000000 000000 000000 000000 000000 000000 000000 000000 \r\n"
      "DBG(3)> same as above (2 times)\r\n"
      "DBG(3)> HI1 MSG: - 000001 \r\n"
      "DBG(4)> HI1 MSG: message sent (length=2)\r\n"
      "DBG(4)> HI1 MSG: - 002000 000000 \r\n"
      "DBG(5)> HI1 MSG: message received (length=0)\r\n"
      "DBG(6)> HI1 MSG: message sent (length=3)\r\n"
      "DBG(6)> HI1 MSG: - 000003 003400 \r\n"
      "DBG(7)> HI1 MSG: message sent (length=0)\r\n");
  BOOST_TEST(reading.lines() ==
             (Lines{"HI1 1 04000000/32", "HI1 2 00030700" + std::string(96, '0') + "0001/432",
                    "HI1 1 00030700/32 lost_piece"}));
}

BOOST_AUTO_TEST_CASE(a_log_that_lost_the_line_before_a_piece) {
  const Reading reading(
      "DBG(1)> HI1 MSG: message received (length=2)\n"
      "DBG(1)> HI1 MSG: - 000003 003400\n"
      "DBG(2)> HI1 MSG: - 000001\n"
      "DBG(3)> HI1 MSG: message received (length=0)\n");
  BOOST_TEST(reading.lines() == Lines{"HI1 2 00030700/32 lost_piece"});
}

BOOST_AUTO_TEST_CASE(a_word_dump_is_padded_unless_its_header_says_otherwise) {
  const Reading reading(
      Input::from_text("0003 2a00 0020 0001 0000 0000 8000\n\n0003 0700 dead 8000"),
      {.word_size = WordSize(16), .words = {WordFormat::hex}});
  BOOST_REQUIRE(reading.records.size() == 2U);
  BOOST_TEST(to_hex(decode(reading.records[0]).text) == "002000010000000080");
  BOOST_TEST(to_hex(decode(reading.records[1]).text) == "dead");
}
