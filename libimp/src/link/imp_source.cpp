// The IMP as a message's source: it checks what a host sends, passes it to the subnet, and sees
// that the host gets exactly one reply.
#include <algorithm>
#include <utility>

#include "imp/link/imp.hpp"
#include "port.hpp"

namespace imp::link {

bool Imp::can_accept(std::uint8_t host) const {
  const Port& port = *ports_.at(host);
  return !is_stopped_ && !port.blocked &&
         port.queue.size() - port.deliveries < options_.max_unread_replies;
}

bool Imp::from_host(Time now, std::uint8_t host, BitView message, Padding padding) {
  Port& port = *ports_.at(host);
  if (!port.ready || !can_accept(host)) return false;
  port.is_dead_until_it_sends = false;
  port.down_status = ready_line_down_status;
  port.has_ever_sent = true;
  const Port::EarlyPackets early = std::exchange(port.early, {});
  const auto leader = parse_leader(message);
  if (!leader || port.is_cut_long_leader(*leader)) {
    port.queue_reply(now, {}, MessageType::leader_error, reply_subtype::too_short);
    return true;
  }
  port.learn(now, *leader, message);
  if (leader->type == MessageType::going_down) {
    port.is_dead_until_it_sends = true;
    port.down_status = leader->status();
    drop_deliveries(now, port, MessageType::destination_dead, reply_subtype::host_dead);
  } else if (leader->carries_text(options_.era)) {
    port.withdraw_reset();
    Transit transit = transit_for(now, port, *leader);
    transit.padding = padding;
    transit.serial = early.serial;
    transit.packets_ahead = early.count;
    submit(now, port, *leader, message, std::move(transit));
  } else if (leader->type != MessageType::nop && leader->type != MessageType::leader_error &&
             leader->type != MessageType::data_error) {
    port.queue_reply(now, *leader, MessageType::leader_error, reply_subtype::illegal_type);
  }
  if (!port.blocked) end_claim(now, port);  // A refused message may still hold one.
  return true;
}

void Imp::from_host_in_part(Time now, std::uint8_t host, BitView start) {
  Port& port = *ports_.at(host);
  const auto leader = parse_leader(start);
  // Packets go early only if `submit` will send the message, and the port's leader format and
  // leader padding are certain, so that it is known where the text starts.
  if (!leader || leader->type != MessageType::regular || leader->is_uncontrolled(options_.era) ||
      leader->format != port.options.leader_format || port.options.known != Known::all ||
      !port.ready || !can_accept(host) || leader->address.imp == number_ ||
      !can_reach(now, leader->address)) {
    return;
  }
  const BitView text =
      start.after_bytes(leader->text_start(port.options.leader_padding) / 8).first(max_text_bits);
  if (text.bit_count() < packet_data_bits ||
      !may_leave(now, port, leader->address, text.bit_count())) {
    return;
  }
  for (Port::EarlyPackets& early = port.early; early.count < text.bit_count() / packet_data_bits;
       ++early.count) {
    if (early.count == 0) early.serial = next_serial_++;
    Packet packet{transit_for(now, port, *leader), early.count, false};
    packet.transit.serial = early.serial;
    packet.transit.text.assign(packet_text(text, early.count));
    if (!subnet_.send_ahead(now, packet)) return;
  }
}

void Imp::from_host_failed(Time now, std::uint8_t host, BitView start) {
  Port& port = *ports_.at(host);
  port.early = {};
  if (!port.blocked) end_claim(now, port);
  if (!port.ready || is_stopped_) return;
  const auto leader = parse_leader(start);
  if (leader && leader->type == MessageType::regular) {
    port.queue_reply(now, *leader, MessageType::data_error, 0);
  } else {
    port.queue_reply(now, {}, MessageType::leader_error, reply_subtype::line_error);
  }
}

Transit Imp::transit_for(Time now, const Port& port, const Leader& leader) const {
  Transit transit{.source = port.address,
                  .destination = leader.address,
                  .status = leader.status(),
                  .expiry = after(now, options_.lost_timeout),
                  .octal = leader.octal};
  if (leader.is_long()) transit.handling = leader.handling | (leader.priority ? 0x80 : 0);
  return transit;
}

bool Imp::can_reach(Time now, HostAddress destination) const {
  return destination.imp == number_ ||
         (subnet_.connects(number_, destination.imp) && !is_dead(now, destination.imp));
}

Time Imp::alive_until(Time now, std::uint16_t far_imp, Time limit) const {
  return subnet_.dead_at(now, number_, far_imp, limit).value_or(limit);
}

bool Imp::is_dead(Time now, std::uint16_t far_imp) const {
  return subnet_.dead_at(now, number_, far_imp, now).has_value();
}

void Imp::submit(Time now, Port& port, const Leader& leader, BitView message, Transit transit) {
  if (leader.format != port.options.leader_format) {
    return port.queue_reply(now, leader, MessageType::leader_error, reply_subtype::wrong_style);
  }
  const std::size_t text_start = leader.text_start(port.options.leader_padding);
  if (message.bit_count() < text_start) {
    return port.queue_reply(now, leader, MessageType::leader_error, reply_subtype::too_short);
  }
  const BitView text = message.after_bytes(text_start / 8);
  // A length that is not whole 16-bit words can be delivered only with padding.
  if (port.options.padding == Padding::hardware || text.bit_count() % 16 != 0) {
    transit.padding = Padding::hardware;
  }
  transit.text.assign(text);
  port.notices.short_of_count(now, leader, text);
  const bool is_reachable = can_reach(now, leader.address);

  if (leader.is_uncontrolled(options_.era)) {
    transit.type = MessageType::uncontrolled;
    transit.status &= 0xfff0;
    if (!is_reachable || is_too_long(transit, transit.padding)) {
      return port.notices.dropped_uncontrolled(now, leader.address);
    }
    port.count_sent(transit);
    route(now, std::move(transit));
  } else if (is_too_long(transit, transit.padding)) {
    port.queue_reply(now, leader, MessageType::incomplete, reply_subtype::too_long);
  } else if (!is_reachable) {
    port.queue_reply(now, leader, MessageType::destination_dead, reply_subtype::imp_dead);
  } else if (may_leave(now, port, leader.address, text.bit_count())) {
    launch(now, port, leader, std::move(transit));
  } else {
    port.blocked = {leader, std::move(transit),
                    alive_until(now, leader.address.imp, after(now, options_.blocked_timeout))};
    add_deadline(port.blocked->deadline);
  }
}

bool Imp::has_room(const Port& port, HostAddress destination) const {
  const auto to_destination =
      std::count_if(port.unanswered.begin(), port.unanswered.end(),
                    [destination](const auto& one) { return one.leader.address == destination; });
  return std::cmp_less(to_destination, options_.window) &&
         port.unanswered.size() < options_.max_queued;
}

void Imp::launch(Time now, Port& port, const Leader& leader, Transit transit) {
  if (transit.packets_ahead == 0) transit.serial = next_serial_++;
  transit.expiry = alive_until(now, leader.address.imp, after(now, options_.lost_timeout));
  port.unanswered.push_back(
      {transit.serial, leader, transit.expiry, packet_count(transit.text.bit_count()) > 1});
  end_claim(now, port);
  add_deadline(transit.expiry);
  port.count_sent(transit);
  route(now, std::move(transit));
}

/// Gives the host its one reply, unless it has had it, and lets a blocked message go.
void Imp::settle(Time now, Port& port, std::uint32_t serial, const Reply& reply) {
  const auto asked = std::find_if(port.unanswered.begin(), port.unanswered.end(),
                                  [serial](const auto& one) { return one.serial == serial; });
  if (asked == port.unanswered.end()) return;
  Leader leader = asked->leader;
  const bool brings_allocation = asked->is_multi_packet && reply.type == MessageType::rfnm;
  port.unanswered.erase(asked);
  port.queue_reply(now, leader, reply.type, reply.subtype, reply.dead_host_status);
  if (reply.type == MessageType::destination_dead && reply.subtype == reply_subtype::host_dead &&
      options_.era == Era::of_1974) {
    leader.set_status(reply.dead_host_status);
    port.queue_reply(now, leader, MessageType::dead_host_status, leader.subtype);
  }
  free_number(now, leader.address.imp, brings_allocation);
  unblock(now, port);
}

void Imp::unblock(Time now, Port& port) {
  if (port.blocked &&
      may_leave(now, port, port.blocked->leader.address, port.blocked->transit.text.bit_count())) {
    Port::Blocked waiting = *std::exchange(port.blocked, std::nullopt);
    launch(now, port, waiting.leader, std::move(waiting.transit));
  }
}

void Imp::give_up_before(Time now, Port& port, Time deadline) {
  const auto failure = [&](const Leader& asked, std::uint8_t subtype) -> Reply {
    if (!is_dead(now, asked.address.imp)) return {MessageType::incomplete, subtype};
    return {MessageType::destination_dead, reply_subtype::imp_dead};
  };
  if (port.blocked && deadline >= port.blocked->deadline) {
    const Reply answer = failure(port.blocked->leader, reply_subtype::no_resources);
    port.queue_reply(now, port.blocked->leader, answer.type, answer.subtype);
    port.blocked.reset();
    end_claim(now, port);
  }
  // Settling one removes it, and may add the blocked message at the end.
  for (std::size_t i = 0; i < port.unanswered.size();) {
    const Port::Unanswered& one = port.unanswered[i];
    if (deadline < one.deadline) {
      ++i;
      continue;
    }
    settle(now, port, one.serial, failure(one.leader, reply_subtype::lost_in_subnet));
  }
}

}  // namespace imp::link
