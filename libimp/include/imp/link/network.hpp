// The built-in subnet: IMPs joined by lines, or else each one hop from every other.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "imp/link/imp.hpp"
#include "imp/link/outage.hpp"
#include "imp/link/packets.hpp"
#include "imp/link/subnet.hpp"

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
  explicit Network(NetworkOptions options = {});
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  /// An IMP exists from its first mention here.
  Imp& imp(std::uint16_t number);

  /// Whatever `loses` returns true for is lost on its way.
  void set_loss(std::function<bool(const Transit&)> loses) { loses_ = std::move(loses); }
  /// Turns on `has_end_to_end_limits`, if there are lines. Call it before any message is sent.
  void limit_end_to_end() noexcept { is_limited_ = !options_.lines.empty(); }

  /// When something arrives or an IMP's deadline comes.
  [[nodiscard]] std::optional<Time> next_event() const noexcept;
  /// Delivers what has arrived by `now`, and advances the IMPs.
  void advance(Time now);

  /// The fewest lines between two IMPs, with all lines up; 1 in a network without lines. Nothing if
  /// no path joins them. Many calls are quickest with one `to`.
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const;
  /// Each line in its own direction and then back, from time 0 to `until`, which is not before the
  /// last packet was sent.
  [[nodiscard]] std::vector<LineResult> line_results(Time until) const;

  [[nodiscard]] bool reaches(std::uint16_t imp) const override { return nodes_.contains(imp); }
  [[nodiscard]] bool connects(std::uint16_t from, std::uint16_t to) const override;
  void send(Time now, Transit transit) override;
  bool send_ahead(Time now, const Packet& packet) override;
  [[nodiscard]] bool has_end_to_end_limits() const override { return is_limited_; }

 private:
  struct Node {
    Node(std::uint16_t number, Network& network)
        : imp(number, network, network.options_.imp), line(network.options_.bits_per_second) {}
    Imp imp;
    LineQueue line;
    Joiner joiner;
  };
  struct Flight {
    Time arrival;
    std::uint64_t order;
    std::uint16_t next_imp;
    std::uint32_t slot;  // In `packets_`, so that the heap has little to move.
  };

  [[nodiscard]] bool has_packets() const noexcept {
    return options_.bits_per_second != 0 || !options_.lines.empty();
  }
  void forward(Time now, std::uint16_t at, Packet&& packet, bool is_lost);

  NetworkOptions options_;
  Routes routes_;
  std::vector<LineQueue> queues_;  // By `Routes::Way`.
  std::map<std::uint16_t, Node> nodes_;
  std::vector<Imp*> imps_;       // The same, quick to scan.
  std::vector<Flight> flights_;  // A heap, earliest first.
  std::vector<Packet> packets_;
  std::vector<std::uint32_t> free_slots_;
  std::uint64_t next_order_ = 0;
  std::function<bool(const Transit&)> loses_;
  bool is_limited_ = false;
};

}  // namespace imp::link
