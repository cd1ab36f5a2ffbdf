// Moves packets from IMP to IMP, a hop at a time, and runs the IMPs' deadlines and outages.
#include "imp/link/network.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace imp::link {
namespace {

constexpr auto arrives_later = [](const auto& one, const auto& other) {
  return std::tie(one.arrival, one.order) > std::tie(other.arrival, other.order);
};

/// Starts to load an object into the cache. A large network outgrows that, and a hop would
/// otherwise mostly wait for memory.
template <class Object>
void prefetch(const Object& object) noexcept {
  constexpr std::size_t cache_line = 64;
  const auto bytes = std::as_bytes(std::span(&object, 1));
  for (std::size_t i = 0; i < bytes.size(); i += cache_line) __builtin_prefetch(&bytes[i]);
  __builtin_prefetch(&bytes.back());
}

NetworkOptions checked(NetworkOptions options) {
  for (const Outage& outage : options.outages) check_outage(options, outage);
  return options;
}

}  // namespace

void check_outage(const NetworkOptions& network, const Outage& outage) {
  if (outage.end <= outage.start) {
    throw Error(Errc::invalid_argument, "an outage must end after it starts");
  }
  const auto is_meant = [&outage](const Line& line) {
    return std::minmax(line.from, line.to) == std::minmax(outage.imp, outage.other_imp);
  };
  if (outage.part == Outage::Part::line && std::ranges::none_of(network.lines, is_meant)) {
    throw Error(Errc::invalid_argument, "no line joins IMPs " + std::to_string(outage.imp) +
                                            " and " + std::to_string(outage.other_imp));
  }
}

Network::Network(NetworkOptions options)
    : options_(checked(std::move(options))), topology_(options_.lines, options_.outages) {
  ways_.reserve(2 * options_.lines.size());
  for (Routes::Way way = 0; way < 2 * options_.lines.size(); ++way) {
    const Line line = topology_.line_along(way);
    ways_.push_back({line.to, line.delay, topology_.make_queue(way, line.bits_per_second)});
  }
}

Imp& Network::imp(std::uint16_t number) {
  if (reaches(number)) return nodes_[number]->imp;
  if (number >= nodes_.size()) nodes_.resize(std::size_t{number} + 1);
  nodes_[number] = std::make_unique<Node>(number, *this);
  Node& node = *nodes_[number];
  imps_.push_back(&node.imp);
  node.imp.watch_deadline([this, &node] { note_deadline(node); });
  if (imp_changes_made_ != 0) {
    const Time last_change = topology_.imp_changes()[imp_changes_made_ - 1].time;
    if (topology_.is_down(number, last_change, last_change)) node.imp.stop();
  }
  return node.imp;
}

std::optional<unsigned> Network::hops(std::uint16_t from, std::uint16_t to) const {
  return topology_.hops(from, to);
}

std::vector<LineResult> Network::line_results(Time until) const {
  std::vector<LineResult> results;
  for (std::size_t way = 0; way < ways_.size(); ++way) {
    LineResult& result = results.emplace_back(ways_[way].queue.result(until));
    result.from = ways_[way ^ 1].next_imp;
    result.to = ways_[way].next_imp;
  }
  return results;
}

bool Network::connects(std::uint16_t from, std::uint16_t to) const {
  return reaches(to) && topology_.hops(from, to);
}

std::optional<Time> Network::dead_at(Time now, std::uint16_t from, std::uint16_t to,
                                     Time limit) const {
  if (!topology_.has_outages()) return std::nullopt;
  return topology_.dead_at(now, from, to, limit);
}

void Network::send(Time now, Transit transit) {
  const bool is_lost = loses_ && loses_(transit);
  if (!has_packets()) return launch(now, {std::move(transit)}, is_lost);
  split(std::move(transit), [&](Packet&& packet) { launch(now, std::move(packet), is_lost); });
}

bool Network::send_ahead(Time now, const Packet& packet) {
  if (has_packets()) launch(now, Packet(packet), false);
  return has_packets();
}

void Network::launch(Time now, Packet&& packet, bool is_lost) {
  Itinerary itinerary;
  const auto hop = route(now, packet.transit.source.imp, packet, itinerary);
  if (!hop || is_lost) return;
  if (topology_.has_outages()) resequencer_.sent(next_order_, packet);
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<std::uint32_t>(packets_.size()));
    packets_.emplace_back();
  }
  const std::uint32_t slot = free_slots_.back();
  free_slots_.pop_back();
  packets_[slot] = {itinerary, std::move(packet), next_order_};
  start_hop(*hop, slot);
}

std::optional<Network::Hop> Network::route(Time now, std::uint16_t at, const Packet& packet,
                                           Itinerary& itinerary) {
  std::uint16_t next_imp = packet.transit.destination.imp;
  Time delay = options_.delay;
  Move move;
  if (ways_.empty()) {
    if (!reaches(at)) throw std::out_of_range("a packet from an IMP that does not exist");
    move = topology_.send_direct(now, delay, nodes_[at]->line, packet);
  } else if (const auto index = topology_.toward(now, at, next_imp, itinerary)) {
    Way& way = ways_[*index];
    next_imp = way.next_imp;
    delay = way.delay;
    move = topology_.send(now, *index, way.queue, packet);
  } else {
    move = topology_.await_route(now, at, packet);
  }
  if (move.kind == Move::Kind::lost) return std::nullopt;
  if (move.kind == Move::Kind::held) {
    itinerary = {};
    return Hop{move.slot.end, at};
  }
  Hop hop{move.slot.end + delay, next_imp};
  if (itinerary.taken < itinerary.count) hop.next_way = itinerary.steps[itinerary.taken];
  return hop;
}

void Network::start_hop(Hop hop, std::uint32_t slot) {
  hop.slot = slot;
  hop.order = next_order_++;
  pending_hops_.push_back(hop);
  std::push_heap(pending_hops_.begin(), pending_hops_.end(), arrives_later);
}

void Network::finish_hop(Time now) {
  std::pop_heap(pending_hops_.begin(), pending_hops_.end(), arrives_later);
  const Hop hop = pending_hops_.back();
  pending_hops_.pop_back();
  if (!pending_hops_.empty() && !ways_.empty()) {
    prefetch(packets_[pending_hops_.front().slot]);
    prefetch(ways_[pending_hops_.front().next_way]);
  }
  auto& [itinerary, stored, number] = packets_[hop.slot];
  const bool has_arrived = hop.next_imp == stored.transit.destination.imp;
  if (!has_arrived) {
    const auto next = route(hop.arrival, hop.next_imp, stored, itinerary);
    if (next) return start_hop(*next, hop.slot);
  }
  // Moved out first, since the IMP may answer, and so use the slot.
  Packet packet = std::move(stored);
  free_slots_.push_back(hop.slot);
  if (topology_.has_outages()) {
    for (Packet& one : has_arrived ? resequencer_.arrived(number, std::move(packet))
                                   : resequencer_.lost(number, packet)) {
      take(now, std::move(one));
    }
  } else if (has_arrived) {
    take(now, std::move(packet));
  }
}

void Network::take(Time now, Packet&& packet) {
  if (!reaches(packet.transit.destination.imp)) return;
  Node& destination = *nodes_[packet.transit.destination.imp];
  if (auto transit = destination.joiner.add(std::move(packet))) {
    destination.imp.from_subnet(now, std::move(*transit));
  }
}

void Network::note_deadline(Node& node) {
  deadlines_.erase({node.deadline, node.index});
  node.deadline = node.imp.next_deadline().value_or(Time::max());
  if (node.deadline != Time::max()) deadlines_.emplace(node.deadline, node.index);
}

void Network::advance_imps(Time now) {
  std::vector<std::size_t> due;
  for (auto one = deadlines_.begin(); one != deadlines_.end() && one->first <= now; ++one) {
    due.push_back(one->second);
  }
  std::ranges::sort(due);
  for (const std::size_t index : due) imps_[index]->advance(now);
}

Time Network::next_imp_change() const noexcept {
  const auto& changes = topology_.imp_changes();
  return imp_changes_made_ < changes.size() ? changes[imp_changes_made_].time : Time::max();
}

void Network::change_imp(Time now) {
  const Topology::ImpChange& change = topology_.imp_changes()[imp_changes_made_++];
  if (!reaches(change.imp)) return;
  Node& node = *nodes_[change.imp];
  if (change.is_up) return node.imp.start(now);
  node.imp.stop();
  node.joiner = {};
  resequencer_.forget(change.imp);
}

std::optional<Time> Network::next_event() const noexcept {
  Time next = next_imp_change();
  if (!pending_hops_.empty()) next = std::min(next, pending_hops_.front().arrival);
  if (!deadlines_.empty()) next = std::min(next, deadlines_.begin()->first);
  if (next == Time::max()) return std::nullopt;
  return next;
}

void Network::advance(Time now) {
  for (;;) {
    const Time change = next_imp_change();
    if (!pending_hops_.empty() && pending_hops_.front().arrival <= now &&
        pending_hops_.front().arrival < change) {
      finish_hop(now);
    } else if (change <= now && change != Time::max()) {
      change_imp(now);
    } else if (!deadlines_.empty() && deadlines_.begin()->first <= now) {
      advance_imps(now);
    } else {
      return;
    }
  }
}

}  // namespace imp::link
