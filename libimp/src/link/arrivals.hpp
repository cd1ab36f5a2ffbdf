// Traffic that arrives by itself, whatever the network does: when, between which hosts, and how
// long. It has random numbers of its own, so one seed offers the same load to any network.
#pragma once

#include <queue>

#include "imp/link/workload.hpp"
#include "random.hpp"

namespace imp::link {

constexpr bool arrives_by_itself(const Traffic& traffic) noexcept {
  return traffic.per_second != 0 || traffic.from == any_host || traffic.to == any_host;
}

/// By the entry's text, range or distribution.
std::size_t draw_length(const Traffic& traffic, Random& random) noexcept;

/// Small, since a large network under overload holds millions.
struct Arrival {
  Time time;
  std::uint32_t to;
  std::uint16_t entry;
  std::uint16_t length;
};

class Arrivals {
 public:
  /// Takes a message for a host's queue. It may refuse one whose `can_wait` is true, which is then
  /// offered again after `resume`.
  using Offer = std::function<bool(std::size_t from, const Arrival& arrival, bool can_wait)>;

  Arrivals(const Scenario& scenario, const HopCount& hops, Offer offer);

  /// `Time::max()` if there is none.
  [[nodiscard]] Time next_event() const noexcept {
    return due_.empty() ? Time::max() : due_.top().first;
  }
  void advance(Time now);
  /// That host's queue has room again.
  void resume(Time now, std::size_t from);
  /// How many messages of entries with a count have not arrived.
  [[nodiscard]] std::uint64_t left() const noexcept;

 private:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;

  struct Entry {
    const Traffic& traffic;
    std::uint16_t index;
    std::uint64_t left;
    /// All that have the right hops, if too few have for drawing until one has.
    std::vector<Pair> rare_pairs{};
    /// What was refused, with its sender.
    std::optional<std::pair<std::size_t, Arrival>> held{};
  };

  void list_rare_pairs(Entry& entry);
  Pair draw_any_pair(const Traffic& traffic) noexcept;
  Pair draw_pair(const Entry& entry);
  [[nodiscard]] bool has_hops(const Traffic& traffic, Pair pair) const;
  void schedule(std::size_t entry, Time after, bool is_first);

  const Scenario& scenario_;
  const HopCount& hops_;
  Offer offer_;
  Random random_;
  std::vector<Entry> entries_;
  std::vector<std::size_t> holding_;
  using Due = std::pair<Time, std::size_t>;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> due_;
};

}  // namespace imp::link
