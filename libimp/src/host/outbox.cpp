#include "outbox.hpp"

#include <algorithm>
#include <cassert>

namespace imp::host {
namespace {

/// An IMP takes eight messages for one host, and at a ninth stops taking any, for any host. One of
/// the eight is kept for the control link.
constexpr std::ptrdiff_t most_data_flights = 7;

/// Nobody cares any more what becomes of it.
bool is_void(const Outbox::Flight& flight) noexcept {
  return flight.circuit ? flight.circuit->rules.state() != State::open : flight.is_withdrawn;
}

Failure failure_of(const Leader& reply) noexcept {
  if (reply.type == MessageType::rfnm) return Failure::none;
  if (reply.type != MessageType::destination_dead) return Failure::undelivered;
  return reply.subtype == reply_subtype::imp_dead    ? Failure::imp_dead
         : reply.subtype == reply_subtype::host_dead ? Failure::host_dead
                                                     : Failure::unreachable;
}

}  // namespace

Ticket Outbox::queue(const ncp::Command& command, std::optional<SessionId> speaker) {
  commands_.push_back({command, Ticket{next_ticket_++}, speaker});
  return commands_.back().ticket;
}

std::vector<ncp::Command> Outbox::withdraw(bool (*is_meant)(const ncp::Command&)) {
  std::vector<ncp::Command> withdrawn;
  for (Flight& flight : flights_) {
    if (!flight.control || flight.is_withdrawn || !is_meant(flight.control->command)) continue;
    flight.is_withdrawn = true;
    withdrawn.push_back(flight.control->command);
  }
  for (const Queued& queued : commands_) {
    if (is_meant(queued.command)) withdrawn.push_back(queued.command);
  }
  std::erase_if(commands_, [is_meant](const Queued& queued) { return is_meant(queued.command); });
  return withdrawn;
}

void Outbox::add_data(const Switchboard::Handle& circuit, BitView data) {
  const unsigned byte_size = *circuit->rules.byte_size();
  const std::uint8_t link = *circuit->rules.link();
  assert(on_link(link) == nullptr);
  [[maybe_unused]] const Verdict verdict = circuit->rules.take_data(byte_size, data.bit_count());
  assert(verdict == Verdict::legal);
  flights_.push_back({.link = link, .text = ncp::build_text(byte_size, data), .circuit = circuit});
}

const Outbox::Flight* Outbox::next(Time now) {
  // One command a message: linux-ncp writes its answer over those that follow.
  if (!commands_.empty() && on_link(ncp::control_link) == nullptr) {
    const Queued& front = commands_.front();
    flights_.push_back({ncp::control_link, ncp::build_control_text({&front.command, 1}), front});
    commands_.pop_front();
  }
  const auto flight = std::ranges::find(flights_, never, &Flight::sent);
  if (flight == flights_.end()) return nullptr;
  flight->sent = now;
  flight->repeat_at = never;
  ++flight->tries;
  if (flight->control) control_moved_ = now;
  return &*flight;
}

std::optional<Outbox::Landed> Outbox::take_reply(Time now, const Leader& reply) {
  const auto flight = std::ranges::find(flights_, reply.link, &Flight::link);
  if (flight == flights_.end() || flight->sent == never) return std::nullopt;
  if (flight->control) control_moved_ = now;
  const Failure failure = is_void(*flight) ? Failure::none : failure_of(reply);
  if (failure == Failure::undelivered && flight->tries < options_.tries &&
      is_worth_repeating(reply)) {
    flight->sent = never;
    return std::nullopt;
  }
  Landed landed{std::move(*flight), failure};
  flights_.erase(flight);
  return landed;
}

std::optional<Outbox::Flight> Outbox::take_void() {
  const auto flight = std::ranges::find_if(
      flights_, [](const Flight& one) { return one.sent == never && is_void(one); });
  if (flight == flights_.end()) return std::nullopt;
  Flight taken = std::move(*flight);
  flights_.erase(flight);
  return taken;
}

bool Outbox::is_worth_repeating(const Leader& reply) const noexcept {
  return reply.type != MessageType::incomplete ||
         (reply.subtype != reply_subtype::too_long &&
          (reply.subtype != reply_subtype::lost_in_subnet || options_.resends_lost));
}

void Outbox::repeat_flights_at(Time time) noexcept {
  for (Flight& flight : flights_) flight.repeat_at = time;
}

void Outbox::repeat_due(Time now) noexcept {
  for (Flight& flight : flights_) {
    if (now >= flight.repeat_at) flight.sent = flight.repeat_at = never;
  }
}

bool Outbox::is_done(Ticket ticket) const noexcept {
  const Flight* flight = on_link(ncp::control_link);
  return !is_queued(ticket) &&
         (flight == nullptr || flight->is_withdrawn || flight->control->ticket > ticket);
}

const Outbox::Flight* Outbox::on_link(std::uint8_t link) const noexcept {
  const auto flight = std::ranges::find(flights_, link, &Flight::link);
  return flight == flights_.end() ? nullptr : &*flight;
}

bool Outbox::has_room_for_data() const noexcept {
  return std::ranges::count_if(flights_, [](const Flight& one) { return !one.control; }) <
         most_data_flights;
}

Time Outbox::oldest_sent() const noexcept {
  return flights_.empty() ? never : std::ranges::min_element(flights_, {}, &Flight::sent)->sent;
}

Time Outbox::next_repeat() const noexcept {
  return flights_.empty() ? never
                          : std::ranges::min_element(flights_, {}, &Flight::repeat_at)->repeat_at;
}

}  // namespace imp::host
