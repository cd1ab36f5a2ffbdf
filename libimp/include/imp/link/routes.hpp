// Plumbing, not API: the paths of fewest hops between IMPs, for Network and the ns-3 adapter.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace imp::link {

/// Finds the paths of fewest hops. Among equal paths, the order in which the lines were added
/// decides. A destination's paths are worked out when it is first asked for, so even the const
/// calls are for one thread at a time.
class Routes {
 public:
  /// One direction of a line. Line n is way 2n in its own direction, and way 2n + 1 back.
  using Way = std::uint32_t;

  /// An IMP that no path joins to the largest part of the network.
  struct CutOffImp {
    std::uint16_t imp;
    std::uint16_t group;  ///< The same for all IMPs that still reach each other.

    friend bool operator==(const CutOffImp&, const CutOffImp&) = default;
  };

  /// Adds a two-way line. Lines are numbered from 0, in the order of these calls.
  void add_line(std::uint16_t from, std::uint16_t to);
  /// Takes a line out of all paths, or puts it back.
  void set_withdrawn(std::size_t line, bool is_withdrawn);

  /// The first step from one IMP toward another; nothing if no path joins them.
  [[nodiscard]] std::optional<Way> toward(std::uint16_t at, std::uint16_t destination) const;
  /// Fills `steps` with as much of the path as fits, and returns how many steps that is.
  std::size_t path(std::uint16_t at, std::uint16_t destination, std::span<Way> steps) const;
  /// The fewest lines between two IMPs, withdrawn or not. Many calls are quickest with one `to`.
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const;
  /// The IMPs that no path joins to the largest group, without the withdrawn lines. They are in the
  /// order of their numbers.
  [[nodiscard]] std::vector<CutOffImp> cut_off_imps() const;

 private:
  /// An IMP's index. Unlike their numbers, these have no gaps.
  using Node = std::uint32_t;

  /// A line as seen from one of its nodes. A node's lines are its exits, which are numbered from 0
  /// in the order in which they were added.
  struct Edge {
    Node node;                ///< The node at the far end.
    std::uint32_t exit_back;  ///< The far node's exit that leads back.
  };
  struct Graph {
    std::vector<std::uint32_t> first_edges;  // By node, and then the end.
    std::vector<Edge> edges;
    std::vector<Way> ways;   // By edge.
    unsigned exit_bits = 0;  // Enough for any exit's number.
  };
  /// For one destination, each node's distance and the exit to take, in as few bytes as hold both.
  struct Table {
    std::vector<std::uint8_t> bytes;
    /// The bytes of one node's entry; 0 until the table is made.
    std::uint32_t width = 0;
    /// For a table of detours that is not made yet: how many steps of usual paths have been
    /// checked, to do without it.
    std::uint32_t steps_checked = 0;

    [[nodiscard]] std::uint64_t at(Node node) const noexcept;
  };

  Node add_node(std::uint16_t imp);
  [[nodiscard]] std::optional<Node> node_of(std::uint16_t imp) const noexcept;
  [[nodiscard]] Graph build_graph(bool with_withdrawn) const;
  [[nodiscard]] const Graph& working_graph() const;
  [[nodiscard]] Table search(const Graph& graph, Node goal) const;
  [[nodiscard]] const Table& usual_table(Node goal) const;
  [[nodiscard]] const Table& table_for(Node start, Node goal) const;
  [[nodiscard]] std::optional<std::size_t> first_edge(const Table& table, Node node) const noexcept;

  std::vector<Node> nodes_;          // By IMP number.
  std::vector<std::uint16_t> imps_;  // By node.
  std::vector<Node> starts_;         // By way.
  std::vector<bool> is_withdrawn_;   // By line.
  std::size_t withdrawn_count_ = 0;

  // Each is empty until it is needed. `whole_` and `usual_` have all lines, and `working_` and
  // `detours_` lack the withdrawn ones. The tables are indexed by the destination's node.
  mutable Graph whole_;
  mutable Graph working_;
  mutable std::vector<Table> usual_;
  mutable std::vector<Table> detours_;
};

}  // namespace imp::link
