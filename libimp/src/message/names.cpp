// The names of message types and subtypes, and the meaning of the fields that tell of an outage.
#include "imp/message/names.hpp"

#include <initializer_list>

#include "imp/message/decode.hpp"
#include "imp/message/record.hpp"

namespace imp {
namespace {

template <class Index>
std::string_view pick(Index index, std::initializer_list<std::string_view> names) noexcept {
  const auto at = static_cast<std::size_t>(index);
  return at < names.size() ? names.begin()[at] : std::string_view();
}

bool tells_of_host_down(const Leader& leader, Direction direction, Era era) noexcept {
  if (direction == Direction::to_imp) return leader.type == MessageType::going_down;
  return leader.type == MessageType::dead_host_status && (leader.is_long() || era == Era::of_1974);
}

std::string_view name_in_era(const Leader& leader, Direction direction, Era era) noexcept {
  if (leader.type == MessageType::uncontrolled && leader.is_uncontrolled(era)) {
    return "uncontrolled";
  }
  if (direction == Direction::to_imp) {
    return pick(leader.type, {"regular", "error without id", "host going down", "", "NOP", "", "",
                              "", "error with id"});
  }
  if (tells_of_host_down(leader, direction, era)) return "dead host status";
  const bool is_early = era == Era::of_1971 && !leader.is_long();
  if (leader.type > MessageType::interface_reset && !leader.is_long()) return {};
  return pick(leader.type,
              {"regular", "error in leader", "IMP going down", is_early ? "blocked link" : "",
               "NOP", "RFNM", is_early ? "link table full" : "", "destination dead",
               "error in data", "incomplete transmission", "interface reset", "refused, try again",
               "refused, will notify", "refused, still trying", "ready for message"});
}

}  // namespace

std::string_view name_of(Direction direction) noexcept {
  return pick(direction, {"unknown", "to_host", "to_imp"});
}

std::string_view name_of(Boundary boundary) noexcept {
  return pick(boundary, {"leader", "padding", "ncp", "ip", "unknown", "exact"});
}

std::string_view log_of_channel(std::string_view channel) noexcept {
  // A pcap's channel may have colons too, but a port's number follows the last.
  const std::size_t colon = channel.rfind(':');
  if (colon == std::string_view::npos) return {};
  const std::string_view device = channel.substr(colon + 1);
  const bool is_device = device.starts_with("HI") || device.starts_with("MI") || device == "IMP";
  return is_device ? channel.substr(0, colon) : std::string_view();
}

std::string_view name_of(Damage damage) noexcept {
  return pick(damage, {"none", "lost_piece", "after_gap", "ready_dropped", "restarted", "cut_short",
                       "too_long"});
}

std::string_view describe(Damage damage) noexcept {
  return pick(damage, {"it is whole", "it lost a piece",
                       "what came just before it is missing, and may have held its start",
                       "the ready line dropped in the middle of it",
                       "the sender restarted in the middle of it", "it is cut short",
                       "it has no end within 32768 bits"});
}

std::string_view type_name(const Leader& leader, Direction direction, Era era) noexcept {
  const std::string_view name = name_in_era(leader, direction, era);
  return name.empty() ? "unassigned" : name;
}

bool has_1822l_leader(BitView message) noexcept {
  return message.bit_count() >= long_control_bits &&
         (message.data()[0] == 13 || message.data()[0] == 14);
}

std::string_view subtype_name(const Leader& leader, Direction direction, Era era) noexcept {
  const unsigned subtype = leader.subtype;
  if (leader.type == MessageType::regular) {
    if (!leader.is_long()) return {};
    return pick(subtype, {"standard", "refusable", "get ready", "uncontrolled"});
  }
  if (tells_of_host_down(leader, direction, era)) {
    return pick(subtype, {"no information", "ready line down", "tardy", "unknown to the NCC",
                          "forbidden by IMP software", "preventive maintenance", "hardware work",
                          "software work", "emergency restart", "power outage", "breakpoint",
                          "hardware failure", "not scheduled up", "", "", "coming up"});
  }
  if (direction == Direction::to_imp) return {};
  switch (leader.type) {
    case MessageType::leader_error:
      return pick(subtype, {"error flip-flop", "too short", "illegal type", "wrong leader style"});
    case MessageType::destination_dead:
      return pick(subtype,
                  {"IMP dead", "host dead", "host cannot take long leaders", "prohibited"});
    case MessageType::incomplete:
      return pick(subtype, {"destination tardy", "too long", "sender too slow", "lost in subnet",
                            "no resources", "source IMP I/O failure"});
    default:
      const bool is_refusal = leader.is_long() && leader.type == MessageType{11};
      return is_refusal ? pick(subtype, {"no buffer", "no connection block"}) : "";
  }
}

std::string_view fake_host_name(const Leader& leader, Direction direction) noexcept {
  if (!leader.address.is_fake()) return {};
  const int number = leader.address.host - HostAddress::first_fake_host;
  // A reply names the destination of the message that it answers.
  const bool is_source = direction != Direction::to_imp && leader.type == MessageType::regular;
  return is_source ? pick(number, {"teletype", "DDT", "trace", "statistics"})
                   : pick(number, {"teletype", "DDT", "parameter change", "discard"});
}

bool names_a_host(const Leader& leader) noexcept {
  return leader.type != MessageType::leader_error && leader.type != MessageType::going_down &&
         leader.type != MessageType::nop && leader.type != MessageType::interface_reset;
}

std::optional<ImpGoingDown> imp_going_down(const Leader& leader, Direction direction) noexcept {
  if (leader.type != MessageType::going_down || direction == Direction::to_imp) return std::nullopt;
  const unsigned status = leader.status();
  const unsigned reason = status >> 14;
  return ImpGoingDown{reason,
                      pick(reason, {"in 30 seconds", "hardware maintenance", "software reload",
                                    "emergency restart"}),
                      (status >> 10 & 15) * 5, (status & 1023) * 5};
}

std::optional<HostDown> host_down(const Leader& leader, Direction direction, Era era) noexcept {
  if (!tells_of_host_down(leader, direction, era)) return std::nullopt;
  const unsigned when = leader.status() >> 4;
  if (when == 07777) return HostDown{HostDown::Back::after_a_week, 0, 0, 0};
  // A host that fills in nothing does not mean Monday at midnight.
  if (when == 07776 || leader.status() == 0) return HostDown{HostDown::Back::unknown, 0, 0, 0};
  return HostDown{HostDown::Back::at_time, when >> 9, when >> 4 & 31, (when & 15) * 5};
}

}  // namespace imp
