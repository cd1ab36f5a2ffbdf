// Draws the times, the pairs of hosts and the lengths of the messages that arrive by themselves.
#include "arrivals.hpp"

#include <cmath>

namespace imp::link {
namespace {

/// No message arrives later. It is far enough from the end of `Time` that no delay can overflow.
constexpr Time last_arrival = std::chrono::hours(24 * 365 * 100);

}  // namespace

std::size_t draw_length(const Traffic& traffic, Random& random) noexcept {
  if (traffic.text) return traffic.text->bit_count();
  LengthRange chosen{traffic.min_bits, traffic.max_bits};
  if (!traffic.lengths.empty()) {
    double total = 0;
    for (const LengthRange& range : traffic.lengths) total += range.weight;
    const double point = random.fraction() * total;
    double passed = 0;
    for (const LengthRange& range : traffic.lengths) {
      if (passed <= point && range.weight > 0) chosen = range;
      passed += range.weight;
    }
  }
  return chosen.min_bits + random.below(chosen.max_bits - chosen.min_bits + 1);
}

Arrivals::Arrivals(const Scenario& scenario, const HopCount& hops, Offer offer)
    : scenario_(scenario), hops_(hops), offer_(std::move(offer)), random_(~scenario.seed) {
  for (std::size_t i = 0; i < scenario.traffic.size(); ++i) {
    const Traffic& traffic = scenario.traffic[i];
    if (!arrives_by_itself(traffic)) continue;
    entries_.push_back({traffic, static_cast<std::uint16_t>(i), traffic.count});
    if (traffic.hops) list_rare_pairs(entries_.back());
    schedule(entries_.size() - 1, traffic.start, true);
  }
}

/// Pairs are usually drawn until one has the entry's number of hops. If a trial shows that this
/// would take too many draws, all such pairs are listed instead.
void Arrivals::list_rare_pairs(Entry& entry) {
  constexpr unsigned trials = 4096;
  constexpr unsigned enough_hits = 16;
  const Traffic& traffic = entry.traffic;
  unsigned hits = 0;
  for (unsigned trial = 0; trial < trials; ++trial) {
    hits += has_hops(traffic, draw_any_pair(traffic)) ? 1 : 0;
    if (hits == enough_hits) return;
  }
  const auto range = [this](std::size_t end) {
    const auto first = static_cast<std::uint32_t>(end == any_host ? 0 : end);
    return Pair(first, end == any_host ? scenario_.hosts.size() : first + 1);
  };
  for (auto [to, last_to] = range(traffic.to); to < last_to; ++to) {
    for (auto [from, last_from] = range(traffic.from); from < last_from; ++from) {
      if (from != to && has_hops(traffic, {from, to})) entry.rare_pairs.emplace_back(from, to);
    }
  }
}

Arrivals::Pair Arrivals::draw_any_pair(const Traffic& traffic) noexcept {
  for (;;) {
    const std::size_t count = scenario_.hosts.size();
    const std::size_t from = traffic.from == any_host ? random_.below(count) : traffic.from;
    const std::size_t to = traffic.to == any_host ? random_.below(count) : traffic.to;
    if (from != to || !traffic.has_any_host()) return {from, to};
  }
}

Arrivals::Pair Arrivals::draw_pair(const Entry& entry) {
  if (!entry.rare_pairs.empty()) return entry.rare_pairs[random_.below(entry.rare_pairs.size())];
  for (;;) {
    const Pair pair = draw_any_pair(entry.traffic);
    if (has_hops(entry.traffic, pair)) return pair;
  }
}

bool Arrivals::has_hops(const Traffic& traffic, Pair pair) const {
  const auto& hosts = scenario_.hosts;
  return !traffic.hops ||
         hops_(hosts[pair.first].address.imp, hosts[pair.second].address.imp) == traffic.hops;
}

void Arrivals::schedule(std::size_t entry, Time after, bool is_first) {
  const Traffic& traffic = entries_[entry].traffic;
  if (entries_[entry].left == 0) return;
  const Time gap = traffic.per_second != 0
                       ? Time(std::llround(random_.exponential() * (1e9 / traffic.per_second)))
                   : is_first ? Time()
                              : traffic.interval;
  const Time end = std::min(scenario_.duration.value_or(last_arrival), last_arrival);
  if (gap <= end - after) due_.emplace(after + gap, entry);
}

void Arrivals::advance(Time now) {
  while (!due_.empty() && due_.top().first <= now) {
    const auto [time, index] = due_.top();
    due_.pop();
    Entry& entry = entries_[index];
    const Traffic& traffic = entry.traffic;
    if (!entry.held) {
      const auto [from, to] = draw_pair(entry);
      const auto length = static_cast<std::uint16_t>(draw_length(traffic, random_));
      entry.held = {from, {time, to, entry.index, length}};
    }
    entry.held->second.time = time;
    // Messages with no time between them are a batch to get through, and not a load that can be
    // too high. So they wait for room in the queue, where others would be dropped.
    const bool can_wait = traffic.per_second == 0 && traffic.interval == Time();
    if (!offer_(entry.held->first, entry.held->second, can_wait)) {
      holding_.push_back(index);
      continue;
    }
    entry.held.reset();
    entry.left -= traffic.count == endless ? 0 : 1;
    schedule(index, time, false);
  }
}

void Arrivals::resume(Time now, std::size_t from) {
  std::erase_if(holding_, [&](std::size_t index) {
    const bool is_freed = entries_[index].held->first == from;
    if (is_freed) schedule(index, now, true);
    return is_freed;
  });
}

std::uint64_t Arrivals::left() const noexcept {
  std::uint64_t sum = 0;
  for (const Entry& entry : entries_) sum += entry.traffic.count == endless ? 0 : entry.left;
  return sum;
}

}  // namespace imp::link
