/// @file
/// The built-in subnet: IMPs, and the lines between them.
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

/// The shape of a `Network`, and when parts of it are down.
struct NetworkOptions {
  /// The options of every IMP.
  ImpOptions imp{};
  /// In a network without `lines`, the time from any IMP to any other.
  Time delay{};
  /// In a network without `lines`, the rate at which each IMP can send to all the others together,
  /// or 0 for no limit.
  std::uint64_t bits_per_second = 0;
  /// The lines between IMPs. If there are none, each IMP is one hop from every other.
  std::vector<Line> lines{};
  /// When lines, IMPs and hosts are down. `Network` ignores the outages of hosts, which are for
  /// whoever runs the hosts, as `simulate` does.
  std::vector<Outage> outages{};
};

/// Throws `Error` if the outage does not end after it starts, or is of a line that the network
/// lacks.
void check_outage(const NetworkOptions& network, const Outage& outage);

/// A subnet that owns its IMPs, and carries their messages in simulated time. On lines, a message
/// goes as packets, by the path of fewest hops, and waits its turn for each line. docs/timing.md
/// gives the model.
///
/// It does no I/O and has no clock: call `advance` at `next_event`. That also advances the IMPs.
///
/// ```cpp
/// Network network({.lines = {{.from = 1, .to = 2}}});
/// Imp& ucla = network.imp(1);
/// Imp& sri = network.imp(2);
/// ucla.attach(0, {.is_up = true});
/// sri.attach(0, {.is_up = true});
/// ucla.from_host(now, 0, build_message({.address = {0, 2}, .link = 2}, parse_message("4c4f")));
/// while (!sri.owes(0)) network.advance(now = network.next_event().value());
/// ```
class Network final : public Subnet {
 public:
  /// Makes the lines. There is no IMP yet; see `imp`. Throws `Error` for an outage that
  /// `check_outage` refuses.
  explicit Network(NetworkOptions options = {});
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  /// The IMP with this number, which is made at the first call, and lives as long as the network.
  /// Packets pass through an IMP that has not been made, but messages to it get "destination dead"
  /// (type 7).
  Imp& imp(std::uint16_t number);

  /// Has `loses` asked about each message and reply that leaves an IMP. If it returns true, that
  /// one is lost on its way.
  void set_loss(std::function<bool(const Transit&)> loses) { loses_ = std::move(loses); }
  /// Makes the IMPs keep the limits of `Subnet::has_end_to_end_limits`, as `simulate` does. It has
  /// no effect in a network without lines. Call it before any message is sent.
  void limit_end_to_end() noexcept { is_limited_ = !options_.lines.empty(); }

  /// When to call `advance`: a packet reaches an IMP, or an IMP stops, starts or has a deadline.
  /// Nothing if none of those is to come. Any call of an IMP may bring it forward.
  [[nodiscard]] std::optional<Time> next_event() const noexcept;
  /// Does all that is due by `now`. At one instant, IMPs stop and start first, then packets arrive,
  /// and then deadlines pass.
  void advance(Time now);

  /// The fewest lines between two IMPs, with all lines up. Nothing if no path joins them. In a
  /// network without lines, two different IMPs are 1 apart. A series of calls is quickest if they
  /// have the same `to`.
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const;
  /// How busy each line was from time 0 to `until`, which must not be before the last packet was
  /// sent. Each line has two entries: its own direction, and then the way back.
  [[nodiscard]] std::vector<LineResult> line_results(Time until) const;

  /// Whether the IMP with this number has been made.
  [[nodiscard]] bool reaches(std::uint16_t imp) const override {
    return imp < nodes_.size() && nodes_[imp];
  }
  /// Whether IMP `to` has been made, and a path leads to it with all lines up.
  [[nodiscard]] bool connects(std::uint16_t from, std::uint16_t to) const override;
  /// The first time from `now` to `limit` at which outages have made the two IMPs take each other
  /// for dead, if any.
  [[nodiscard]] std::optional<Time> dead_at(Time now, std::uint16_t from, std::uint16_t to,
                                            Time limit) const override;
  /// Sends a message or a reply to its destination's IMP. The IMPs call this.
  void send(Time now, Transit transit) override;
  /// Sends one packet of a message that is still coming in. It declines only in a network with
  /// neither lines nor a rate, where messages travel whole.
  bool send_ahead(Time now, const Packet& packet) override;
  /// Whether `limit_end_to_end` has turned the limits on.
  [[nodiscard]] bool has_end_to_end_limits() const override { return is_limited_; }

 private:
  /// An IMP, with what the network keeps for it.
  struct Node {
    Node(std::uint16_t number, Network& network)
        : imp(number, network, network.options_.imp),
          line(network.options_.bits_per_second),
          index(network.imps_.size()) {}
    Imp imp;
    LineQueue line;  ///< Used only in a network without lines.
    Joiner joiner;
    std::size_t index;            ///< Its place in `imps_`.
    Time deadline = Time::max();  ///< Its entry in `deadlines_`.
  };
  /// One direction of a line.
  struct Way {
    std::uint16_t next_imp;
    Time delay;
    LineQueue queue;
  };
  /// A packet's coming arrival at its next IMP, or the end of its wait at the present one.
  struct Hop {
    Time arrival;
    std::uint16_t next_imp;
    /// The packet's place in `packets_`. It is kept there so that the heap has little to move.
    std::uint32_t slot = 0;
    /// Of two hops that end at one instant, the one that began first is taken first.
    std::uint64_t order = 0;
    /// The way that the packet is likely to take next, which is prefetched into the cache.
    Routes::Way next_way = 0;
  };
  struct PacketInTransit {
    Itinerary itinerary;
    Packet packet;
    std::uint64_t number = 0;  // For the resequencer.
  };

  /// Whether messages are cut into packets. They are not where size costs no time.
  [[nodiscard]] bool has_packets() const noexcept {
    return options_.bits_per_second != 0 || !options_.lines.empty();
  }
  [[nodiscard]] Time next_imp_change() const noexcept;
  void note_deadline(Node& node);
  void advance_imps(Time now);
  void change_imp(Time now);
  void launch(Time now, Packet&& packet, bool is_lost);
  /// Chooses the packet's next hop, and leaves its `order` and `slot` unset. Nothing if the packet
  /// is lost.
  std::optional<Hop> route(Time now, std::uint16_t at, const Packet& packet, Itinerary& itinerary);
  void start_hop(Hop hop, std::uint32_t slot);
  void finish_hop(Time now);
  void take(Time now, Packet&& packet);

  NetworkOptions options_;
  Topology topology_;
  std::vector<Way> ways_;                             // By `Routes::Way`.
  std::vector<std::unique_ptr<Node>> nodes_;          // By number.
  std::vector<Imp*> imps_;                            // In the order of their first mention.
  std::set<std::pair<Time, std::size_t>> deadlines_;  // Each with its IMP's index.
  std::size_t imp_changes_made_ = 0;
  std::vector<Hop> pending_hops_;  // A heap, earliest first.
  std::vector<PacketInTransit> packets_;
  std::vector<std::uint32_t> free_slots_;
  std::uint64_t next_order_ = 0;
  Resequencer resequencer_;  // Used only if there are outages.
  std::function<bool(const Transit&)> loses_;
  bool is_limited_ = false;
};

}  // namespace imp::link
