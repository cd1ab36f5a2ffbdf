// Every kernel against the naive reference, in buffers of exactly the right size.
#include "fuzz.hpp"
#include "imp/codec/kernel.hpp"
#include "imp/codec/padding.hpp"
#include "support/naive.hpp"

namespace {

/// Cuts the text into messages at lengths that it holds itself.
void check_batch(imp::WordSize width, std::span<const std::uint8_t> bytes) {
  std::vector<std::size_t> lengths;
  std::vector<std::size_t> counts;
  naive::Bytes messages;
  naive::Words words;
  for (fuzz::Source source{bytes}; !source.rest.empty();) {
    const std::size_t choice = source.byte();
    const auto own = source.bytes(choice < 248 ? choice / 8 : 150);
    std::string text = naive::to_bits({own.begin(), own.end()}, 8);
    text.resize(text.size() - std::min(choice % 8, text.size()));
    std::ranges::copy(naive::to_bytes(text), std::back_inserter(messages));
    const naive::Words padded = naive::pad(text, width.bits());
    std::ranges::copy(padded, std::back_inserter(words));
    lengths.push_back(text.size());
    counts.push_back(padded.size());
  }
  // Copies have no spare capacity, in which an overrun could hide.
  std::vector<std::size_t> sizes(lengths.size());
  naive::Words padded(words.size());
  fuzz::require(!pad_many(width, naive::Bytes(messages), lengths, padded, sizes).error,
                "pad_many succeeds");
  fuzz::require(padded == words, "pad_many's words agree");
  fuzz::require(sizes == counts, "pad_many's counts agree");
  naive::Bytes stripped(messages.size());
  fuzz::require(!strip_many(width, padded, counts, stripped, sizes).error, "strip_many succeeds");
  fuzz::require(stripped == messages, "strip_many's bytes agree");
  fuzz::require(sizes == lengths, "strip_many's lengths agree");
}

}  // namespace

FUZZ_TARGET(kernels) {
  fuzz::Source source{{data, size}};
  const imp::WordSize width(source.byte() % 64 + 1);
  const std::size_t dropped = source.byte() % 8;
  const auto bytes = source.bytes(1100);
  std::string text = naive::to_bits({bytes.begin(), bytes.end()}, 8);
  text.resize(text.size() - std::min(dropped, text.size()));
  const naive::Words padded = naive::pad(text, width.bits());
  const naive::Words plain = naive::to_words(text, width.bits());
  const std::string plain_bits = naive::to_bits(plain, width.bits());
  const std::size_t last_one = plain_bits.rfind('1');

  for (const auto kernel : imp::available_kernels()) {
    fuzz::require(imp::use_kernel(kernel), "a listed kernel can be used");
    check_batch(width, bytes);
    const imp::BitView message(bytes.data(), text.size());
    fuzz::require(pad(width, message) == padded, "pad agrees");
    fuzz::require(unpack(width, message) == plain, "unpack agrees");
    fuzz::require(to_binary(pack(width, plain)) == plain_bits, "pack agrees");
    const std::string kept = plain_bits.substr(0, last_one == std::string::npos ? 0 : last_one);
    naive::Bytes stripped(imp::bytes_for(kept.size()));
    const auto result = strip(width, plain, stripped);
    fuzz::require(static_cast<bool>(result.error) == (last_one == std::string::npos),
                  "strip needs a 1");
    fuzz::require(result.bit_count == kept.size(), "strip's length agrees");
    fuzz::require(stripped == naive::to_bytes(kept), "strip's bytes agree");
  }
}
