// The buffer of one direction of a session.
#pragma once

#include "imp/codec/bits.hpp"

namespace imp::host {

/// Bits that leave in the order in which they came.
class BitQueue {
 public:
  [[nodiscard]] std::size_t size() const noexcept { return bits_.bit_count() - start_; }
  /// The first `count` bits, as a number. They stay in the queue.
  [[nodiscard]] Word peek(unsigned count) const noexcept {
    return bits_.view().read(start_, count);
  }

  void push(BitView bits) { bits_.append(bits); }

  /// Removes and returns the first bits, up to `most`.
  BitString pop(std::size_t most) {
    const std::size_t end = start_ + std::min(most, size());
    BitString front;
    front.append(bits_.view().first(end), start_);
    start_ = end;
    if (start_ >= size()) {
      bits_ = BitString(bits_.view().after_bytes(start_ / 8));
      start_ %= 8;
    }
    return front;
  }

  /// Makes the length a multiple of `byte_size`. A rest of fewer than 8 zeros only fills an octet,
  /// and is dropped. Any other rest is filled with zeros to a whole byte.
  void round(unsigned byte_size) {
    const std::size_t rest = size() % byte_size;
    const std::size_t whole = bits_.bit_count() - rest;
    const bool is_fill = rest < 8 && bits_.view().count_ones(whole) == 0;
    bits_.resize(whole + (is_fill ? 0 : byte_size));
  }

 private:
  BitString bits_;
  /// How many bits at the front of `bits_` have been popped already.
  std::size_t start_ = 0;
};

}  // namespace imp::host
