// The built-in subnet: IMPs joined by lines, or else each one hop from every other.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "imp/link/imp.hpp"
#include "imp/link/outage.hpp"
#include "imp/link/packets.hpp"
#include "imp/link/resequencer.hpp"
#include "imp/link/subnet.hpp"
#include "imp/link/topology.hpp"

namespace imp::link {

struct NetworkOptions {
  ImpOptions imp{};
  /// Without `lines`, each IMP has one outgoing line, to all others, with this delay and this rate
  /// (0 for no limit).
  Time delay{};
  std::uint64_t bits_per_second = 0;
  std::vector<Line> lines{};
  /// Those of hosts are left to whoever runs the hosts.
  std::vector<Outage> outages{};
};

/// Throws `Error` if the outage is of a line that the network lacks, or does not last.
void check_outage(const NetworkOptions& network, const Outage& outage);

class Network final : public Subnet {
 public:
  /// Throws as `check_outage` does.
  explicit Network(NetworkOptions options = {});
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  /// An IMP exists from its first mention here.
  Imp& imp(std::uint16_t number);

  /// Whatever `loses` returns true for is lost on its way.
  void set_loss(std::function<bool(const Transit&)> loses) { loses_ = std::move(loses); }
  /// Turns on `has_end_to_end_limits`, if there are lines. Call it before any message is sent.
  void limit_end_to_end() noexcept { is_limited_ = !options_.lines.empty(); }

  /// When something arrives, or an IMP stops, starts or has a deadline.
  [[nodiscard]] std::optional<Time> next_event() const noexcept;
  /// Delivers what has arrived by `now`, and advances the IMPs.
  void advance(Time now);

  /// The fewest lines between two IMPs, with all lines up; 1 in a network without lines. Nothing if
  /// no path joins them. Many calls are quickest with one `to`.
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const;
  /// Each line in its own direction and then back, from time 0 to `until`, which is not before the
  /// last packet was sent.
  [[nodiscard]] std::vector<LineResult> line_results(Time until) const;

  [[nodiscard]] bool reaches(std::uint16_t imp) const override {
    return imp < nodes_.size() && nodes_[imp];
  }
  [[nodiscard]] bool connects(std::uint16_t from, std::uint16_t to) const override;
  [[nodiscard]] std::optional<Time> dead_at(Time now, std::uint16_t from, std::uint16_t to,
                                            Time limit) const override;
  void send(Time now, Transit transit) override;
  bool send_ahead(Time now, const Packet& packet) override;
  [[nodiscard]] bool has_end_to_end_limits() const override { return is_limited_; }

 private:
  struct Node {
    Node(std::uint16_t number, Network& network)
        : imp(number, network, network.options_.imp),
          line(network.options_.bits_per_second),
          index(network.imps_.size()) {}
    Imp imp;
    LineQueue line;
    Joiner joiner;
    std::size_t index;            // In `imps_`.
    Time deadline = Time::max();  // As in `deadlines_`.
  };
  struct Way {
    std::uint16_t next_imp;
    Time delay;
    LineQueue queue;
  };
  struct Hop {
    Time arrival;
    std::uint16_t next_imp;
    std::uint32_t slot = 0;  // In `packets_`, so that the heap has little to move.
    std::uint64_t order = 0;
    /// The way that it is likely to take next, to have that in the cache.
    Routes::Way next_way = 0;
  };
  struct PacketInTransit {
    Itinerary itinerary;
    Packet packet;
    std::uint64_t number = 0;  // For the resequencer.
  };

  [[nodiscard]] bool has_packets() const noexcept {
    return options_.bits_per_second != 0 || !options_.lines.empty();
  }
  [[nodiscard]] Time next_imp_change() const noexcept;
  void note_deadline(Node& node);
  void advance_imps(Time now);
  void change_imp(Time now);
  void launch(Time now, Packet&& packet, bool is_lost);
  /// Its next flight, without the order and the slot. Nothing if it is lost.
  std::optional<Hop> route(Time now, std::uint16_t at, const Packet& packet, Itinerary& itinerary);
  void start_hop(Hop hop, std::uint32_t slot);
  void finish_hop(Time now);
  void take(Time now, Packet&& packet);

  NetworkOptions options_;
  Topology topology_;
  std::vector<Way> ways_;                             // By `Routes::Way`.
  std::vector<std::unique_ptr<Node>> nodes_;          // By number.
  std::vector<Imp*> imps_;                            // In the order of their first mention.
  std::set<std::pair<Time, std::size_t>> deadlines_;  // Each with its IMP's rank.
  std::size_t imp_changes_made_ = 0;
  std::vector<Hop> pending_hops_;  // A heap, earliest first.
  std::vector<PacketInTransit> packets_;
  std::vector<std::uint32_t> free_slots_;
  std::uint64_t next_order_ = 0;
  Resequencer resequencer_;  // Only with outages.
  std::function<bool(const Transit&)> loses_;
  bool is_limited_ = false;
};

}  // namespace imp::link
