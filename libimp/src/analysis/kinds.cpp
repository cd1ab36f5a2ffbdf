// The one table of what can be found. docs/analysis.md has each kind's conditions.
#include <array>

#include "imp/analysis/finding.hpp"

namespace imp::analysis {

const KindInfo& info_of(Kind kind) noexcept {
  using enum Severity;
  // In the order of `Kind`.
  static constexpr auto table = std::to_array<KindInfo>({
      {"no_reply", error, "a message got no RFNM or other reply from the IMP"},
      {"error_reply", error, "the IMP or a host said that a message failed"},
      {"surplus_reply", warning, "an RFNM came that no message awaited"},
      {"never_arrived", error, "a message is on its sender's link, and not on its receiver's"},
      {"never_sent", error, "a message is on its receiver's link, and not on its sender's"},
      {"altered", error, "a message arrived with another text than was sent"},
      {"wrong_leader_style", error, "a host and its IMP differ on short or long leaders"},
      {"wrong_leader_padding", error, "a text starts after another number of words than expected"},
      {"swapped_bytes", error, "a message makes sense only with each word's bytes swapped"},
      {"no_leader", error, "a message is too short for a leader"},
      {"damaged", error, "a part of a message is missing"},
      {"bad_checksum", error, "a report, or a packet on a modem line, has a bad checksum"},
      {"interface_reset", warning, "the IMP reset a link that was in use"},
      {"going_down", note, "a host or an IMP said that it is going down"},
      {"unknown_direction", note, "nothing shows which end of a link is the IMP"},
      {"short_of_count", error, "a message has less data than its NCP header counts"},
      {"no_header", warning, "a text with no NCP header is on a link that NCP is using"},
      {"bad_command", error, "a control message breaks NCP's rules"},
      {"ncp_error", error, "a host sent an ERR"},
      {"wrong_byte_size", error, "data has another byte size than its connection"},
      {"beyond_allocation", error, "a host sent more than the receiver allowed"},
      {"no_connection", error, "data or a command is for a connection that is not open"},
      {"link_in_use", warning, "a host asked for a link that another connection still has"},
      {"waits_for_all", warning, "a connection's sender has long had no allocation"},
      {"unanswered_request", warning, "a command got no answer, or a late one"},
      {"refused_request", warning, "a request for a connection was refused"},
      {"start_missed", note, "a connection began before the capture"},
      {"limit", warning, "something was followed no further, at one of the limits"},
      {"host_restarted", warning, "a host that was in use started again"},
      {"reset_loop", error, "resets come again and again, and nothing gets done"},
      {"reset_broadcast", note, "a host sent RST to many addresses, some of them dead"},
      {"no_imp", error, "a host sends, and its IMP is not there"},
      {"silent_link", warning, "one end of a link sends, and the other says nothing"},
      {"not_simh", error, "an end of a link sends what is not SIMH's format"},
      {"line_down", error, "a line between IMPs went down"},
      {"line_looped", warning, "an IMP hears itself on a line"},
      {"imp_silent", error, "an IMP stopped sending its reports"},
      {"imp_trap", warning, "an IMP's program reported something amiss"},
      {"socket_in_use", error, "two open connections share a socket"},
      {"repeated_request", warning, "a request for a connection was sent twice"},
      {"allocation_overflow", error, "an ALL takes an allocation past what its counters hold"},
      {"wrong_answer", warning, "an answer does not fit what was asked"},
      {"address_withdrawn", note, "an address that was inferred proved not to fit"},
      {"capture_edge", note, "the capture began or ended within a message"},
      {"survey", note, "a host sent ECO to many addresses, some of them dead"},
      {"last_bits_in_doubt", warning,
       "the KA10 emulator may have dropped the last 4 bits of a text"},
  });
  static_assert(table.size() == kind_count);
  return table[static_cast<std::size_t>(kind)];
}

std::string_view name_of(Kind kind) noexcept { return info_of(kind).name; }

}  // namespace imp::analysis
