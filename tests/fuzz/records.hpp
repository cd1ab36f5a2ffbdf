// A few hosts that send anything, on links that show any of it.
#pragma once

#include <array>

#include "fuzz.hpp"
#include "imp/message/decode.hpp"

namespace fuzz {

using namespace imp;

/// Small numbers, so that commands meet the same sockets and links.
inline BitString make_text(Source& source, std::uint8_t link) {
  if (source.byte() % 8 == 7) return BitString(BitView(source.bytes(source.byte() % 40)));
  if (link != 0) {
    const unsigned byte_size = std::array{8U, 32U, 36U, 3U}[source.byte() % 4];
    const BitView data(source.bytes(source.byte() % 12));
    return ncp::build_text(byte_size, data.first(data.bit_count() / byte_size * byte_size));
  }
  ncp::Command command{static_cast<ncp::Opcode>(source.byte() % 19)};
  for (const ncp::Field& field : fields_of(command.op)) command.*field.member = source.byte() % 40;
  return ncp::build_control_text({&command, 1});
}

inline Record make_record(Source& source, const Record& before) {
  const std::uint8_t how = source.byte();
  const std::uint8_t where = source.byte();
  Record record{.time = before.time.value_or(Time()) +
                        std::chrono::milliseconds((where >> 4) * (where >> 4) * 300 - 1),
                .channel = std::array{"a", "b", "c", "003"}[where % 4],
                .direction = static_cast<Direction>(how % 4 == 3 ? 1 : how % 4)};
  if (where >> 4 == 7) record.time.reset();
  if (how % 4 == 3) record.line = LineOrigin{{0, static_cast<std::uint16_t>(where % 4 + 1)}};
  if (how >> 5 == 7) record.damage = static_cast<Damage>(source.byte() % 7);
  record.is_at_edge = how >> 5 == 7 && where >> 4 == 0;
  Leader leader{.address = {0, static_cast<std::uint16_t>((where >> 2) % 4 + 1)}};
  const auto earlier = parse_leader(before.bits);
  leader.link = (how & 4) != 0 && earlier ? earlier->link : source.byte() % 4;
  if ((how & 8) != 0) {
    leader.type = static_cast<MessageType>((how & 16) != 0 ? 5 : source.byte() % 11);
    leader.subtype = source.byte() % 4;
    record.bits = build_message(leader);
  } else {
    record.bits =
        build_message(leader, (how & 4) != 0 ? BitString(before.bits.view().after_bytes(4))
                                             : make_text(source, leader.link));
  }
  return record;
}

}  // namespace fuzz
