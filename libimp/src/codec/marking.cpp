// Adds and removes marking: the zeros and a 1 that early hosts put between leader and text.
#include "imp/codec/marking.hpp"

#include <bit>

#include "imp/codec/error.hpp"

namespace imp {

BitString add_marking(WordSize sender, BitView leader, BitView text, Align align) {
  const std::size_t aligned_part =
      leader.bit_count() + (align == Align::text_end ? text.bit_count() : 0);
  BitString message(leader);
  message.append_word(1, sender.bits() - static_cast<unsigned>(aligned_part % sender.bits()));
  message.append(text);
  return message;
}

Unmarked remove_marking(BitView message, std::size_t leader_bits) {
  std::size_t one = leader_bits;
  while (one < message.bit_count() && message.read(one, 64) == 0) one += 64;
  one += static_cast<std::size_t>(std::countl_zero(message.read(one, 64)));
  if (one >= message.bit_count()) {
    throw Error(Errc::no_marking, "no 1 bit follows the leader", {.byte = leader_bits / 8});
  }
  Unmarked parts{BitString(message.first(leader_bits)), one + 1 - leader_bits, {}};
  parts.text.append(message, one + 1);
  return parts;
}

}  // namespace imp
