/// @file
/// What the numbers in a leader mean, as names and as decoded fields.
///
/// The names are static strings. Some depend on the direction; with `Direction::unknown`, a message
/// is taken to be going to the host.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "imp/message/leader.hpp"

namespace imp {

/// The enumerator's name as text: "to_host", "to_imp" or "unknown".
std::string_view name_of(Direction direction) noexcept;

/// The name of the leader's type, such as "RFNM" or "destination dead". It is "unassigned" for a
/// type that has no meaning in this direction and era.
std::string_view type_name(const Leader& leader, Direction direction, Era era) noexcept;

/// The name of the leader's subtype, such as "host dead"; empty if it has none.
std::string_view subtype_name(const Leader& leader, Direction direction, Era era) noexcept;

/// The name of the fake host that the leader addresses, such as "teletype"; empty for a real host.
/// Hosts 254 and 255 are "trace" and "statistics" as sources, and "parameter change" and "discard"
/// as destinations.
std::string_view fake_host_name(const Leader& leader, Direction direction) noexcept;

/// Whether the message starts as the leader of 1822L does, a later format with logical addresses
/// (RFC 878). The library does not decode that: `parse_leader` takes it for a short leader of type
/// 13 or 14.
bool has_1822l_leader(BitView message) noexcept;

/// Whether the leader's address means anything. It does not in "error in leader", "going down", NOP
/// and "interface reset", which concern the host link itself.
bool names_a_host(const Leader& leader) noexcept;

/// What an IMP tells its hosts in "IMP going down" (type 2).
struct ImpGoingDown {
  unsigned reason;               ///< From 0 to 3.
  std::string_view reason_name;  ///< The reason in words, such as "software reload".
  unsigned minutes_until;        ///< How soon it will go down, in steps of five minutes.
  unsigned minutes_down;         ///< How long it expects to stay down, in steps of five minutes.
};

/// The fields of an "IMP going down" message; nothing if the leader is of any other.
std::optional<ImpGoingDown> imp_going_down(const Leader& leader, Direction direction) noexcept;

/// When a host expects to be back, from its "host going down" (type 2) or an IMP's "dead host
/// status" (type 6). The reason is the leader's subtype; see `subtype_name`.
struct HostDown {
  /// What is known of the host's return.
  enum class Back {
    at_time,       ///< It is expected at `day`, `hour` and `minute`.
    after_a_week,  ///< It will be down for more than a week.
    unknown        ///< The message does not say.
  };

  Back back;        ///< Unless this is `at_time`, the other fields are 0.
  unsigned day;     ///< The day of the week, where Monday is 0.
  unsigned hour;    ///< The hour, in GMT.
  unsigned minute;  ///< The minute, in steps of five.
};

/// The time in a "host going down" or "dead host status" message; nothing if the leader is of any
/// other.
std::optional<HostDown> host_down(const Leader& leader, Direction direction, Era era) noexcept;

}  // namespace imp
