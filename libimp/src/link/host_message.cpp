// Makes a simulated host's messages, and finds the texts in those that it receives.
#include "host_message.hpp"

#include "imp/codec/marking.hpp"

namespace imp::link {

SentMessage compose(const HostSpec& sender, Leader leader, BitString text) {
  leader.format = sender.leader_format;
  const std::size_t start = leader.text_start(sender.leader_padding);
  BitString bits = sender.marking ? add_marking(sender.word_size,
                                                build_message(leader, {}, sender.leader_padding),
                                                text, Align::text_end)
                                  : build_message(leader, text, sender.leader_padding);
  if (!sender.any_length) {
    const std::size_t whole =
        words_for(sender.word_size, bits.bit_count()) * sender.word_size.bits();
    bits.resize(std::min(whole, start + max_text_bits));
  }
  const std::size_t fill_bits = bits.bit_count() - start - text.bit_count();
  return {std::move(bits), std::move(text), fill_bits};
}

bool ReceivedMessage::holds(const SentMessage& sent, const HostSpec& sender) const {
  const std::size_t length = sent.text.bit_count();
  if (body.bit_count() != length + sent.fill_bits) return false;
  if (!sender.marking) return body.first(length) == sent.text && body.count_ones(length) == 0;
  return body.count_ones() != 0 && remove_marking(body, 0).text == sent.text;
}

ReceivedMessage MessageReader::read(const HostSpec& receiver, const Leader& leader, BitView wire) {
  const WordSize size = receiver.word_size;
  const auto words = std::span(words_).first(unpack(size, wire, words_).word_count);
  const StripResult stripped = strip(size, words, bytes_);
  const BitView message(bytes_.data(), stripped.bit_count);
  return {words, message.after_bytes(leader.text_start(receiver.leader_padding) / 8),
          words.size() * size.bits() - stripped.bit_count, stripped.is_imp_word_count};
}

}  // namespace imp::link
