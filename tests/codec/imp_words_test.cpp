#include <cstring>
#include <numeric>
#include <type_traits>

#include "codec/imp_words_calls.h"
#include "support/kernels.hpp"

namespace {

constexpr words_calls words_in_cpp = WORDS_CALLS("C++");

/// Calls `check(calls, width, message)`. The lengths take a message's end through every place in a
/// word and in the IMP's 16 bits at once.
template <class Check>
void on_every_width_and_length(Check check) {
  std::mt19937_64 random(70);
  const std::string source = naive::random_bits(random, 8200);
  for (unsigned width = 1; width <= 64; ++width) {
    std::vector<std::size_t> sizes(std::lcm(width, 16U) + 2 * width + 16);
    std::iota(sizes.begin(), sizes.end(), 0);
    sizes.insert(sizes.end(), {8063, 8095, 8159});
    for (const words_calls* calls : {&words_in_c99, &words_in_cpp}) {
      for (const std::size_t length : sizes) {
        BOOST_TEST_CONTEXT(calls->language << ", " << length << " bits in words of " << width) {
          check(*calls, width, source.substr(length % 41, length));
        }
      }
    }
  }
}

std::uint32_t size_of(const auto& range) { return static_cast<std::uint32_t>(range.size()); }

/// Reads until "done", after which no word may be left.
naive::Words read_rest(const words_calls& calls, imp_words_reader& reader,
                       const std::uint8_t* message, unsigned data_bits) {
  naive::Words words;
  std::uint64_t word = 0;
  while (!calls.done(&reader) && calls.read(&reader, message, data_bits, &word)) {
    words.push_back(word);
  }
  BOOST_REQUIRE(calls.done(&reader));
  BOOST_REQUIRE(!calls.read(&reader, message, data_bits, &word));
  return words;
}

bool write_all(const words_calls& calls, imp_words_writer& writer, std::uint8_t* message,
               unsigned data_bits, const naive::Words& words) {
  return std::ranges::all_of(
      words, [&](std::uint64_t word) { return calls.write(&writer, message, data_bits, word); });
}

/// What a state is after a trip through a file.
template <class State>
State saved_and_restored(State& state) {
  static_assert(std::has_unique_object_representations_v<State>);
  std::array<char, sizeof state> file{};
  std::memcpy(file.data(), &state, sizeof state);
  std::memset(&state, 0xff, sizeof state);
  State restored{};
  std::memcpy(&restored, file.data(), sizeof restored);
  return restored;
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_header_reads_as_the_reference_and_the_library_between_guard_pages) {
  testing::Guarded memory;
  on_every_width_and_length([&](const words_calls& calls, unsigned width, const std::string& text) {
    // Ones after the message's end stand for what an earlier message left there.
    const naive::Bytes stale = naive::to_bytes(text + std::string((8 - text.size() % 8) % 8, '1'));
    const naive::Words padded = naive::pad(text, width);
    for (const bool adds_padding : {false, true}) {
      const auto bytes =
          memory.place<std::uint8_t>(stale.size(), (text.size() / 8 % 2 == 0) == adds_padding);
      std::ranges::copy(stale, bytes.begin());
      imp_words_reader reader{};
      BOOST_REQUIRE(calls.reader_init(&reader, width, size_of(text), adds_padding));
      BOOST_REQUIRE(read_rest(calls, reader, bytes.data(), width) ==
                    (adds_padding ? padded : naive::to_words(text, width)));
    }
    naive::Words library(padded.size());
    std::size_t count = 0;
    BOOST_REQUIRE(imp_pad(width, stale.data(), text.size(), library.data(), library.size(),
                          &count) == IMP_OK);
    BOOST_REQUIRE(library == padded);
  });
}

BOOST_AUTO_TEST_CASE(the_header_finds_the_padding_as_the_library_does_between_guard_pages) {
  testing::Guarded memory;
  on_every_width_and_length([&](const words_calls& calls, unsigned width, const std::string& text) {
    const naive::Words words = naive::pad(text, width);
    const naive::Bytes expected = naive::to_bytes(naive::to_bits(words, width));
    const auto bytes = memory.place<std::uint8_t>(expected.size(), text.size() % 2 == 0);
    std::ranges::fill(bytes, 0xff);
    imp_words_writer writer{};
    std::uint32_t found = 0;
    BOOST_REQUIRE(calls.writer_init(&writer, width, size_of(bytes)));
    BOOST_REQUIRE(write_all(calls, writer, bytes.data(), width, words));
    BOOST_REQUIRE(std::ranges::equal(bytes, expected));
    BOOST_REQUIRE(calls.find_padding(&writer, &found));
    BOOST_REQUIRE(found == text.size());
    std::size_t stripped = 0;
    BOOST_REQUIRE(imp_strip(width, words.data(), words.size(), bytes.data(), bytes.size(),
                            &stripped) == IMP_OK);
    BOOST_REQUIRE(found == stripped);
  });
}

BOOST_AUTO_TEST_CASE(the_header_sends_every_bit_in_whole_imp_words_between_guard_pages) {
  testing::Guarded memory;
  on_every_width_and_length([&](const words_calls& calls, unsigned width, const std::string& text) {
    // The last word is cut to the text's length by its mode, and has ones in the bits that stay.
    const auto rest = static_cast<unsigned>(text.size() % width);
    naive::Words words = naive::to_words(text + std::string(width - rest, '1'), width);
    const std::uint64_t last = words.back();
    words.pop_back();
    for (const bool adds_padding : {false, true}) {
      const naive::Bytes expected =
          naive::to_bytes(adds_padding ? naive::with_imp_padding(text)
                                       : naive::to_bits(naive::to_words(text, 16), 16));
      const auto bytes = memory.place<std::uint8_t>(expected.size(), true);
      std::ranges::fill(bytes, 0xff);
      imp_words_writer writer{};
      std::uint32_t size = 0;
      BOOST_REQUIRE(calls.writer_init(&writer, width, size_of(bytes)));
      BOOST_REQUIRE(write_all(calls, writer, bytes.data(), width, words));
      if (rest != 0) BOOST_REQUIRE(calls.write(&writer, bytes.data(), rest, last));
      BOOST_REQUIRE(calls.finish(&writer, bytes.data(), adds_padding, &size));
      BOOST_REQUIRE(size == expected.size());
      BOOST_REQUIRE(std::ranges::equal(bytes, expected));
    }
  });
}

BOOST_AUTO_TEST_CASE(a_device_is_saved_and_changes_to_32_bit_mode_after_any_word) {
  const words_calls& calls = words_in_c99;
  std::mt19937_64 random(32);
  const std::string text = naive::random_bits(random, 500);
  const std::string wire = naive::with_imp_padding(text);
  for (std::size_t wide = 0; wide * 36 < text.size(); ++wide) {
    const naive::Words head = naive::to_words(wire.substr(0, wide * 36), 36);
    naive::Words tail = naive::to_words(wire.substr(wide * 36), 32);
    for (std::uint64_t& word : tail) word *= 16;

    naive::Bytes input = naive::to_bytes(text);
    imp_words_reader reader{};
    BOOST_REQUIRE(calls.reader_init(&reader, 36, size_of(text), true));
    naive::Words read(wide);
    for (std::uint64_t& word : read) BOOST_REQUIRE(calls.read(&reader, input.data(), 36, &word));
    BOOST_TEST(read == head);
    imp_words_reader later_reader = saved_and_restored(reader);
    const naive::Bytes later_input = input;
    std::ranges::fill(input, 0xff);
    BOOST_TEST(read_rest(calls, later_reader, later_input.data(), 32) == tail);

    naive::Bytes output(80, 0xff);
    imp_words_writer writer{};
    BOOST_REQUIRE(calls.writer_init(&writer, 36, size_of(output)));
    BOOST_REQUIRE(write_all(calls, writer, output.data(), 36, head));
    imp_words_writer later_writer = saved_and_restored(writer);
    naive::Bytes later_output = output;
    // Neither the four bits below the data nor those above the word may pass for the padding.
    for (std::uint64_t& word : tail) word |= 0xfffffff00000000f;
    BOOST_REQUIRE(write_all(calls, later_writer, later_output.data(), 32, tail));
    std::uint32_t found = 0;
    BOOST_TEST(calls.find_padding(&later_writer, &found));
    BOOST_TEST(found == text.size());
    later_output.resize(wire.size() / 8);
    BOOST_TEST(later_output == naive::to_bytes(wire));
  }
}

BOOST_AUTO_TEST_CASE(the_header_refuses_what_it_cannot_do_and_changes_nothing) {
  const words_calls& calls = words_in_c99;
  naive::Bytes bytes{0xab, 0xcd, 0xef};
  std::uint64_t word = 7;
  std::uint32_t size = 7;
  imp_words_reader reader{};
  imp_words_writer writer{};
  BOOST_TEST(calls.done(&reader));
  BOOST_TEST(!calls.read(&reader, bytes.data(), 8, &word));
  BOOST_TEST(!calls.write(&writer, bytes.data(), 8, 0));

  BOOST_REQUIRE(calls.reader_init(&reader, 16, 24, false));
  BOOST_REQUIRE(calls.writer_init(&writer, 16, 3));
  for (const unsigned width : {0U, 65U}) {
    BOOST_TEST(!calls.reader_init(&reader, width, 8, false));
    BOOST_TEST(!calls.writer_init(&writer, width, 8));
  }
  BOOST_TEST(!calls.reader_init(&reader, 8, IMP_WORDS_MAX_BYTES * 8 + 1, true));
  BOOST_TEST(!calls.writer_init(&writer, 8, IMP_WORDS_MAX_BYTES + 1));
  for (const unsigned data_bits : {0U, 17U}) {
    BOOST_TEST(!calls.read(&reader, bytes.data(), data_bits, &word));
    BOOST_TEST(!calls.write(&writer, bytes.data(), data_bits, 1));
  }
  BOOST_TEST(word == 7U);
  BOOST_TEST(read_rest(calls, reader, bytes.data(), 16) == (naive::Words{0xabcd, 0xef00}));

  BOOST_TEST(calls.write(&writer, bytes.data(), 16, 0));
  BOOST_TEST(!calls.write(&writer, bytes.data(), 9, 0xffff));
  BOOST_TEST(!calls.find_padding(&writer, &size));
  BOOST_TEST(!calls.finish(&writer, bytes.data(), true, &size));
  BOOST_TEST(size == 7U);
  BOOST_TEST(bytes == (naive::Bytes{0, 0, 0xef}));
  BOOST_TEST(calls.finish(&writer, bytes.data(), false, &size));
  BOOST_TEST(size == 2U);
}
