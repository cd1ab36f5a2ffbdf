#include "imp/message/decode.hpp"

#include "support/testing.hpp"

using namespace imp;
using namespace testing;

namespace {

/// "boundary text/bits".
std::string ending(std::string_view wire, Record record = {}, const DecodeOptions& options = {}) {
  record.bits = hex(wire);
  const Decoded decoded = decode(record, options);
  return std::string(name_of(decoded.boundary)) + ' ' + to_hex(decoded.text) + '/' +
         std::to_string(decoded.text.bit_count());
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_socket_number_is_not_taken_for_padding) {
  const char* wire = "0003 2a00 0020 0001 0000 0000 8000";
  BOOST_TEST(ending(wire) == "ncp 002000010000000080/72");
  BOOST_TEST(ending(wire, {}, {PaddingRule::hardware}) == "padding 0020000100000000/64");
}

BOOST_AUTO_TEST_CASE(only_what_is_known_to_be_padded_is_stripped) {
  const Record to_host{.direction = Direction::to_host};
  BOOST_TEST(ending("0003 0700 dead 8000", to_host) == "unknown dead8000/32");
  BOOST_TEST(ending("40c3 0700 dead 8000", to_host) == "padding dead/16");
  BOOST_TEST(ending("40c3 0700 dead 8000", to_host, {PaddingRule::none}) == "unknown dead8000/32");
  BOOST_TEST(ending("40c3 0700 dead 8000", {.direction = Direction::to_imp}) ==
             "unknown dead8000/32");
  BOOST_TEST(ending("0003 0700 dead 8000", {.padding = Padding::hardware}) == "padding dead/16");
  BOOST_TEST(ending("0503 0700", {}, {PaddingRule::hardware}) == "leader /0");
  BOOST_TEST(ending("0003 0700 0000", {}, {PaddingRule::hardware}) == "unknown 0000/16");
  BOOST_TEST(ending("0003 0700 8000", {.damage = Damage::lost_piece}, {PaddingRule::hardware}) ==
             "unknown 8000/16");
}

BOOST_AUTO_TEST_CASE(an_ncp_header_is_trusted_only_if_a_last_word_explains_the_rest) {
  BOOST_TEST(ending("0003 0700 0024 0001 00 123456789 fff") == "ncp 00240001001234567890/76");
  for (const char* rest : {"0000 8000", "7374 2000", "7374 2000 8000", "ffff ffff fffe 8000"}) {
    BOOST_TEST(ending(std::string("0003 0700 0008 0001 00 41") + rest) == "ncp 000800010041/48");
  }
  for (const char* text :
       {"0008 0001 00 41 0000 0000 0000 0101", "0108 0001 00 41", "0008 0001 01 41",
        "0000 0001 00 41", "0008 0400 00 41", "0007 0100 00 41"}) {
    BOOST_TEST(ending(std::string("0003 0700 ") + text).starts_with("unknown"));
  }
}

BOOST_AUTO_TEST_CASE(a_short_message_has_its_whole_bytes_and_what_is_missing) {
  const Record record{.bits = hex("0003 0700 0024 0002 00 123456789 abcde")};
  const Decoded decoded = decode(record);
  BOOST_CHECK(decoded.missing_bits == 16U);
  BOOST_CHECK(decoded.ncp_count() == 2U);
  BOOST_TEST(to_hex(decoded.ncp_data()) == "123456789abcde");
  BOOST_CHECK(decoded.ncp->count == 1U);
  BOOST_CHECK(decoded.ncp->data.bit_count() == 36U);
}

// The emulator's own way: whole 16-bit words, one bit more, and then zeros.
BOOST_AUTO_TEST_CASE(the_ka10s_words_give_their_message_or_both_readings) {
  std::mt19937_64 random(9);
  std::size_t ambiguous = 0;
  for (int round = 0; round < 20000; ++round) {
    const std::string sent = naive::random_bits(random, random() % 300);
    const auto words =
        naive::to_words(naive::with_imp_padding(sent) + naive::random_bits(random, 1), 36);
    const Record record{.word_size = WordSize(36),
                        .bits = bits(naive::to_bits(words, 36)),
                        .padding = Padding::hardware,
                        .words = HostWords{words.size(), 36, true, true}};
    const Decoded decoded = decode(record, {.strips_any_words = true});
    ambiguous += decoded.other_length ? 1 : 0;
    BOOST_REQUIRE(to_binary(decoded.message) == sent || decoded.other_length == sent.size());
    BOOST_REQUIRE(decoded.other_length.has_value() == (decoded.doubt == Doubt::two_readings));
  }
  BOOST_CHECK(ambiguous > 2000U);
  BOOST_CHECK(ambiguous < 8000U);
}

BOOST_AUTO_TEST_CASE(zeros_and_the_padding_do_not_pass_for_a_header) {
  for (const unsigned width : {16, 18, 32, 36, 48, 64}) {
    for (std::size_t zeros = 0; zeros < 300; ++zeros) {
      for (const char* leader : {"00450700", "0f0000000700000207000000"}) {
        const std::string sent = to_binary(hex(leader)) + std::string(zeros, '0');
        const auto words = naive::pad(sent, width);
        const Record record{.word_size = WordSize(width),
                            .bits = bits(naive::to_bits(words, width)),
                            .padding = Padding::hardware,
                            .words = HostWords{words.size(), width, false, true}};
        BOOST_REQUIRE(to_binary(Decoder({.strips_any_words = true}).decode(record).message) ==
                      sent);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(ip_ends_at_its_total_length) {
  const std::string datagram = "4500001500000000400100000a0000020a00000341";
  BOOST_TEST(ending("0003 9b00" + datagram + "ff") == "ip " + datagram + "/168");
  BOOST_TEST(ending("0003 9a00" + datagram + "ff").starts_with("unknown"));
  BOOST_TEST(ending("0003 9b00" + datagram.substr(0, 40)).starts_with("unknown"));
}

BOOST_AUTO_TEST_CASE(leader_padding_is_learnt_for_each_link) {
  Decoder decoder;
  const Record nop{
      .channel = "a", .direction = Direction::to_imp, .bits = hex("0f00 0004 0000 0000 0002")};
  decoder.decode(nop);
  Record message{.channel = "a", .bits = hex("0f00 0000 0700 0002 0700 0010 0000 0000 1234")};
  BOOST_TEST(to_hex(decoder.decode(message).text) == "1234");
  message.channel = "b";
  BOOST_TEST(to_hex(decoder.decode(message).text) == "000000001234");
}

BOOST_AUTO_TEST_CASE(leader_padding_is_inferred_unless_it_was_told) {
  for (unsigned words = 0; words <= 15; ++words) {
    Record record{.bits = hex("0f00 0000 0700 0002 0000 0000" + std::string(4 * words, '0') +
                              "0008 0001 000c")};
    const Decoded decoded = Decoder().decode(record);
    BOOST_CHECK(decoded.leader_padding == words);
    BOOST_CHECK(decoded.is_leader_padding_inferred == (words != 0));
    BOOST_TEST(Decoder({.infers_leader_padding = false}).decode(record).leader_padding == 0U);
    BOOST_TEST(Decoder({.leader_padding = 1}).decode(record).leader_padding == 1U);
    Decoder after_nop;
    const Record nop{.direction = Direction::to_imp, .bits = hex("0f00 0004 0000 0000 0000")};
    after_nop.decode(nop);
    BOOST_TEST(after_nop.decode(record).leader_padding == 0U);
    record.leader_padding = 2;
    BOOST_TEST(Decoder().decode(record).leader_padding == 2U);
  }
}

// Layouts from NIC 8246 and RFC 636.
BOOST_AUTO_TEST_CASE(all_commands_at_every_truncation) {
  using ncp::Opcode;
  const std::vector<std::pair<ncp::Command, std::string>> cases{
      {{.op = Opcode::nop}, "00"},
      {{.op = Opcode::rts, .receive_socket = 1002, .send_socket = 7, .link = 42},
       "01000003ea000000072a"},
      {{.op = Opcode::str, .receive_socket = 1002, .send_socket = 7, .byte_size = 32},
       "0200000007000003ea20"},
      {{.op = Opcode::cls, .my_socket = 7, .your_socket = 1002}, "0300000007000003ea"},
      {{.op = Opcode::all, .link = 42, .messages = 1, .bits = 1000}, "042a0001000003e8"},
      {{.op = Opcode::gvb, .link = 2, .message_fraction = 64, .bit_fraction = 128}, "05024080"},
      {{.op = Opcode::ret, .link = 2, .messages = 3, .bits = 4}, "0602000300000004"},
      {{.op = Opcode::inr, .link = 5}, "0705"},
      {{.op = Opcode::ins, .link = 6}, "0806"},
      {{.op = Opcode::eco, .data = 1}, "0901"},
      {{.op = Opcode::erp, .data = 2}, "0a02"},
      {{.op = Opcode::err, .code = 3, .error_data = {1, 2}}, "0b0301020000000000000000"},
      {{.op = Opcode::rst}, "0c"},
      {{.op = Opcode::rrp}, "0d"},
      {{.op = Opcode::rar, .link = 3}, "0e03"},
      {{.op = Opcode::ras, .link = 3}, "0f03"},
      {{.op = Opcode::rap, .link = 3}, "1003"},
      {{.op = Opcode::nxr, .link = 3}, "1103"},
      {{.op = Opcode::nxs, .link = 3}, "1203"},
  };
  for (const auto& [command, bytes] : cases) {
    const BitString text = ncp::build_control_text({&command, 1});
    const BitView data = ncp::parse_text(text).value().data;
    BOOST_TEST(to_hex(data) == bytes);
    ncp::CommandReader reader(data);
    BOOST_CHECK(reader.next() == command);
    BOOST_CHECK(!reader.next());
    BOOST_CHECK(!reader.error());
    for (std::size_t length = 8; length < data.bit_count(); length += 8) {
      ncp::CommandReader cut(data.first(length));
      BOOST_CHECK(!cut.next());
      BOOST_CHECK(cut.error() == Errc::cut_short);
    }
    for (std::size_t length = 0; length < text.bit_count(); ++length) {
      BOOST_CHECK(!ncp::parse_text(text.view().first(length)));
    }
  }
}

BOOST_AUTO_TEST_CASE(bad_commands_are_errors) {
  const BitString data = hex("00 13");
  ncp::CommandReader reader(data);
  BOOST_CHECK(reader.next());
  BOOST_CHECK(!reader.next());
  BOOST_CHECK(reader.error() == Errc::bad_syntax);
  BOOST_CHECK(reader.offset() == 1U);
  const std::vector<ncp::Command> wide{{.op = ncp::Opcode::inr, .link = 256}};
  BOOST_TEST(error_of([&] { ncp::build_control_text(wide); }) == Errc::not_representable);
  BOOST_TEST(error_of([] { ncp::build_control_text(std::vector<ncp::Command>(121)); }) ==
             Errc::too_long);
  BOOST_TEST(error_of([] { ncp::build_text(36, hex("1234")); }) == Errc::not_representable);
  BOOST_TEST(to_hex(ncp::build_text(36, hex("1234567890/36"))) == "00240001001234567890");
}
