// The IMP as a message's destination: it queues the message for its host, and sends the source's
// IMP an RFNM or the reason for a failure.
#include <algorithm>
#include <utility>

#include "imp/link/imp.hpp"
#include "port.hpp"

namespace imp::link {
namespace {

/// How long after its first delivery a host may still have sent nothing, before the reporter is
/// told. An emulated host answers well within this.
constexpr Time time_to_answer = std::chrono::seconds(2);

}  // namespace

void Imp::deliver(Time now, Transit transit) {
  if (now >= transit.expiry) return;
  // The fake hosts, such as the IMP's teletype and debugger, take a message and ignore it.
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
    // The host must take the message before its source gives it up, or it would arrive after being
    // reported lost. But if the source gives up early because an outage has cut it off, that must
    // not make this host tardy.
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
  // A host need not answer a fake host's message, such as an IMP's report.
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

}  // namespace imp::link
