/// @file
/// Marking: the zeros and a 1 that a sending host put between leader and text, until March 1971.
///
/// It let the text start, or end, on a boundary of the sender's own words. The receiver took the
/// text to be all that follows the first 1 after the leader.
#pragma once

#include <cstddef>

#include "imp/codec/bits.hpp"
#include "imp/codec/word_size.hpp"

namespace imp {

/// The length of a short leader, which is the only kind that hosts had in the days of marking.
inline constexpr std::size_t short_leader_bits = 32;

/// Which end of the text the marking pushes to a boundary of the sender's words.
enum class Align {
  text_start,  ///< The text starts a word.
  text_end     ///< The text ends a word, so the sender needs no fill after it.
};

/// Joins leader, marking and text, as a host with words of the size `sender` did. The marking is at
/// least a lone 1, and at most a whole word.
///
/// With 36-bit words and a 32-bit leader, for example, the marking that aligns the start is `0001`.
BitString add_marking(WordSize sender, BitView leader, BitView text,
                      Align align = Align::text_start);

/// The parts of a message that had marking.
struct Unmarked {
  BitString leader;              ///< The bits before the marking.
  std::size_t marking_bits = 0;  ///< The length of the marking, with its 1.
  BitString text;                ///< The bits after the marking.
};

/// Splits a message, whose padding must already be stripped, at its marking. Throws `Error`
/// (`no_marking`) if no 1 follows the leader.
Unmarked remove_marking(BitView message, std::size_t leader_bits = short_leader_bits);

}  // namespace imp
