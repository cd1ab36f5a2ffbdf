// What the readers of pcaps and of logs share for modem lines, the lines between IMPs.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <utility>

#include "imp/codec/error.hpp"
#include "imp/message/modem.hpp"

namespace imp::capture {

/// Puts a message that was seen on a line into a record, as its destination host would get it.
inline void fill_from_line(Record& record, modem::Message message) {
  record.direction = Direction::to_host;
  record.bits = std::move(message.bits);
  record.damage = message.damage;
  record.line = message.origin;
}

/// What to call packets that add to no message, in the tally of what was passed over.
inline std::string_view name_of_packets(modem::Reassembler::Verdict verdict,
                                        modem::Kind kind) noexcept {
  using enum modem::Reassembler::Verdict;
  if (verdict == retransmitted) return "retransmitted packets";
  if (verdict == repeated) return "packets seen before, on another line or with a request";
  constexpr std::array names{"routing packets",
                             "null packets",
                             "requests for buffers",
                             "buffers given back",
                             "queries about incomplete messages",
                             "replies between IMPs",
                             "data packets"};
  return names[static_cast<std::size_t>(kind)];
}

inline std::string_view name_of_faulty_packets(std::error_code error) noexcept {
  return error == std::errc::bad_message ? "packets with a bad checksum" : "unreadable datagrams";
}

inline std::string explain_faulty_packet(std::error_code error, const std::string& line) {
  return "a packet on modem line " + line +
         (error == std::errc::bad_message ? " has a bad checksum"
          : error == Errc::cut_short      ? " is cut short; capture with -s 0"
                                     : " is not 5 to 69 words long, as its header counts them");
}

}  // namespace imp::capture
