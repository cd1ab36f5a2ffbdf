// Raw datagrams; and a sender's real datagrams, lost, doubled and reordered as the input says.
#include <algorithm>
#include <vector>

#include "fuzz.hpp"
#include "imp/message/datagram.hpp"

namespace {

std::optional<imp::simh::Assembled> feed(imp::simh::Reassembler& pieces,
                                         std::span<const std::uint8_t> bytes) {
  imp::simh::Datagram datagram;
  if (parse_datagram(bytes, datagram)) return std::nullopt;
  return pieces.feed(datagram).message;
}

void check_raw(fuzz::Source source) {
  imp::simh::Reassembler pieces;
  while (!source.rest.empty()) {
    const std::size_t size = source.byte();
    const auto message = feed(pieces, source.bytes(size < 250 ? size : 4000));
    fuzz::require(!message || message->bits.bit_count() <= imp::max_record_bits,
                  "messages are bounded");
  }
}

void check_disorder(fuzz::Source source) {
  std::vector<std::vector<std::uint8_t>> sent;
  const auto keep = [&](auto bytes) { sent.emplace_back(bytes.begin(), bytes.end()); };
  imp::simh::Encoder encoder(static_cast<imp::simh::Framing>(source.byte() % 3));
  encoder.set_ready(true, keep);
  // Message n is 40 n bytes of the value 16 n, so that any mixture shows.
  for (std::uint8_t n = 1; n < 16; ++n) {
    const std::vector<std::uint8_t> message(40 * n, static_cast<std::uint8_t>(16 * n));
    fuzz::require(!encoder.encode(imp::BitView(message), keep), "whole words are encoded");
  }
  imp::simh::Reassembler pieces;
  feed(pieces, sent[0]);
  for (const std::uint8_t index : source.rest) {
    const auto message = feed(pieces, sent[index % sent.size()]);
    if (!message || message->damage != imp::Damage::none) continue;
    const auto bytes = message->bits.bytes();
    fuzz::require(bytes.size() == bytes[0] / 16 * 40U,
                  "a message passed as whole has the length that was sent");
    fuzz::require(std::ranges::count(bytes, bytes[0]) == std::ssize(bytes),
                  "a message passed as whole has the bytes that were sent");
  }
}

}  // namespace

FUZZ_TARGET(datagrams) {
  check_raw({{data, size}});
  check_disorder({{data, size}});
}
