#include "imp/message/leader.hpp"

#include "imp/codec/padding.hpp"
#include "imp/message/names.hpp"
#include "support/testing.hpp"

using namespace imp;
using namespace testing;

namespace {

constexpr auto to_host = Direction::to_host;

Leader parsed(std::string_view text) { return parse_leader(hex(text)).value(); }

std::string converted(std::string_view text, LeaderFormat format, Era era = Era::of_1973) {
  return to_hex(build_message(convert_leader(parsed(text), format, era)));
}

}  // namespace

BOOST_AUTO_TEST_CASE(short_leader_fields) {
  const Leader leader = parsed("b546 2a73");
  BOOST_CHECK(leader.priority);
  BOOST_CHECK(leader.trace);
  BOOST_CHECK(leader.octal);
  BOOST_CHECK(!leader.is_long());
  BOOST_CHECK(leader.type == MessageType::rfnm);
  BOOST_CHECK(leader.address == (HostAddress{1, 6}));
  BOOST_CHECK(leader.link == 42);
  BOOST_CHECK(leader.id == 7);
  BOOST_CHECK(leader.subtype == 3);
  BOOST_CHECK(parsed("40c3 0700").address == (HostAddress{255, 3}));
}

BOOST_AUTO_TEST_CASE(long_leader_fields) {
  const Leader leader = parsed("0f0a 0d09 87fc 0102 9b51 03f0");
  BOOST_CHECK(leader.is_long());
  BOOST_CHECK(leader.trace);
  BOOST_CHECK(leader.octal);
  BOOST_CHECK(leader.priority);
  BOOST_CHECK(leader.network == 10);
  BOOST_CHECK(leader.flags == 1);
  BOOST_CHECK(leader.handling == 7);
  BOOST_CHECK(leader.type == MessageType::incomplete);
  BOOST_CHECK(leader.address == (HostAddress{252, 258}));
  BOOST_CHECK(leader.link == 155);
  BOOST_CHECK(leader.id == 5);
  BOOST_CHECK(leader.subtype == 1);
  BOOST_CHECK(leader.length == 1008);
}

BOOST_AUTO_TEST_CASE(every_truncation_of_a_leader) {
  const BitString whole = hex("0f00 0005 0700 0002 0700 0020");
  for (std::size_t length = 0; length <= 96; ++length) {
    const BitString cut(whole.view().first(length));
    const auto leader = parse_leader(cut);
    BOOST_TEST(leader.has_value() == (length >= 32));
    if (!leader) continue;
    BOOST_TEST(leader->is_long() == (length >= 80));
    BOOST_TEST(leader->length == (length == 96 ? 32 : 0));
  }
}

BOOST_AUTO_TEST_CASE(building_undoes_parsing) {
  std::mt19937_64 random(7);
  for (int i = 0; i < 5000; ++i) {
    std::string text = naive::random_bits(random, i % 2 == 0 ? 32 : 96);
    if (text.size() == 96) text.replace(0, 8, "00001111").replace(16, 4, "0000");
    if (text.size() == 32 && text.substr(4, 4) == "1111") continue;
    BOOST_REQUIRE(to_binary(build_message(parse_leader(bits(text)).value())) == text);
  }
}

BOOST_AUTO_TEST_CASE(conversion_keeps_the_meaning_or_fails) {
  constexpr auto to_long = LeaderFormat::long_form;
  constexpr auto to_short = LeaderFormat::short_form;
  BOOST_TEST(converted("c0c3 0750", to_long) == "0f00000080ff000307500000");
  BOOST_TEST(converted("0f00 0005 0700 0002 0700 0000", to_short) == "05020700");
  BOOST_TEST(converted("0303 0700", to_long, Era::of_1974) == "0f0000000000000307030000");
  BOOST_TEST(converted("0f00 0000 0000 0003 0703 0000", to_short, Era::of_1974) == "03030700");
  for (const char* text :
       {"0f00 0000 0004 0002 0700", "0f00 0000 0000 0040 0700", "0f01 0000 0000 0002 0700",
        "0f00 0010 0000 0002 0700", "0f00 0000 0000 0002 0703", "0f00 0100 0000 0002 0700"}) {
    BOOST_TEST(error_of([&] { converted(text, to_short); }) == Errc::not_representable);
  }
  for (const char* text : {"0303 0700", "0603 0700", "0003 0703"}) {
    BOOST_TEST(error_of([&] { converted(text, to_long, Era::of_1971); }) ==
               Errc::not_representable);
  }
}

BOOST_AUTO_TEST_CASE(names_follow_direction_and_era) {
  BOOST_TEST(type_name(parsed("0303 0700"), to_host, Era::of_1971) == "blocked link");
  BOOST_TEST(type_name(parsed("0303 0700"), to_host, Era::of_1973) == "unassigned");
  BOOST_TEST(type_name(parsed("0303 0700"), to_host, Era::of_1974) == "uncontrolled");
  BOOST_TEST(type_name(parsed("0603 0700"), to_host, Era::of_1971) == "link table full");
  BOOST_TEST(type_name(parsed("0f00 0006 0000 0003 0000"), to_host, Era::of_1971) ==
             "dead host status");
  BOOST_TEST(type_name(parsed("0200 0000"), Direction::to_imp, Era::of_1973) == "host going down");
  BOOST_TEST(subtype_name(parsed("0903 0901"), to_host, Era::of_1973) == "too long");
  BOOST_TEST(fake_host_name(parsed("40c3 0000"), to_host) == "statistics");
  BOOST_TEST(fake_host_name(parsed("45c3 0000"), to_host) == "discard");
}

BOOST_AUTO_TEST_CASE(going_down_fields) {
  const auto imp = imp_going_down(parsed("0200 8c18"), to_host).value();  // 10 0011 0000011000
  BOOST_TEST(imp.reason_name == "software reload");
  BOOST_CHECK(imp.minutes_until == 15U);
  BOOST_CHECK(imp.minutes_down == 120U);
  const auto host =
      host_down(parsed("0603 4d65"), to_host, Era::of_1974).value();  // 010 01101 0110
  BOOST_CHECK(host.day == 2U);
  BOOST_CHECK(host.hour == 13U);
  BOOST_CHECK(host.minute == 30U);
  BOOST_CHECK(host_down(parsed("0200 ffe5"), Direction::to_imp, Era::of_1973).value().back ==
              HostDown::Back::unknown);
}

BOOST_AUTO_TEST_CASE(host_addresses) {
  for (const char* text : {"70", "0106", "1/6"}) {
    BOOST_TEST(to_string(parse_host_address(text)) == "0106");
  }
  BOOST_TEST(to_string(HostAddress{0, 3}) == "003");
  BOOST_TEST(to_string(HostAddress{4, 300}) == "4/300");
  for (const char* text : {"", "256", "08", "1/", "x", "-1", "1/65536"}) {
    BOOST_TEST(error_of([text] { parse_host_address(text); }) == Errc::bad_syntax);
  }
}

BOOST_AUTO_TEST_CASE(unpadded_control_messages_are_noticed) {
  const auto noticed = [](std::string_view text) {
    const BitString wire = hex(text);
    return looks_like_unpadded_control(without_padding(wire).value(), wire.bit_count());
  };
  BOOST_CHECK(noticed("0400 0000"));
  BOOST_CHECK(noticed("0503 0700 00"));
  BOOST_TEST(noticed("0f00 0004 0700 0000 0000 0000"));
  BOOST_CHECK(!noticed("0503 0700 8000"));
  BOOST_CHECK(!noticed("0003 0700"));
  BOOST_CHECK(!noticed("0400"));
}
