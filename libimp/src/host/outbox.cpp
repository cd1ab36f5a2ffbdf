// Queues a peer's commands and data, and matches the IMP's replies to them.
#include "outbox.hpp"

#include <algorithm>
#include <cassert>

namespace imp::host {
namespace {

/// An IMP takes eight messages for one host, and at a ninth stops taking any, for any host. One of
/// the eight is kept for the control link.
constexpr std::ptrdiff_t most_pending_data = 7;

/// Whether the message no longer matters: its connection is not open, or its command is withdrawn.
bool is_obsolete(const Outbox::Pending& pending) noexcept {
  return pending.circuit ? pending.circuit->rules.state() != State::open : pending.is_withdrawn;
}

Failure failure_of(const Leader& reply) noexcept {
  if (reply.type == MessageType::rfnm) return Failure::none;
  if (reply.type != MessageType::destination_dead) return Failure::undelivered;
  return reply.subtype == reply_subtype::imp_dead    ? Failure::imp_dead
         : reply.subtype == reply_subtype::host_dead ? Failure::host_dead
                                                     : Failure::unreachable;
}

}  // namespace

Ticket Outbox::queue(const ncp::Command& command, std::optional<SessionId> requester) {
  commands_.push_back({command, Ticket{next_ticket_++}, requester});
  return commands_.back().ticket;
}

std::vector<ncp::Command> Outbox::withdraw(bool (*is_meant)(const ncp::Command&)) {
  std::vector<ncp::Command> withdrawn;
  for (Pending& pending : pending_) {
    if (!pending.control || pending.is_withdrawn || !is_meant(pending.control->command)) continue;
    pending.is_withdrawn = true;
    withdrawn.push_back(pending.control->command);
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
  pending_.push_back({.link = link, .text = ncp::build_text(byte_size, data), .circuit = circuit});
}

const Outbox::Pending* Outbox::next(Time now) {
  // Each message has only one command, because linux-ncp writes its answer to the first over those
  // that follow.
  if (!commands_.empty() && on_link(ncp::control_link) == nullptr) {
    const Queued& front = commands_.front();
    pending_.push_back({ncp::control_link, ncp::build_control_text({&front.command, 1}), front});
    commands_.pop_front();
  }
  const auto pending = std::ranges::find(pending_, never, &Pending::sent);
  if (pending == pending_.end()) return nullptr;
  pending->sent = now;
  pending->repeat_at = never;
  ++pending->tries;
  if (pending->control) control_moved_ = now;
  return &*pending;
}

std::optional<Outbox::Outcome> Outbox::take_reply(Time now, const Leader& reply) {
  const auto pending = std::ranges::find(pending_, reply.link, &Pending::link);
  if (pending == pending_.end() || pending->sent == never) return std::nullopt;
  if (pending->control) control_moved_ = now;
  const Failure failure = is_obsolete(*pending) ? Failure::none : failure_of(reply);
  if (failure == Failure::undelivered && pending->tries < options_.tries &&
      is_worth_repeating(reply)) {
    pending->sent = never;
    return std::nullopt;
  }
  Outcome outcome{std::move(*pending), failure};
  pending_.erase(pending);
  return outcome;
}

std::optional<Outbox::Pending> Outbox::take_obsolete() {
  const auto pending = std::ranges::find_if(
      pending_, [](const Pending& one) { return one.sent == never && is_obsolete(one); });
  if (pending == pending_.end()) return std::nullopt;
  Pending taken = std::move(*pending);
  pending_.erase(pending);
  return taken;
}

bool Outbox::is_worth_repeating(const Leader& reply) const noexcept {
  return reply.type != MessageType::incomplete ||
         (reply.subtype != reply_subtype::too_long &&
          (reply.subtype != reply_subtype::lost_in_subnet || options_.resends_lost));
}

void Outbox::repeat_pending_at(Time time) noexcept {
  for (Pending& pending : pending_) pending.repeat_at = time;
}

void Outbox::repeat_due(Time now) noexcept {
  for (Pending& pending : pending_) {
    if (now >= pending.repeat_at) pending.sent = pending.repeat_at = never;
  }
}

bool Outbox::is_done(Ticket ticket) const noexcept {
  const Pending* pending = on_link(ncp::control_link);
  return !is_queued(ticket) &&
         (pending == nullptr || pending->is_withdrawn || pending->control->ticket > ticket);
}

const Outbox::Pending* Outbox::on_link(std::uint8_t link) const noexcept {
  const auto pending = std::ranges::find(pending_, link, &Pending::link);
  return pending == pending_.end() ? nullptr : &*pending;
}

bool Outbox::has_room_for_data() const noexcept {
  return std::ranges::count_if(pending_, [](const Pending& one) { return !one.control; }) <
         most_pending_data;
}

Time Outbox::oldest_sent() const noexcept {
  return pending_.empty() ? never : std::ranges::min_element(pending_, {}, &Pending::sent)->sent;
}

Time Outbox::next_repeat() const noexcept {
  return pending_.empty() ? never
                          : std::ranges::min_element(pending_, {}, &Pending::repeat_at)->repeat_at;
}

}  // namespace imp::host
