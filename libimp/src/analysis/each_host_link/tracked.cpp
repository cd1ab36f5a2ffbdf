// The states of one tracked connection: their meanings, their changes and their invariants.
#include <cassert>
#include <utility>

#include "host_pair.hpp"

namespace imp::analysis::detail {
namespace {

/// Erases `key` from the index, unless another connection has taken it over.
template <class Key>
void unmap(std::map<Key, Tracked*>& map, const std::optional<Key>& key, const Tracked& connection) {
  if (key && find_in(map, *key) == &connection) map.erase(*key);
}

}  // namespace

std::optional<Ending> Tracked::presumed_ending() const noexcept {
  switch (interruption) {
    case Interruption::none: break;
    case Interruption::superseded: return Ending::superseded;
    case Interruption::host_dead: return Ending::host_dead;
    case Interruption::reset:
    case Interruption::crossed_reset: return Ending::reset;
    case Interruption::sender_restarted:
    case Interruption::receiver_restarted:
    case Interruption::restarted_and_reset:
    case Interruption::denied: return Ending::forgotten;
    case Interruption::broken_off: return Ending::broken_off;
  }
  return std::nullopt;
}

std::optional<Side> Tracked::disproved_by() const noexcept {
  switch (interruption) {
    case Interruption::crossed_reset: return other(*rules.asker());
    case Interruption::sender_restarted: return Side::sender;
    case Interruption::receiver_restarted: return Side::receiver;
    default: return std::nullopt;
  }
}

void Tracked::miss_start() noexcept {
  if (start == Start::shown) start = Start::missed;
  if (start == Start::perhaps_missed) start = Start::answer_only;
}

void Tracked::assume_open() noexcept {
  miss_start();
  rules.assume_open();
}

void Tracked::set_perhaps_closed(bool is_so) noexcept {
  if (!sockets) naming = is_so ? Naming::perhaps_closed : Naming::link_only;
}

void Tracked::take_reset(const Sighting& when) noexcept {
  rules.abandon();
  reset_at = when;
  switch (interruption) {
    case Interruption::none:
    case Interruption::superseded:
    case Interruption::crossed_reset: interruption = Interruption::reset; break;
    case Interruption::sender_restarted:
    case Interruption::receiver_restarted: interruption = Interruption::restarted_and_reset; break;
    default: break;  // The earlier cause says more than the RST.
  }
}

void Tracked::set_sockets(host::Sockets own, Naming how) {
  assert(!sockets);
  sockets = own;
  naming = how;
  flow_of(*this).by_sockets[own] = this;
}

void Tracked::forget_sockets() {
  assert(naming == Naming::inferred);
  unmap(flow_of(*this).by_sockets, std::exchange(sockets, std::nullopt), *this);
  naming = Naming::link_only;
}

void Tracked::set_link(std::uint8_t own) {
  if (link != own) unmap(flow_of(*this).by_link, std::exchange(link, own), *this);
}

void Tracked::unlist() const {
  unmap(flow_of(*this).by_sockets, sockets, *this);
  unmap(flow_of(*this).by_link, link, *this);
}

void Tracked::check_invariants() const noexcept {
  assert(sockets.has_value() == (naming == Naming::inferred || naming == Naming::stated));
  // Without stated sockets it was first seen in use, on a link.
  assert(naming == Naming::stated || (link && is_start_missed() && rules.was_opened()));
  assert(start != Start::never || !sockets);
  // Only a request can be an answer, or cross an RST.
  assert(!may_be_answer() || (naming == Naming::stated && rules.asker()));
  assert(interruption != Interruption::crossed_reset || rules.asker());
  assert(denied_by.has_value() ==
         (interruption == Interruption::denied || interruption == Interruption::broken_off));
  assert(!receiver_gone || denied_by == Side::receiver ||
         interruption == Interruption::receiver_restarted ||
         interruption == Interruption::restarted_and_reset);
  assert(!is_link_ambiguous || !host_pair->has_direction);
}

}  // namespace imp::analysis::detail
