#include <numeric>

#include "imp/codec/padding.hpp"
#include "imp/imp.h"
#include "support/kernels.hpp"

using namespace imp;
using namespace testing;

namespace {

using Sizes = std::vector<std::size_t>;

/// Messages of mixed lengths, and what the reference makes of them.
struct Batch {
  naive::Bytes bytes;
  naive::Bytes untidy_bytes;  // With ones after each message's last bit.
  naive::Words words;
  Sizes lengths;
  Sizes counts;

  Batch(std::mt19937_64& random, unsigned width, std::size_t count) {
    while (lengths.size() < count) {
      const std::size_t length = random() % std::array{2, 20, 130, 600, 600, 2000}[random() % 6];
      const std::string message = naive::random_bits(random, length);
      std::ranges::copy(naive::to_bytes(message), std::back_inserter(bytes));
      std::ranges::copy(naive::to_bytes(message + std::string(-length % 8, '1')),
                        std::back_inserter(untidy_bytes));
      const naive::Words padded = naive::pad(message, width);
      std::ranges::copy(padded, std::back_inserter(words));
      lengths.push_back(length);
      counts.push_back(padded.size());
    }
  }

  [[nodiscard]] std::size_t words_before(std::size_t index) const {
    return std::accumulate(counts.begin(), counts.begin() + index, std::size_t{0});
  }
  [[nodiscard]] std::size_t bytes_before(std::size_t index) const {
    return std::transform_reduce(lengths.begin(), lengths.begin() + index, std::size_t{0},
                                 std::plus(), bytes_for);
  }
};

}  // namespace

BOOST_AUTO_TEST_CASE(batches_match_the_reference_between_guard_pages) {
  std::mt19937_64 random(618);
  Guarded byte_memory;
  Guarded word_memory;
  on_every_kernel_and_width([&](WordSize size) {
    for (std::size_t round = 0; round < 40; ++round) {
      const Batch batch(random, size.bits(), size.bits() < 4 ? round / 2 : round);
      // With room to spare in the output, the end of the input is all that holds a kernel back.
      for (const std::size_t spare : {0, 500}) {
        for (const bool at_end : {false, true}) {
          Sizes sizes(batch.lengths.size());
          auto bytes = byte_memory.place<std::uint8_t>(batch.bytes.size(), at_end);
          auto words = word_memory.place<Word>(batch.words.size() + spare, at_end);
          std::ranges::copy(batch.untidy_bytes, bytes.begin());
          std::ranges::fill(words, ~Word{0});
          const BatchResult padded = pad_many(size, bytes, batch.lengths, words, sizes);
          BOOST_REQUIRE(!padded.error);
          BOOST_REQUIRE(padded.done == sizes.size());
          BOOST_REQUIRE(sizes == batch.counts);
          BOOST_REQUIRE(std::ranges::equal(words.first(padded.size), batch.words));

          bytes = byte_memory.place<std::uint8_t>(batch.bytes.size() + spare, at_end);
          words = word_memory.place<Word>(batch.words.size(), at_end);
          std::ranges::copy(batch.words, words.begin());
          std::ranges::fill(bytes, 0xff);
          const BatchResult stripped = strip_many(size, words, batch.counts, bytes, sizes);
          BOOST_REQUIRE(!stripped.error);
          BOOST_REQUIRE(stripped.done == sizes.size());
          BOOST_REQUIRE(sizes == batch.lengths);
          BOOST_REQUIRE(std::ranges::equal(bytes.first(stripped.size), batch.bytes));
        }
      }
    }
  });
}

BOOST_AUTO_TEST_CASE(a_batch_stops_at_the_message_at_fault) {
  std::mt19937_64 random(7);
  Guarded memory;
  on_every_kernel_and_width([&](WordSize size) {
    const Batch batch(random, size.bits(), 20);
    Sizes sizes(20);
    for (std::size_t fault = 0; fault < 20; ++fault) {
      const std::size_t word_start = batch.words_before(fault);
      const std::size_t byte_start = batch.bytes_before(fault);
      const auto words = memory.place<Word>(batch.words_before(fault + 1) - 1, true);
      const BatchResult padded = pad_many(size, batch.bytes, batch.lengths, words, sizes);
      BOOST_REQUIRE(padded.error == Errc::buffer_too_small);
      BOOST_REQUIRE(padded.done == fault);
      BOOST_REQUIRE(
          std::ranges::equal(words.first(padded.size), std::span(batch.words).first(word_start)));

      const auto stops = [&](const naive::Words& given, std::size_t capacity, Errc error) {
        const auto bytes = memory.place<std::uint8_t>(capacity, true);
        const BatchResult result = strip_many(size, given, batch.counts, bytes, sizes);
        return result.error == error && result.done == fault &&
               std::ranges::equal(bytes.first(result.size),
                                  std::span(batch.bytes).first(byte_start));
      };
      BOOST_REQUIRE(batch.lengths[fault] == 0 ||
                    stops(batch.words, batch.bytes_before(fault + 1) - 1, Errc::buffer_too_small));
      naive::Words spoilt = batch.words;
      spoilt[word_start + random() % batch.counts[fault]] |= Word{1} << 63;
      BOOST_REQUIRE(size.bits() == 64 || stops(spoilt, 9000, Errc::word_too_wide));
      std::fill_n(spoilt.begin() + word_start, batch.counts[fault], 0);
      BOOST_REQUIRE(stops(spoilt, 9000, Errc::no_padding_bit));
    }
  });
}

BOOST_AUTO_TEST_CASE(a_long_batch_is_resumed_after_each_bad_message) {
  std::mt19937_64 random(70);
  on_every_kernel_and_width([&](WordSize size) {
    const Batch batch(random, size.bits(), 400);
    naive::Words words(batch.words.size());
    Sizes sizes(400);
    BOOST_REQUIRE(!pad_many(size, batch.untidy_bytes, batch.lengths, words, sizes).error);
    BOOST_REQUIRE(words == batch.words);
    BOOST_REQUIRE(sizes == batch.counts);

    naive::Bytes bytes(batch.bytes.size());
    const auto stops = [&](std::size_t from, std::size_t fault, std::size_t word_count,
                           Errc error) {
      const auto given = std::span(words).first(word_count).subspan(batch.words_before(from));
      const BatchResult result =
          strip_many(size, given, std::span(batch.counts).subspan(from), bytes, sizes);
      const auto expected = std::span(batch.bytes).first(batch.bytes_before(fault));
      return result.error == error && result.done == fault - from &&
             std::ranges::equal(std::span(bytes).first(result.size),
                                expected.subspan(batch.bytes_before(from)));
    };
    for (const std::size_t fault : {63, 64, 65, 128, 399}) {
      BOOST_REQUIRE(stops(0, fault, batch.words_before(fault + 1) - 1, Errc::invalid_argument));
    }
    if (size.bits() == 64) return;
    const Sizes faults{63, 128, 129, 195, 399};
    for (const std::size_t fault : faults) words[batch.words_before(fault)] |= Word{1} << 63;
    std::size_t from = 0;
    for (const std::size_t fault : faults) {
      BOOST_REQUIRE(stops(from, fault, words.size(), Errc::word_too_wide));
      from = fault + 1;
    }
  });
}

// Otherwise a caller who skips each bad message would go through the rest again and again.
BOOST_AUTO_TEST_CASE(a_batch_does_little_past_its_fault) {
  constexpr std::size_t count = 5000;
  const Sizes counts(count, 3);
  on_every_kernel_and_width([&](WordSize size) {
    if (size.bits() == 64) return;
    for (const std::size_t fault : {0, 10, 1000}) {
      naive::Words words(3 * count, 1);
      words[3 * fault] = Word{1} << 63;
      naive::Bytes bytes(words.size() * 8);
      Sizes lengths(count);
      std::size_t done = 0;
      BOOST_REQUIRE(imp_strip_many(size.bits(), words.data(), counts.data(), count, bytes.data(),
                                   bytes.size(), lengths.data(), &done) == IMP_ERROR_WORD_TOO_WIDE);
      BOOST_REQUIRE(done == fault);
      BOOST_REQUIRE(std::all_of(lengths.begin() + 2 * fault + 100, lengths.end(),
                                [](std::size_t length) { return length == 0; }));
    }
  });
}

BOOST_AUTO_TEST_CASE(the_c_batch_functions) {
  const naive::Bytes messages{0x00, 0x45, 0x07, 0x00, 0x00, 0xff};
  Sizes lengths{33, 0, 8};
  naive::Words words(5);
  Sizes counts(3);
  std::size_t done = 9;
  BOOST_TEST(imp_pad_many(18, messages.data(), lengths.data(), 3, words.data(), 5, counts.data(),
                          &done) == IMP_OK);
  BOOST_CHECK(done == 3U);
  BOOST_CHECK((words == naive::Words{0424, 070004, 0, 0400000, 0777000}));
  naive::Bytes back(6);
  Sizes bits(3);
  BOOST_TEST(imp_strip_many(18, words.data(), counts.data(), 3, back.data(), 6, bits.data(),
                            &done) == IMP_OK);
  BOOST_CHECK(done == 3U);
  BOOST_CHECK(back == messages);
  BOOST_CHECK(bits == lengths);

  BOOST_TEST(imp_pad_many(18, nullptr, nullptr, 0, nullptr, 0, nullptr, &done) == IMP_OK);
  BOOST_TEST(imp_pad_many(0, nullptr, nullptr, 0, nullptr, 0, nullptr, &done) ==
             IMP_ERROR_BAD_WORD_SIZE);
  BOOST_TEST(imp_pad_many(18, nullptr, lengths.data(), 3, words.data(), 5, counts.data(), &done) ==
             IMP_ERROR_INVALID_ARGUMENT);
  BOOST_TEST(imp_strip_many(18, words.data(), counts.data(), 3, back.data(), 6, bits.data(),
                            nullptr) == IMP_ERROR_INVALID_ARGUMENT);
  lengths[2] = SIZE_MAX;
  words.resize(1000);
  BOOST_TEST(imp_pad_many(18, messages.data(), lengths.data(), 3, words.data(), 1000, counts.data(),
                          &done) == IMP_ERROR_TOO_LONG);
  BOOST_TEST(done == 2U);
  const BatchResult overlong = pad_many(WordSize(18), messages, lengths, words, counts);
  BOOST_CHECK(overlong.error == Errc::invalid_argument);
  BOOST_CHECK(overlong.done == 2U);
}
