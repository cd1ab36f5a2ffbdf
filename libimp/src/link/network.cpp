#include "imp/link/network.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace imp::link {
namespace {

constexpr auto arrives_later = [](const auto& one, const auto& other) {
  return std::tie(one.arrival, one.order) > std::tie(other.arrival, other.order);
};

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

Network::Network(NetworkOptions options) : options_(std::move(options)) {
  for (const Line& line : options_.lines) {
    routes_.add_line(line.from, line.to);
    queues_.insert(queues_.end(), 2, LineQueue(line.bits_per_second));
  }
}

Imp& Network::imp(std::uint16_t number) {
  const auto [node, is_new] = nodes_.try_emplace(number, number, *this);
  if (is_new) imps_.push_back(&node->second.imp);
  return node->second.imp;
}

std::optional<unsigned> Network::hops(std::uint16_t from, std::uint16_t to) const {
  if (options_.lines.empty()) return from == to ? 0 : 1;
  return routes_.hops(from, to);
}

std::vector<LineResult> Network::line_results(Time until) const {
  std::vector<LineResult> results;
  for (Routes::Way way = 0; way < queues_.size(); ++way) {
    const Line& line = options_.lines[way / 2];
    LineResult& result = results.emplace_back(queues_[way].result(until));
    result.from = way % 2 == 0 ? line.from : line.to;
    result.to = way % 2 == 0 ? line.to : line.from;
  }
  return results;
}

bool Network::connects(std::uint16_t from, std::uint16_t to) const {
  return reaches(to) && (options_.lines.empty() || routes_.toward(from, to));
}

void Network::send(Time now, Transit transit) {
  const std::uint16_t source = transit.source.imp;
  const bool is_lost = loses_ && loses_(transit);
  if (!has_packets()) return forward(now, source, {std::move(transit)}, is_lost);
  split(std::move(transit),
        [&](Packet&& packet) { forward(now, source, std::move(packet), is_lost); });
}

bool Network::send_ahead(Time now, const Packet& packet) {
  if (has_packets()) forward(now, packet.transit.source.imp, Packet(packet), false);
  return has_packets();
}

void Network::forward(Time now, std::uint16_t at, Packet&& packet, bool is_lost) {
  std::uint16_t next_imp = packet.transit.destination.imp;
  Time delay = options_.delay;
  std::optional<LineQueue::Slot> turn;
  if (options_.lines.empty()) {
    turn = nodes_.at(at).line.reserve(now, packet);
  } else if (const auto way = routes_.toward(at, next_imp)) {
    const Line& line = options_.lines[*way / 2];
    next_imp = *way % 2 == 0 ? line.to : line.from;
    delay = line.delay;
    turn = queues_[*way].reserve(now, packet);
  }
  if (!turn || is_lost) return;
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<std::uint32_t>(packets_.size()));
    packets_.emplace_back();
  }
  packets_[free_slots_.back()] = std::move(packet);
  flights_.push_back({turn->end + delay, next_order_++, next_imp, free_slots_.back()});
  free_slots_.pop_back();
  std::push_heap(flights_.begin(), flights_.end(), arrives_later);
}

std::optional<Time> Network::next_event() const noexcept {
  Time next = flights_.empty() ? Time::max() : flights_.front().arrival;
  for (const Imp* one : imps_) next = std::min(next, one->next_deadline().value_or(Time::max()));
  return next == Time::max() ? std::nullopt : std::optional(next);
}

void Network::advance(Time now) {
  for (auto next = next_event(); next && *next <= now; next = next_event()) {
    if (flights_.empty() || flights_.front().arrival > now) {
      for (Imp* one : imps_) one->advance(now);
      continue;
    }
    std::pop_heap(flights_.begin(), flights_.end(), arrives_later);
    const Flight flight = flights_.back();
    flights_.pop_back();
    Packet packet = std::move(packets_[flight.slot]);
    free_slots_.push_back(flight.slot);
    if (flight.next_imp != packet.transit.destination.imp) {
      forward(flight.arrival, flight.next_imp, std::move(packet), false);
      continue;
    }
    Node& destination = nodes_.at(flight.next_imp);
    if (auto transit = destination.joiner.add(std::move(packet))) {
      destination.imp.from_subnet(now, std::move(*transit));
    }
  }
}

}  // namespace imp::link
