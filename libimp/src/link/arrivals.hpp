// Traffic that arrives in its sender's queue by itself, whatever the network does.
#pragma once

#include <queue>

#include "imp/link/workload.hpp"
#include "random.hpp"

namespace imp::link {

/// Whether the entry's messages come due on their own schedule. If not, each is made when the
/// network has taken the one before.
constexpr bool arrives_by_itself(const Traffic& traffic) noexcept {
  return traffic.per_second != 0 || traffic.from == any_host || traffic.to == any_host;
}

/// The length of the entry's next text: that of its fixed text, or one drawn from its range or its
/// distribution.
std::size_t draw_length(const Traffic& traffic, Random& random) noexcept;

/// A message that waits in its sender's queue. Its text is made only when it is sent, since a large
/// network under overload holds millions of these.
struct Arrival {
  Time time;
  std::uint32_t to;      ///< An index into the scenario's hosts.
  std::uint16_t entry;   ///< An index into the scenario's traffic.
  std::uint16_t length;  ///< The text's length in bits.
};

/// Decides when each such message arrives, between which hosts, and how long it is. It has random
/// numbers of its own, so one seed offers the same load to any network.
class Arrivals {
 public:
  /// Takes a message for a host's queue. It may refuse one whose `can_wait` is true, which is then
  /// offered again after `resume`.
  using Offer = std::function<bool(std::size_t from, const Arrival& arrival, bool can_wait)>;

  Arrivals(const Scenario& scenario, const HopCount& hops, Offer offer);

  /// When the next message arrives, or `Time::max()` if none will.
  [[nodiscard]] Time next_event() const noexcept {
    return due_.empty() ? Time::max() : due_.top().first;
  }
  void advance(Time now);
  /// Tells that this host's queue has room again, so that what it refused is offered again.
  void resume(Time now, std::size_t from);
  /// How many messages of entries with a count have not arrived.
  [[nodiscard]] std::uint64_t left() const noexcept;

 private:
  using Pair = std::pair<std::uint32_t, std::uint32_t>;

  struct Entry {
    const Traffic& traffic;
    std::uint16_t index;
    std::uint64_t left;
    /// Every pair that has the entry's number of hops, if such pairs are rare; otherwise empty.
    std::vector<Pair> rare_pairs{};
    /// The message that a full queue has refused, with its sender.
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
  /// The entries that have a refused message.
  std::vector<std::size_t> holding_;
  using Due = std::pair<Time, std::size_t>;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> due_;
};

}  // namespace imp::link
