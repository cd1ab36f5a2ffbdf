/// @file
/// The description of a simulated host.
#pragma once

#include <cstdint>
#include <string>

#include "imp/link/lane.hpp"

namespace imp::link {

/// One host of a simulation: its address, its hardware, and how it makes its messages.
struct HostSpec {
  /// What results call it. `with_recording` gives a meaning to a name that is an address.
  std::string name{};
  /// The IMP that it is attached to, and its number there.
  HostAddress address{};
  /// The size of the words that it sends and receives.
  WordSize word_size = imp_word_size;
  /// The rate of its interface in each direction, or 0 for no limit.
  std::uint64_t bits_per_second = default_bits_per_second;
  /// Whether its leaders have 32 bits or 96.
  LeaderFormat leader_format = LeaderFormat::short_form;
  /// With long leaders, the number of 16-bit words between leader and text: 0 to 15.
  unsigned leader_padding = 0;
  /// Whether it puts zeros and a 1 before each text, as hosts did in 1969, so that the text ends
  /// with a word.
  bool marking = false;
  /// How long it stops reading after each regular message, which makes it a slow host.
  Time read_pause{};
  /// Whether it can end a message in the middle of a word. If not, it fills its last word with
  /// zeros, which travel as if they were text.
  bool any_length = false;
};

}  // namespace imp::link
