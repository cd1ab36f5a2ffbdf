// What a message needs before it leaves for another IMP (RFC 619). It needs one of the four message
// numbers of that pair of IMPs, and then, if it has several packets, an allocation of buffers at
// the far end. A `Claim` records how much of that it has.
#include <algorithm>
#include <utility>

#include "imp/link/imp.hpp"
#include "port.hpp"

namespace imp::link {
namespace {

constexpr std::size_t numbers_per_pair = 4;
constexpr Time allocation_lifetime = std::chrono::milliseconds(125);

/// The two values of `Transit::status` in a `nop` between IMPs.
constexpr std::uint16_t asks_allocation = 0;
constexpr std::uint16_t gives_allocation = 1;

Transit between_imps(std::uint16_t from, std::uint16_t to, std::uint16_t status) {
  return {.source = {0, from}, .destination = {0, to}, .type = MessageType::nop, .status = status};
}

}  // namespace

bool Imp::may_leave(Time now, Port& port, HostAddress destination, std::size_t text_bits) {
  if (!has_room(port, destination)) return false;
  if (destination.imp == number_ || !subnet_.has_end_to_end_limits()) return true;
  const auto own = std::ranges::find(claims_, &port, &Claim::port);
  if (own != claims_.end()) return own->stage == Claim::Stage::granted;
  // A new claim overtakes nobody: if the earlier ones could use what is free, they would have it.
  return try_to_grant(
      now, claims_.emplace_back(Claim{&port, destination.imp, packet_count(text_bits) > 1}));
}

bool Imp::has_free_number(std::uint16_t far_imp) const {
  auto taken = static_cast<std::size_t>(std::ranges::count_if(claims_, [far_imp](const Claim& one) {
    return one.far_imp == far_imp && one.stage != Claim::Stage::needs_number;
  }));
  for (const auto& [host, port] : ports_) {
    for (const Port::Unanswered& one : port->unanswered) {
      if (one.leader.address.imp == far_imp) ++taken;
    }
  }
  return taken < numbers_per_pair;
}

/// Takes what is free for the claim. True once it has all that it needs.
bool Imp::try_to_grant(Time now, Claim& claim) {
  using enum Claim::Stage;
  if (claim.stage == needs_number && !has_free_number(claim.far_imp)) return false;
  if (claim.is_multi_packet) {
    const auto allocation = std::ranges::find_if(allocations_, [&](const Allocation& one) {
      return one.far_imp == claim.far_imp && one.expiry > now;
    });
    if (allocation == allocations_.end()) {
      if (std::exchange(claim.stage, needs_allocation) == needs_number) {
        subnet_.send(now, between_imps(number_, claim.far_imp, asks_allocation));
      }
      return false;
    }
    allocations_.erase(allocation);
  }
  claim.stage = granted;
  return true;
}

/// Gives what has become free to the claims that wait for this IMP, oldest first.
void Imp::serve_claims(Time now, std::uint16_t far_imp) {
  std::vector<Port*> served;
  for (Claim& claim : claims_) {
    if (claim.far_imp != far_imp || claim.stage == Claim::Stage::granted) continue;
    if (try_to_grant(now, claim)) served.push_back(claim.port);
    if (claim.stage == Claim::Stage::needs_number) break;  // No later claim gets one either.
  }
  for (Port* port : served) {
    unblock(now, *port);
    port->notify();
  }
}

void Imp::end_claim(Time now, const Port& port) {
  const auto own = std::ranges::find(claims_, &port, &Claim::port);
  if (own == claims_.end()) return;
  const std::uint16_t far_imp = own->far_imp;
  claims_.erase(own);
  serve_claims(now, far_imp);
}

/// A message to this IMP has been settled. The RFNM for one of several packets brings an
/// allocation.
void Imp::free_number(Time now, std::uint16_t far_imp, bool brings_allocation) {
  if (far_imp == number_ || !subnet_.has_end_to_end_limits()) return;
  if (brings_allocation) add_allocation(now, far_imp);
  serve_claims(now, far_imp);
}

void Imp::add_allocation(Time now, std::uint16_t far_imp) {
  std::erase_if(allocations_, [now](const Allocation& one) { return one.expiry <= now; });
  allocations_.push_back({far_imp, now + allocation_lifetime});
}

void Imp::take_allocation_message(Time now, const Transit& transit) {
  const std::uint16_t far_imp = transit.source.imp;
  if (transit.status == asks_allocation) {
    return subnet_.send(now, between_imps(number_, far_imp, gives_allocation));
  }
  add_allocation(now, far_imp);
  serve_claims(now, far_imp);
}

}  // namespace imp::link
