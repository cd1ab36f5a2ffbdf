// Sums up the fates of messages by pair of hosts, by distance, by word size and by period.
#include "imp/link/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <unordered_map>

#include "histogram.hpp"

namespace imp::link {
namespace detail {

static bool has_failed(const MessageFate& fate) noexcept {
  return fate.sent && !fate.delivered && !fate.is_under_way;
}

/// `Totals`, as they are being gathered.
class Sums {
 public:
  void add(const MessageFate& fate) {
    ++(fate.sent ? sent_ : dropped_);
    if (!fate.sent) return;
    wait_.add(*fate.sent - fate.arrival);
    if (fate.acknowledged) round_trip_.add(*fate.acknowledged - *fate.sent);
    failed_ += has_failed(fate) ? 1 : 0;
    if (!fate.delivered) return;
    ++delivered_;
    text_bits_ += fate.text_bits;
    fill_bits_ += fate.fill_bits;
    padding_bits_ += fate.padding_bits;
    // A fake host shows nothing of when it got a message.
    if (!fate.to.is_fake()) transit_.add(*fate.delivered - *fate.sent);
  }

  void add(const Sums& other) {
    for (const auto count : {&Sums::sent_, &Sums::delivered_, &Sums::failed_, &Sums::dropped_,
                             &Sums::text_bits_, &Sums::fill_bits_, &Sums::padding_bits_}) {
      this->*count += other.*count;
    }
    wait_.add(other.wait_);
    transit_.add(other.transit_);
    round_trip_.add(other.round_trip_);
  }

  [[nodiscard]] Totals totals() const noexcept {
    return {sent_,      delivered_,    failed_,         dropped_,           text_bits_,
            fill_bits_, padding_bits_, wait_.summary(), transit_.summary(), round_trip_.summary()};
  }

 private:
  std::uint64_t sent_ = 0;
  std::uint64_t delivered_ = 0;
  std::uint64_t failed_ = 0;
  std::uint64_t dropped_ = 0;
  std::uint64_t text_bits_ = 0;
  std::uint64_t fill_bits_ = 0;
  std::uint64_t padding_bits_ = 0;
  Histogram wait_;
  Histogram transit_;
  Histogram round_trip_;
};

/// The run's periods. Their length doubles whenever the run would need too many.
class Timeline {
 public:
  void add(const MessageFate& fate) {
    const Time time = fate.sent.value_or(fate.arrival);
    reach(time);
    Slot& slot = slots_[static_cast<std::size_t>(time / length_)];
    ++(fate.sent ? slot.period.sent : slot.period.dropped);
    slot.period.delivered += fate.delivered ? 1 : 0;
    slot.period.failed += has_failed(fate) ? 1 : 0;
    if (!fate.acknowledged) return;
    ++slot.period.round_trips;
    slot.round_trip_sum += static_cast<double>((*fate.acknowledged - *fate.sent).count());
  }

  void fill(Results& results) {
    reach(std::max(results.duration - Time(1), Time()));
    results.period_length = length_;
    for (auto [period, sum] : slots_) {
      if (period.round_trips != 0) {
        period.mean_round_trip = Time(std::llround(sum / static_cast<double>(period.round_trips)));
      }
      results.periods.push_back(period);
    }
  }

 private:
  struct Slot {
    Period period;
    double round_trip_sum = 0;
  };

  static constexpr Time::rep most_periods = 256;

  /// Makes sure that there is a period for this time.
  void reach(Time time) {
    for (; time / length_ >= most_periods; length_ *= 2) {
      std::vector<Slot> wider((slots_.size() + 1) / 2);
      for (std::size_t i = 0; i < slots_.size(); ++i) {
        for (const auto count : {&Period::sent, &Period::delivered, &Period::failed,
                                 &Period::dropped, &Period::round_trips}) {
          wider[i / 2].period.*count += slots_[i].period.*count;
        }
        wider[i / 2].round_trip_sum += slots_[i].round_trip_sum;
      }
      slots_ = std::move(wider);
    }
    slots_.resize(std::max(slots_.size(), static_cast<std::size_t>(time / length_) + 1));
  }

  std::vector<Slot> slots_;
  Time length_ = std::chrono::milliseconds(1);
};

}  // namespace detail

using detail::Sums;
using detail::Timeline;

/// All the sums. Each message counts in its flow, its group and its period.
struct Statistics::Tables {
  struct Flow {
    HostAddress from;
    HostAddress to;
    std::optional<unsigned> hops;
    Sums* group;
    Sums sums{};
  };

  Sums& group_of(const MessageFate& fate) {
    return groups[{fate.hops, fate.from_word_bits, fate.to_word_bits}];
  }

  std::unordered_map<std::uint64_t, Flow> flows;
  std::optional<Sums> other_flows;
  /// The sums for each combination of hops, sender's word size and receiver's. The totals, and the
  /// results by hops and by word size, are made by adding these up.
  std::map<std::tuple<std::optional<unsigned>, unsigned, unsigned>, Sums> groups;
  Timeline timeline;
};

Statistics::Statistics() : tables_(std::make_unique<Tables>()) {}
Statistics::Statistics(Statistics&& other) noexcept = default;
Statistics& Statistics::operator=(Statistics&& other) noexcept = default;
Statistics::~Statistics() = default;

void Statistics::count(const MessageFate& fate) {
  Tables& tables = *tables_;
  tables.timeline.add(fate);
  const auto number = [](HostAddress host) { return std::uint64_t{host.imp} << 8 | host.host; };
  const std::uint64_t key = number(fate.from) << 24 | number(fate.to);
  auto flow = tables.flows.find(key);
  if (flow == tables.flows.end() && tables.flows.size() < max_flows) {
    const Tables::Flow first{fate.from, fate.to, fate.hops, &tables.group_of(fate)};
    flow = tables.flows.emplace(key, first).first;
  }
  if (flow != tables.flows.end()) {
    flow->second.sums.add(fate);
    return flow->second.group->add(fate);
  }
  if (!tables.other_flows) tables.other_flows.emplace();
  tables.other_flows->add(fate);
  tables.group_of(fate).add(fate);
}

Results Statistics::results(Time duration) const {
  Results results{.duration = duration};
  results.flows.reserve(tables_->flows.size());
  for (const auto& [key, flow] : tables_->flows) {
    results.flows.push_back({flow.from, flow.to, flow.hops, flow.sums.totals()});
  }
  std::ranges::sort(results.flows, {},
                    [](const FlowResult& flow) { return std::pair(flow.from, flow.to); });
  if (tables_->other_flows) results.other_flows = tables_->other_flows->totals();

  Sums all;
  std::map<unsigned, Sums> by_hops;
  std::map<unsigned, std::pair<Sums, Sums>> by_size;
  for (const auto& [key, sums] : tables_->groups) {
    const auto& [hops, from_bits, to_bits] = key;
    all.add(sums);
    if (hops) by_hops[*hops].add(sums);
    if (from_bits != 0) by_size[from_bits].first.add(sums);
    if (to_bits != 0) by_size[to_bits].second.add(sums);
  }
  results.totals = all.totals();
  for (const auto& [hops, sums] : by_hops) results.hops.push_back({hops, sums.totals()});
  for (const auto& [bits, sums] : by_size) {
    results.word_sizes.push_back({bits, sums.first.totals(), sums.second.totals()});
  }
  Timeline(tables_->timeline).fill(results);
  return results;
}

}  // namespace imp::link
