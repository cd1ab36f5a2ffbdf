// Makes up the messages that a replay sends and its recording lacks.
#include "messages.hpp"

namespace imp::replay {

Record MessageFormat::compose(HostAddress address, std::uint8_t link, BitView text) const {
  Leader own = leader;
  if (!address.fits_short_leader()) own.format = LeaderFormat::long_form;
  own.address = address;
  own.link = link;
  BitString filled(text);
  if (!is_padded) filled.resize(words_for(imp_word_size, text.bit_count()) * 16);
  if (own.is_long()) own.length = static_cast<std::uint16_t>(filled.bit_count());
  Record record{.bits = build_message(own, filled, leader_padding)};
  if (is_padded) {
    append_padding(record.bits);
    record.padding = Padding::hardware;
  }
  return record;
}

void set_origin(Record& message, const Context& context, host::From from, std::size_t host_link) {
  const bool we_are_imp = context.options.direction == Direction::to_host;
  message.channel = context.channels[host_link];
  message.direction =
      we_are_imp == (from == host::From::us) ? Direction::to_host : Direction::to_imp;
}

Leader rfnm_for(const Leader& message) {
  Leader reply{.format = message.format,
               .type = MessageType::rfnm,
               .address = message.address,
               .link = message.link,
               .id = message.id};
  if (reply.is_long()) reply.handling = link::default_handling;
  return reply;
}

}  // namespace imp::replay
