// What outages mean for routes and packets. They are known from the start, so all that the IMPs
// will notice is worked out once, and the rest is looked up.
#include "imp/link/topology.hpp"

#include <algorithm>
#include <utility>

#include "hellos.hpp"

namespace imp::link {
namespace {

std::pair<std::uint16_t, std::uint16_t> ends_of(std::uint16_t one, std::uint16_t other) noexcept {
  return {std::min(one, other), std::max(one, other)};
}

Move take_turn(Time now, LineQueue& queue, const Packet& packet) {
  const auto slot = queue.reserve(now, packet);
  return slot ? Move{Move::Kind::sent, *slot} : Move{};
}

/// If the line breaks before the packet is across, when its sender tries again.
std::optional<Time> retry_time(std::span<const Break> breaks, Time now, Time arrival) {
  const auto next = std::ranges::upper_bound(breaks, now, {}, &Break::end);
  if (next == breaks.end() || next->start > arrival) return std::nullopt;
  return next->retry;
}

}  // namespace

Topology::Topology(std::vector<Line> lines, const std::vector<Outage>& outages)
    : lines_(std::move(lines)) {
  for (const Line& line : lines_) routes_.add_line(line.from, line.to);
  add_outages(outages);
  find_partitions();
}

void Topology::add_outages(const std::vector<Outage>& outages) {
  std::map<std::uint16_t, std::vector<Interval>> of_imps;
  std::map<std::pair<std::uint16_t, std::uint16_t>, std::vector<Interval>> of_lines;
  for (const Outage& outage : outages) {
    const Interval interval{outage.start, outage.end};
    if (outage.part == Outage::Part::imp) of_imps[outage.imp].push_back(interval);
    if (outage.part == Outage::Part::line) {
      of_lines[ends_of(outage.imp, outage.other_imp)].push_back(interval);
    }
  }

  const auto add_line = [this](std::size_t line, std::vector<Interval> down, Time period) {
    if (down.empty()) return;
    LineHistory history = follow_hellos(std::move(down), period);
    breaks_[line] = std::move(history.breaks);
    for (const auto& [start, end] : history.withdrawals) {
      route_changes_.push_back({start, line, true});
      if (end != Time::max()) route_changes_.push_back({end, line, false});
    }
  };
  for (const auto& [imp, down] : of_imps) {
    for (const auto& [start, end] : merged(down)) {
      stops_and_starts_[imp].insert(stops_and_starts_[imp].end(), {start, end});
      imp_changes_.push_back({start, imp, false});
      if (end != Time::max()) imp_changes_.push_back({end, imp, true});
    }
    if (lines_.empty()) add_line(imp, down, routing_interval);
  }
  for (std::size_t index = 0; index < lines_.size(); ++index) {
    const Line& line = lines_[index];
    std::vector<Interval> down;
    const auto add = [&down](const auto& intervals, const auto& key) {
      const auto found = intervals.find(key);
      if (found == intervals.end()) return;
      down.insert(down.end(), found->second.begin(), found->second.end());
    };
    add(of_lines, ends_of(line.from, line.to));
    add(of_imps, line.from);
    add(of_imps, line.to);
    add_line(index, std::move(down), routing_period_at(line.bits_per_second));
  }
  std::ranges::stable_sort(imp_changes_, {}, &ImpChange::time);
  std::ranges::stable_sort(route_changes_, {}, &RouteChange::time);
}

void Topology::find_partitions() {
  std::vector<Routes::CutOffImp> cut_off_imps;
  for (std::size_t i = 0; i < route_changes_.size(); ++i) {
    const auto [time, line, is_withdrawn] = route_changes_[i];
    if (lines_.empty()) {
      const auto imp = static_cast<std::uint16_t>(line);
      const auto place = std::ranges::lower_bound(cut_off_imps, imp, {}, &Routes::CutOffImp::imp);
      is_withdrawn ? cut_off_imps.insert(place, {imp, imp}) : cut_off_imps.erase(place);
    }
    if (i + 1 < route_changes_.size() && route_changes_[i + 1].time == time) continue;
    if (!lines_.empty()) {
      set_routes_to(time);
      cut_off_imps = routes_.cut_off_imps();
    }
    if (cut_off_imps != partitions_.back().cut_off_imps) {
      partitions_.push_back({time, cut_off_imps});
    }
  }
}

/// Brings `routes_` to its state at this time. That may be an earlier one, since a caller that is
/// late moves old packets after it has sent new ones.
void Topology::set_routes_to(Time now) {
  while (changes_made_ < route_changes_.size() && route_changes_[changes_made_].time <= now) {
    const RouteChange& change = route_changes_[changes_made_++];
    routes_.set_withdrawn(change.line, change.is_withdrawn);
  }
  while (changes_made_ != 0 && route_changes_[changes_made_ - 1].time > now) {
    const RouteChange& change = route_changes_[--changes_made_];
    routes_.set_withdrawn(change.line, !change.is_withdrawn);
  }
}

bool Topology::Partition::joins(std::uint16_t one, std::uint16_t other) const {
  const auto group_of = [this](std::uint16_t imp) -> int {
    const auto found = std::ranges::lower_bound(cut_off_imps, imp, {}, &Routes::CutOffImp::imp);
    return found != cut_off_imps.end() && found->imp == imp ? found->group : -1;
  };
  return group_of(one) == group_of(other);
}

Topology::Partitions::const_iterator Topology::partition_at(Time time) const {
  return std::ranges::upper_bound(partitions_, time, {}, &Partition::start) - 1;
}

std::span<const Break> Topology::breaks_of(std::size_t line) const {
  const auto found = breaks_.find(line);
  return found == breaks_.end() ? std::span<const Break>() : found->second;
}

Line Topology::line_along(Routes::Way way) const noexcept {
  Line line = lines_[way / 2];
  if (way % 2 != 0) std::swap(line.from, line.to);
  return line;
}

bool Topology::is_down(std::uint16_t imp, Time first, Time last) const {
  const auto found = stops_and_starts_.find(imp);
  if (found == stops_and_starts_.end()) return false;
  const std::vector<Time>& times = found->second;
  const auto next = std::ranges::upper_bound(times, first);
  return (next - times.begin()) % 2 != 0 || (next != times.end() && *next <= last);
}

std::optional<unsigned> Topology::hops(std::uint16_t from, std::uint16_t to) const {
  if (lines_.empty()) return from == to ? 0 : 1;
  return routes_.hops(from, to);
}

std::optional<Time> Topology::dead_at(Time now, std::uint16_t from, std::uint16_t to,
                                      Time limit) const {
  if (partitions_.size() == 1) return std::nullopt;
  Time apart_since = Time::max();
  for (auto one = partition_at(now - time_to_declare_dead);
       one != partitions_.end() && one->start <= limit; ++one) {
    apart_since = one->joins(from, to) ? Time::max() : std::min(apart_since, one->start);
    const Time declared_dead = std::max(now, after(apart_since, time_to_declare_dead));
    const Time end = one + 1 == partitions_.end() ? Time::max() : one[1].start;
    if (declared_dead < end && declared_dead <= limit) return declared_dead;
  }
  return std::nullopt;
}

std::optional<Routes::Way> Topology::toward(Time now, std::uint16_t at, std::uint16_t destination) {
  if (lines_.empty()) return std::nullopt;
  set_routes_to(now);
  return routes_.toward(at, destination);
}

std::optional<Routes::Way> Topology::toward(Time now, std::uint16_t at, std::uint16_t destination,
                                            Itinerary& itinerary) {
  if (itinerary.taken == itinerary.count || now >= itinerary.valid_until) {
    if (lines_.empty()) return std::nullopt;
    set_routes_to(now);
    itinerary.count = static_cast<std::uint8_t>(routes_.path(at, destination, itinerary.steps));
    itinerary.taken = 0;
    itinerary.valid_until =
        changes_made_ < route_changes_.size() ? route_changes_[changes_made_].time : Time::max();
    if (itinerary.count == 0) return std::nullopt;
  }
  return itinerary.steps[itinerary.taken++];
}

LineQueue Topology::make_queue(Routes::Way way, std::uint64_t bits_per_second) const {
  return LineQueue(bits_per_second, breaks_of(way / 2));
}

Move Topology::send(Time now, Routes::Way way, LineQueue& queue, const Packet& packet) const {
  if (queue.breaks().empty()) return take_turn(now, queue, packet);
  const Line line = line_along(way);
  const auto retry = retry_time(queue.breaks(), now, queue.next_end(now, packet) + line.delay);
  if (!retry) return take_turn(now, queue, packet);
  const Move move = hold(now, *retry, line.from, packet);
  if (move.kind == Move::Kind::held) queue.count_waiting(now, *retry);
  return move;
}

Move Topology::send_direct(Time now, Time delay, LineQueue& queue, const Packet& packet) const {
  if (!has_outages()) return take_turn(now, queue, packet);
  const std::uint16_t from = packet.transit.source.imp;
  const std::uint16_t to = packet.transit.destination.imp;
  if (!partition_at(now)->joins(from, to)) return await_route(now, from, packet);
  const Time arrival = queue.next_end(now, packet) + delay;
  if (is_down(from, now, arrival)) return {};
  const auto retry = retry_time(breaks_of(to), now, arrival);
  return retry ? hold(now, *retry, from, packet) : take_turn(now, queue, packet);
}

Move Topology::await_route(Time now, std::uint16_t at, const Packet& packet) const {
  const std::uint16_t to = packet.transit.destination.imp;
  if (!hops(at, to)) return {};
  const Time declared_dead =
      dead_at(now, at, to, after(now, time_to_declare_dead)).value_or(Time::max());
  for (auto one = partition_at(now) + 1; one != partitions_.end() && one->start <= declared_dead;
       ++one) {
    if (one->joins(at, to)) return hold(now, one->start, at, packet);
  }
  return {};
}

Move Topology::hold(Time now, Time until, std::uint16_t at, const Packet& packet) const {
  // `until` has passed if the line is already declared dead. Only a route that was set by hand
  // leads onto such a line.
  if (until <= now || !can_wait(packet, now, until) || is_down(at, now, until)) return {};
  return {Move::Kind::held, {now, until}};
}

}  // namespace imp::link
