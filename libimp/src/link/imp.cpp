// An IMP's ports, its stopping and starting, and its deadlines. imp_source.cpp has what it does
// with its hosts' messages, and imp_destination.cpp what it does with the messages for them.
#include "imp/link/imp.hpp"

#include <utility>

#include "imp/codec/error.hpp"
#include "port.hpp"

namespace imp::link {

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
    // A host that was only assumed to be up is greeted too. It may have started since, and not
    // know that the IMP is up.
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
  // Deliveries are dropped only now. Any earlier, the reply to a host on this IMP would let that
  // host's blocked message leave.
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

/// Acts on each of the port's timeouts that has passed.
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
