// A simulated host.
#pragma once

#include <cstdint>
#include <string>

#include "imp/link/lane.hpp"

namespace imp::link {

struct HostSpec {
  std::string name{};
  HostAddress address{};
  WordSize word_size = imp_word_size;
  std::uint64_t bits_per_second = default_bits_per_second;
  LeaderFormat leader_format = LeaderFormat::short_form;
  unsigned leader_padding = 0;
  /// Marks its texts as in 1969, so that each message is whole words.
  bool marking = false;
  /// How long it stops reading after each regular message.
  Time read_pause{};
  /// It may end a message in the middle of a word. Otherwise it fills its last word with zeros.
  bool any_length = false;
};

}  // namespace imp::link
