// What a leader's numbers mean. A name is empty where the number has none.
// With an unknown direction, the names are those of messages to the host.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "imp/message/leader.hpp"

namespace imp {

/// "to_host", "to_imp" or "unknown".
std::string_view name_of(Direction direction) noexcept;

/// Never empty: "unassigned" for a type with no meaning.
std::string_view type_name(const Leader& leader, Direction direction, Era era) noexcept;
std::string_view subtype_name(const Leader& leader, Direction direction, Era era) noexcept;
std::string_view fake_host_name(const Leader& leader, Direction direction) noexcept;

/// Whether it starts as the leader of 1822L (RFC 878) does, which parses as a short one of type 13
/// or 14.
bool has_1822l_leader(BitView message) noexcept;

/// Types 1, 2 and 4 and the reset are about the link itself, and address no host.
bool names_a_host(const Leader& leader) noexcept;

struct ImpGoingDown {
  unsigned reason;
  std::string_view reason_name;
  unsigned minutes_until;
  unsigned minutes_down;
};

std::optional<ImpGoingDown> imp_going_down(const Leader& leader, Direction direction) noexcept;

/// From "host going down" and "dead host status". The reason is the subtype.
struct HostDown {
  enum class Back { at_time, after_a_week, unknown };

  Back back;
  unsigned day;  ///< Monday is 0. The time is GMT.
  unsigned hour;
  unsigned minute;
};

std::optional<HostDown> host_down(const Leader& leader, Direction direction, Era era) noexcept;

}  // namespace imp
