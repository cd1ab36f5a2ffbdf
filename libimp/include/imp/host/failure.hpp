// Why a session or an echo failed.
#pragma once

#include <cstdint>
#include <string_view>

namespace imp::host {

enum class Failure : std::uint8_t {
  none,
  no_imp,           ///< Nothing has come from our IMP.
  no_reply,         ///< Our IMP is there, and gave a message no RFNM.
  imp_dead,         ///< The peer's IMP cannot be reached.
  host_dead,        ///< Its IMP says that the peer is not up.
  unreachable,      ///< A leader cannot hold one of the two addresses, or access is barred.
  no_answer,        ///< The peer took our message, and did not answer in time.
  refused,          ///< It answered a request with a CLS.
  peer_reset,       ///< It sent an RST.
  forgotten,        ///< It broke the connection off, or showed that it no longer has it.
  undelivered,      ///< The IMP could not deliver a message, however often it was sent.
  interface_reset,  ///< Our IMP restarted or dropped its line, or a message from it was lost.
  broken_rules,     ///< The peer sent what a connection does not allow.
  cut_message,      ///< Its data was short of its count.
  no_room,          ///< One of this host's limits, or no free link or socket.
  misplaced_data,   ///< Data came before its connection was open, or after a CLS.
};

/// A clause, as in "the host is not up".
std::string_view describe(Failure failure) noexcept;

}  // namespace imp::host
