// What a simulated host's software does with a text: it makes a message of whole words, and finds
// the text again in the words that it has received.
#pragma once

#include <span>
#include <vector>

#include "imp/link/host_spec.hpp"

namespace imp::link {

constexpr std::size_t longest_text(const HostSpec& sender) noexcept {
  return max_text_bits - (sender.marking ? sender.word_size.bits() : 0);
}

struct SentMessage {
  /// With the leader.
  BitString bits{};
  BitString text{};
  std::size_t fill_bits = 0;
};

/// The fill stops at the longest text that an IMP takes, even in the middle of a word.
SentMessage compose(const HostSpec& sender, Leader leader, BitString text);

struct ReceivedMessage {
  std::span<const Word> words;
  /// What lies between the leader and the IMP's 1.
  BitView body;
  std::size_t padding_bits;
  /// There are as many words as the IMP and the interface should have made.
  bool has_right_length;

  /// Whether it is that message's text and fill, bit for bit.
  [[nodiscard]] bool holds(const SentMessage& sent, const HostSpec& sender) const;
};

class MessageReader {
 public:
  /// Valid until the next call.
  ReceivedMessage read(const HostSpec& receiver, const Leader& leader, BitView wire);

 private:
  std::vector<Word> words_ = std::vector<Word>(max_record_bits);
  std::vector<std::uint8_t> bytes_ = std::vector<std::uint8_t>(max_record_bits / 8);
};

}  // namespace imp::link
