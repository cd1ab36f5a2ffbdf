// Plumbing, not API: lines and their outages, which Network and the ns-3 adapter share.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "imp/link/outage.hpp"
#include "imp/link/packets.hpp"
#include "imp/link/routes.hpp"

namespace imp::link {

/// An IMP that no route has reached for this long is dead. The real ones took 13 to 18 intervals.
inline constexpr Time time_to_declare_dead = 15 * routing_interval;

/// What an IMP does with a packet that is for another IMP: it sends it on a line, holds it back
/// until a line or a route returns, or loses it.
struct Move {
  enum class Kind : std::uint8_t { sent, held, lost };

  Kind kind = Kind::lost;
  /// For a packet that is sent, when it has the line. One that is held is routed again at the
  /// slot's end.
  LineQueue::Slot slot{};
};

/// A packet's next few steps. In a large network it is much quicker to look them up together.
struct Itinerary {
  std::array<Routes::Way, 13> steps{};
  std::uint8_t count = 0;
  std::uint8_t taken = 0;
  /// When routes next change, so that the steps must be looked up again.
  Time valid_until{};
};

/// A network's lines and their outages, and what those mean for a packet at any time. `Network` and
/// ns-3's routers both ask it, and differ only in how they move packets. It does no I/O and has no
/// clock.
class Topology {
 public:
  /// An IMP stops, or starts again.
  struct ImpChange {
    Time time;
    std::uint16_t imp;
    bool is_up;
  };

  /// Without lines, each IMP is one hop from every other. Outages of hosts are ignored.
  explicit Topology(std::vector<Line> lines, const std::vector<Outage>& outages = {});
  Topology(const Topology&) = delete;
  Topology& operator=(const Topology&) = delete;

  [[nodiscard]] const std::vector<Line>& lines() const noexcept { return lines_; }
  /// The line of this way, with its ends swapped if need be, so that the way leads from `from` to
  /// `to`.
  [[nodiscard]] Line line_along(Routes::Way way) const noexcept;
  /// Whether any line is ever down. Only then can one packet overtake another.
  [[nodiscard]] bool has_outages() const noexcept { return !breaks_.empty(); }
  /// When each IMP stops and starts again, earliest first.
  [[nodiscard]] const std::vector<ImpChange>& imp_changes() const noexcept { return imp_changes_; }
  /// Whether the IMP is down at any time from `first` to `last`.
  [[nodiscard]] bool is_down(std::uint16_t imp, Time first, Time last) const;

  /// The fewest lines between two IMPs, with all lines up. Nothing if no path joins them.
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const;
  /// The first time from `now` to `limit` at which no route has joined the two IMPs for
  /// `time_to_declare_dead`, if any.
  [[nodiscard]] std::optional<Time> dead_at(Time now, std::uint16_t from, std::uint16_t to,
                                            Time limit) const;
  /// The first step from IMP `at` toward the destination, by the routes that the IMPs know at that
  /// time. Nothing if there is no route.
  std::optional<Routes::Way> toward(Time now, std::uint16_t at, std::uint16_t destination);
  /// The next step of a packet that keeps an itinerary, which saves most look-ups. The itinerary
  /// must be empty, unless the packet has taken the step that the last call gave.
  std::optional<Routes::Way> toward(Time now, std::uint16_t at, std::uint16_t destination,
                                    Itinerary& itinerary);

  /// A queue for this way, which knows when its line is down. It must not outlive the topology.
  [[nodiscard]] LineQueue make_queue(Routes::Way way, std::uint64_t bits_per_second) const;
  /// Sends a packet on the way that `queue` was made for. If the line would break before the packet
  /// is across, the packet is held or lost instead.
  Move send(Time now, Routes::Way way, LineQueue& queue, const Packet& packet) const;
  /// Sends a packet straight from its source to its destination, in a network without lines.
  Move send_direct(Time now, Time delay, LineQueue& queue, const Packet& packet) const;
  /// Holds a packet that has no route until one returns. It is lost instead if its destination is
  /// declared dead before then, or if it cannot wait so long.
  [[nodiscard]] Move await_route(Time now, std::uint16_t at, const Packet& packet) const;

 private:
  /// Routes stop using a line, or start to again.
  struct RouteChange {
    Time time;
    std::size_t line;
    bool is_withdrawn;
  };
  /// Which IMPs reach each other, from `start` until the start of the next partition.
  struct Partition {
    Time start;
    std::vector<Routes::CutOffImp> cut_off_imps;

    [[nodiscard]] bool joins(std::uint16_t one, std::uint16_t other) const;
  };
  using Partitions = std::vector<Partition>;

  void add_outages(const std::vector<Outage>& outages);
  void find_partitions();
  void set_routes_to(Time now);
  [[nodiscard]] Partitions::const_iterator partition_at(Time time) const;
  [[nodiscard]] std::span<const Break> breaks_of(std::size_t line) const;
  [[nodiscard]] Move hold(Time now, Time until, std::uint16_t at, const Packet& packet) const;

  std::vector<Line> lines_;
  Routes routes_;
  /// The breaks of each line that has any. In a network without lines, each IMP counts as having
  /// one, whose index is the IMP's number.
  std::map<std::size_t, std::vector<Break>> breaks_;
  std::map<std::uint16_t, std::vector<Time>> stops_and_starts_;  // By IMP; the two alternate.
  std::vector<ImpChange> imp_changes_;
  std::vector<RouteChange> route_changes_;
  std::size_t changes_made_ = 0;  // How many of those `routes_` has had.
  Partitions partitions_{{Time::min(), {}}};
};

}  // namespace imp::link
