// What a simulated host's software does with a text: it makes a message of whole words, and finds
// the text again in the words that it has received.
#pragma once

#include <span>
#include <vector>

#include "imp/link/host_spec.hpp"

namespace imp::link {

/// The most bits of text that this host can send. Marking may take a whole word.
constexpr std::size_t longest_text(const HostSpec& sender) noexcept {
  return max_text_bits - (sender.marking ? sender.word_size.bits() : 0);
}

/// A message as its host sent it.
struct SentMessage {
  /// All of it: the leader, the text, and any fill or marking.
  BitString bits{};
  BitString text{};
  std::size_t fill_bits = 0;
};

/// Makes the message in which this host sends a text. The fill stops at the longest text that an
/// IMP takes, even in the middle of a word.
SentMessage compose(const HostSpec& sender, Leader leader, BitString text);

/// A message as its host received it.
struct ReceivedMessage {
  std::span<const Word> words;
  /// What lies between the leader and the IMP's 1.
  BitView body;
  std::size_t padding_bits;
  /// Whether there are as many words as the IMP and the interface should have made.
  bool has_right_length;

  /// Whether it is that message's text and fill, bit for bit.
  [[nodiscard]] bool holds(const SentMessage& sent, const HostSpec& sender) const;
};

/// Cuts what an IMP delivers into a host's words, and strips their padding, as that host would.
class MessageReader {
 public:
  /// The result points into this reader, and is valid until the next call.
  ReceivedMessage read(const HostSpec& receiver, const Leader& leader, BitView wire);

 private:
  std::vector<Word> words_ = std::vector<Word>(max_record_bits);
  std::vector<std::uint8_t> bytes_ = std::vector<std::uint8_t>(max_record_bits / 8);
};

}  // namespace imp::link
