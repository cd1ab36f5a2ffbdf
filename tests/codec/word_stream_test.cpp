#include "imp/codec/word_stream.hpp"

#include "imp/codec/marking.hpp"
#include "support/testing.hpp"

using namespace imp;
using namespace testing;

BOOST_AUTO_TEST_CASE(bit_strings_append_at_any_offset) {
  std::mt19937_64 random(3);
  for (std::size_t head = 0; head < 20; ++head) {
    for (std::size_t offset = 0; offset < 140; ++offset) {
      const std::string first = naive::random_bits(random, head);
      const std::string second = naive::random_bits(random, 139);
      BitString joined = bits(first);
      joined.append(bits(second), offset);
      BOOST_REQUIRE(joined == bits(first + second.substr(offset)));
      BOOST_REQUIRE(to_binary(joined) == first + second.substr(offset));
    }
  }
}

BOOST_AUTO_TEST_CASE(word_at_a_time_matches_the_reference) {
  std::mt19937_64 random(4);
  for (unsigned width = 1; width <= 64; ++width) {
    const WordSize size(width);
    WordAssembler assembler(size);
    for (std::size_t length = 0; length < 150; ++length) {
      const std::string text = naive::random_bits(random, length);
      const BitString message = bits(text);
      const naive::Words expected = naive::pad(text, width);

      naive::Words read;
      for (WordReader reader(size, message, Padding::hardware); !reader.done();) {
        read.push_back(reader.next().value());
      }
      BOOST_REQUIRE(read == expected);

      naive::Words assembled;
      const auto sink = [&](Word word) { assembled.push_back(word); };
      const std::size_t split = random() % (length / 8 + 1);
      assembler.put(message.bytes().first(split), sink);
      assembler.put(message.bytes().subspan(split, length / 8 - split), sink);
      assembler.put(message.view().read(length / 8 * 8, length % 8), length % 8, sink);
      assembler.finish(Padding::hardware, sink);
      BOOST_REQUIRE(assembled == expected);

      naive::Bytes buffer(40, 0xff);
      WordWriter writer(size, buffer);
      for (const Word word : expected) BOOST_REQUIRE(!writer.put(word));
      BOOST_REQUIRE(without_padding(writer.bits()).value() == message);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_pdp10_switches_to_32_bit_mode_after_six_words) {
  std::mt19937_64 random(5);
  const std::string text = naive::random_bits(random, 216 + 72);
  naive::Words expected = naive::to_words(text.substr(0, 216), 36);
  for (const Word word : naive::to_words(naive::with_imp_padding(text).substr(216), 32)) {
    expected.push_back(word << 4);
  }
  const BitString message = bits(text);
  const WordSize size(36);
  WordReader reader(size, message, Padding::hardware);
  naive::Bytes buffer(39);
  WordWriter writer(size, buffer);
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (i == 6) {
      BOOST_CHECK(!reader.set_mode(WordSize(32)));
      BOOST_CHECK(!writer.set_mode(WordSize(32)));
    }
    BOOST_TEST(reader.next().value() == expected[i]);
    BOOST_TEST(!writer.put(expected[i]));
  }
  BOOST_TEST(!reader.next());
  BOOST_CHECK(without_padding(writer.bits()).value() == message);
  BOOST_TEST(writer.put(0) == Errc::buffer_too_small);
  BOOST_TEST(writer.put(Word{1} << 36) == Errc::word_too_wide);
  BOOST_TEST(reader.set_mode(WordSize(37)) == Errc::bad_word_size);

  naive::Words assembled;
  WordAssembler assembler(size);
  const auto sink = [&](Word word) {
    assembled.push_back(word);
    if (assembled.size() == 6) BOOST_TEST(!assembler.set_mode(WordSize(32)));
  };
  assembler.put(message.bytes(), sink);
  assembler.finish(Padding::hardware, sink);
  BOOST_TEST(assembled == expected);
}

BOOST_AUTO_TEST_CASE(marking_in_rfc33_figure_2) {
  const BitString text = hex("0123456789abcdef01234567");
  BitString message = add_marking(WordSize(24), hex("00020700"), text);
  append_padding(message);
  BOOST_TEST(to_hex(message) == "0002070000010123456789abcdef012345678000");
  BOOST_TEST(message.bit_count() == 160U);
  const Unmarked parts = remove_marking(without_padding(message).value());
  BOOST_TEST(parts.marking_bits == 16U);
  BOOST_CHECK(parts.text == text);
  BOOST_CHECK(parts.leader == hex("00020700"));
}

BOOST_AUTO_TEST_CASE(marking_in_rfc64) {
  BitString sigma7 = add_marking(WordSize(32), hex("00020700"), hex("41000000"));
  append_padding(sigma7);
  BOOST_TEST(to_hex(sigma7) == "0002070000000001410000008000");
  BOOST_TEST(sigma7.bit_count() == 112U);
  // Figure 1.1: an 18-bit machine marks with 0001.
  BOOST_TEST(to_hex(add_marking(WordSize(18), hex("00020700"), hex("41"))) == "000207001410");
}

BOOST_AUTO_TEST_CASE(stretched_marking_ends_the_text_on_a_word) {
  const BitString message = add_marking(WordSize(36), hex("00020700"), hex("41"), Align::text_end);
  BOOST_TEST(to_hex(message) == "000207000000000141");
  BOOST_TEST(error_of([] { remove_marking(hex("000207000000")); }) == Errc::no_marking);
}
