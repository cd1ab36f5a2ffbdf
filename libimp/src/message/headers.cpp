// Infers the leader padding, the words between a long leader and the text, from where a header
// stands. A header that only zeros precede needs to be whole or usual. After other bits it must be
// both, since any text may hold five bytes that look like one.
#include "headers.hpp"

namespace imp {

using detail::find_header;

std::optional<unsigned> infer_leader_padding(const Leader& leader, BitView message,
                                             unsigned likeliest) noexcept {
  const auto text_after = [&](unsigned words) {
    return message.after_bytes(leader.text_start(words) / 8);
  };
  if (find_header(leader, text_after(likeliest))) return likeliest;
  bool is_after_zeros = true;
  for (unsigned words = 0; words <= max_leader_padding; ++words) {
    const BitView text = text_after(words);
    if (const auto header = find_header(leader, text)) {
      const bool is_whole =
          header->text_bits > ncp::header_bits && header->text_bits <= text.bit_count();
      if (is_after_zeros ? is_whole || header->is_usual : is_whole && header->is_usual) {
        return words;
      }
    }
    is_after_zeros &= text.read(0, 16) == 0;
  }
  return std::nullopt;
}

}  // namespace imp
