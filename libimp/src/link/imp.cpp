#include "imp/link/imp.hpp"

#include <algorithm>
#include <utility>

#include "imp/codec/error.hpp"
#include "imp/link/lane.hpp"
#include "port.hpp"

namespace imp::link {
namespace {

/// An emulated host answers well within this.
constexpr Time time_to_answer = std::chrono::seconds(2);

/// The limits leave one bit of the last 16-bit word for the padding's 1. Where no interface adds
/// that, the word is all the host's, which may have padded the message itself.
bool is_too_long(const Transit& message, Padding padding) noexcept {
  const std::size_t limit =
      message.type == MessageType::uncontrolled ? max_uncontrolled_text_bits : max_text_bits;
  return message.text.bit_count() > limit + (padding == Padding::none ? 1 : 0);
}

}  // namespace

void check_new_host(HostAddress address, bool is_taken) {
  if (!address.is_fake() && !is_taken) return;
  throw Error(Errc::invalid_argument,
              "host " + to_string(address) +
                  (is_taken ? " is attached twice" : " is one of the IMP's own"));
}

Imp::Imp(std::uint16_t number, Subnet& subnet, const ImpOptions& options)
    : number_(number), subnet_(subnet), options_(options) {}

Imp::~Imp() = default;

void Imp::attach(std::uint8_t host, const PortOptions& options, std::function<void()> wake) {
  const HostAddress address{host, number_};
  check_new_host(address, ports_.contains(host));
  auto port = std::make_unique<Port>(address, options, options_);
  if (is_stopped_) {
    port->stop();
  } else if (options.is_up) {
    port->greet();
  } else {
    port->restart();
  }
  port->wake = std::move(wake);
  ports_[host] = std::move(port);
}

void Imp::set_reporter(std::uint8_t host, Reporter reporter) {
  ports_.at(host)->notices.reporter = std::move(reporter);
}

void Imp::set_host_ready(Time now, std::uint8_t host, bool ready) {
  Port& port = *ports_.at(host);
  const bool was_ready = std::exchange(port.ready, ready);
  if (ready) {
    // One that was only taken to be up may have started since, and not know that the IMP is.
    if (std::exchange(port.was_ever_ready, true) && was_ready) return;
    port.is_dead_until_it_sends = false;
    port.down_status = ready_line_down_status;
    if (!is_stopped_) port.greet_again(now);
    return;
  }
  port.blocked.reset();
  port.early = {};
  end_claim(now, port);
  for (const Port::Unanswered& one : std::exchange(port.unanswered, {})) {
    free_number(now, one.leader.address.imp, false);
  }
  drop_deliveries(now, port, MessageType::destination_dead, reply_subtype::host_dead);
  std::erase_if(port.queue, [](const Port::Queued& item) { return !item.output.ready; });
  port.notify();
}

const PortOptions& Imp::port_options(std::uint8_t host) const { return ports_.at(host)->options; }

bool Imp::is_host_up(std::uint8_t host) const { return ports_.at(host)->is_alive(); }

bool Imp::owes(std::uint8_t host) const {
  const Port& port = *ports_.at(host);
  return port.deliveries != 0 || port.is_owed_reply();
}

void Imp::give_up(Time now) {
  for (const auto& [host, port] : ports_) give_up_before(now, *port, Time::max());
  // Second, or a reply to a host on this IMP would let its blocked message go.
  for (const auto& [host, port] : ports_) {
    drop_deliveries(now, *port, MessageType::incomplete, reply_subtype::lost_in_subnet);
  }
}

void Imp::stop() {
  if (std::exchange(is_stopped_, true)) return;
  claims_.clear();
  allocations_.clear();
  set_deadline(std::nullopt);
  for (const auto& [host, port] : ports_) port->stop();
}

void Imp::start(Time now) {
  if (!std::exchange(is_stopped_, false)) return;
  for (const auto& [host, port] : ports_) port->start();
  if (reports_) start_reports(now, ReportOptions(reports_->options));
}

bool Imp::shows_stop(std::uint8_t host) const {
  const Port& port = *ports_.at(host);
  return !port.queue.empty() && port.queue.front().kind == Port::Kind::stop;
}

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
  if (!port.blocked) end_claim(now, port);  // It may have been refused.
  return true;
}

void Imp::from_host_in_part(Time now, std::uint8_t host, BitView start) {
  Port& port = *ports_.at(host);
  const auto leader = parse_leader(start);
  // Only a message that `submit` would launch, and whose text starts where the port now has it.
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
  // Only padding lets 16-bit words carry another length.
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

void Imp::route(Time now, Transit transit) {
  if (transit.destination.imp == number_) {
    from_subnet(now, std::move(transit));
  } else {
    subnet_.send(now, std::move(transit));
  }
}

void Imp::from_subnet(Time now, Transit transit) {
  if (is_stopped_) return;
  if (!transit.is_reply()) return deliver(now, std::move(transit));
  if (transit.type == MessageType::nop) return take_allocation_message(now, transit);
  const auto port = ports_.find(transit.destination.host);
  if (port == ports_.end()) return;
  const auto subtype = static_cast<std::uint8_t>(transit.status & 15);
  settle(now, *port->second, transit.serial, {transit.type, subtype, transit.dead_host_status});
}

void Imp::deliver(Time now, Transit transit) {
  if (now >= transit.expiry) return;
  // The teletype, DDT and the rest take what they are sent, and act on none of it.
  if (transit.destination.is_fake()) return reply(now, transit, MessageType::rfnm, 0);
  const auto found = ports_.find(transit.destination.host);
  if (found == ports_.end()) {
    return reply(now, transit, MessageType::destination_dead, reply_subtype::host_dead,
                 ready_line_down_status);
  }
  Port& port = *found->second;
  if (!port.is_alive()) {
    if (!port.was_ever_ready && !port.options.is_up) port.notices.addressed_but_never_ready(now);
    reply(now, transit, MessageType::destination_dead, reply_subtype::host_dead, port.down_status);
  } else if (port.options.leader_format == LeaderFormat::short_form &&
             !transit.source.fits_short_leader()) {
    reply(now, transit, MessageType::destination_dead, reply_subtype::needs_long_leader);
  } else if (is_too_long(transit, port.options.padding)) {
    reply(now, transit, MessageType::incomplete, reply_subtype::too_long);
  } else if (port.deliveries >= options_.max_queued) {
    reply(now, transit, MessageType::incomplete, reply_subtype::no_resources);
  } else {
    // Never later than its source gives it up, or it would arrive after being reported lost.
    // But it is no fault of the host's if the source gives up early, on being cut off.
    if (subnet_.dead_at(now, number_, transit.source.imp, transit.expiry)) {
      transit.expiry = Time::max();
    }
    transit.expiry = std::min(transit.expiry, after(now, options_.tardy_timeout));
    add_deadline(transit.expiry);
    port.queue_delivery(std::move(transit));
  }
}

void Imp::reply(Time now, const Transit& message, MessageType type, std::uint8_t subtype,
                std::uint16_t dead_host_status) {
  if (message.type == MessageType::uncontrolled) return;
  route(now, {.source = message.destination,
              .destination = message.source,
              .type = type,
              .status = subtype,
              .serial = message.serial,
              .dead_host_status = dead_host_status});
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

const Output* Imp::next_output(std::uint8_t host) const {
  const Port& port = *ports_.at(host);
  return port.queue.empty() ? nullptr : &port.queue.front().output;
}

void Imp::confirm_packet(Time now, std::uint8_t host, std::uint64_t ticket) {
  auto& queue = ports_.at(host)->queue;
  if (queue.empty() || queue.front().output.ticket != ticket ||
      queue.front().kind != Port::Kind::delivery) {
    return;
  }
  Port::Queued& delivery = queue.front();
  delivery.message.expiry = after(now, options_.tardy_timeout);
  if (!std::exchange(delivery.is_answered, true)) {
    reply(now, delivery.message, MessageType::rfnm, 0);
  }
}

void Imp::confirm_output(Time now, std::uint8_t host, std::uint64_t ticket) {
  Port& port = *ports_.at(host);
  const auto delivery = port.pop(ticket);
  if (!delivery) return;
  port.count_received(*delivery);
  // The IMPs' reports ask for no answer.
  if (!port.has_ever_sent && !port.never_sent_notice_at && port.notices.reporter &&
      !delivery->message.source.is_fake()) {
    port.never_sent_notice_at = now + time_to_answer;
    add_deadline(port.never_sent_notice_at);
  }
  if (std::exchange(port.has_postponed_deadlines, false)) add_deadline(port.tardy_at());
  if (!delivery->is_answered) reply(now, delivery->message, MessageType::rfnm, 0);
}

void Imp::refuse_output(Time now, std::uint8_t host, std::uint64_t ticket) {
  if (const auto delivery = ports_.at(host)->pop(ticket); delivery && !delivery->is_answered) {
    reply(now, delivery->message, MessageType::destination_dead, reply_subtype::host_dead,
          ready_line_down_status);
  }
}

void Imp::drop_deliveries(Time now, Port& port, MessageType type, std::uint8_t subtype) {
  // Taken out first, since a reply to a host on this IMP may add to this very queue.
  std::vector<Transit> dropped;
  for (const Port::Queued& item : port.queue) {
    if (item.kind == Port::Kind::delivery && !item.is_answered) dropped.push_back(item.message);
  }
  std::erase_if(port.queue, [](const auto& item) { return item.kind == Port::Kind::delivery; });
  if (std::exchange(port.deliveries, 0) != 0) port.notify();
  for (const Transit& message : dropped) {
    reply(now, message, type, subtype,
          type == MessageType::destination_dead ? port.down_status : 0);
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

void Imp::expire(Time now, Port& port) {
  if (now >= port.tardy_at().value_or(Time::max())) {
    port.is_dead_until_it_sends = true;
    port.down_status = tardy_status;
    drop_deliveries(now, port, MessageType::incomplete, reply_subtype::tardy);
    port.restart();
  }
  give_up_before(now, port, now);
  if (now >= port.never_sent_notice_at.value_or(Time::max())) {
    port.never_sent_notice_at.reset();
    if (!port.has_ever_sent) port.notices.never_sent(now, port.options);
  }
}

void Imp::advance(Time now) {
  if (!deadline_ || now < *deadline_) return;
  for (const auto& [host, port] : ports_) expire(now, *port);
  send_reports(now);
  review_deadline();
}

void Imp::review_deadline() {
  std::optional<Time> next = reports_ ? std::optional(reports_->due) : std::nullopt;
  for (const auto& [host, port] : ports_) {
    if (port->blocked) next = earliest(next, port->blocked->deadline);
    next = earliest(earliest(next, port->tardy_at()), port->never_sent_notice_at);
    port->has_postponed_deadlines = !port->queue.empty() && port->queue.front().is_answered;
    for (const Port::Unanswered& one : port->unanswered) next = earliest(next, one.deadline);
  }
  set_deadline(next);
}

void Imp::set_deadline(std::optional<Time> deadline) {
  if (deadline == Time::max() || is_stopped_) deadline.reset();
  if (std::exchange(deadline_, deadline) != deadline && on_deadline_) on_deadline_();
}

void Imp::add_deadline(std::optional<Time> deadline) {
  if (deadline && *deadline < deadline_.value_or(Time::max())) set_deadline(deadline);
}

}  // namespace imp::link
