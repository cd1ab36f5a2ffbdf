// Paths of the fewest hops between IMPs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace imp::link {

/// Among equal paths, the order in which the lines were added decides. A destination's paths are
/// worked out when it is first asked for, so even the const calls are for one thread at a time.
class Routes {
 public:
  /// Line n is 2n in its own direction, and 2n + 1 back.
  using Way = std::uint32_t;

  /// An IMP, and a number that it shares with those that it reaches.
  struct CutOffImp {
    std::uint16_t imp;
    std::uint16_t group;

    friend bool operator==(const CutOffImp&, const CutOffImp&) = default;
  };

  void add_line(std::uint16_t from, std::uint16_t to);
  /// No path takes a line while it is withdrawn.
  void set_withdrawn(std::size_t line, bool is_withdrawn);

  /// The first step from one IMP toward another; nothing if no path joins them.
  [[nodiscard]] std::optional<Way> toward(std::uint16_t at, std::uint16_t destination) const;
  /// The path's first steps, as many as fit. Returns their number.
  std::size_t path(std::uint16_t at, std::uint16_t destination, std::span<Way> steps) const;
  /// The fewest lines between two IMPs, withdrawn or not. Many calls are quickest with one `to`.
  [[nodiscard]] std::optional<unsigned> hops(std::uint16_t from, std::uint16_t to) const;
  /// The IMPs that no path joins to the largest group, in the order of their numbers.
  [[nodiscard]] std::vector<CutOffImp> cut_off_imps() const;

 private:
  using Node = std::uint32_t;

  /// One of a node's lines is a turn, counted from 0 in the order in which they were added.
  struct Edge {
    Node node;
    std::uint32_t exit_back;
  };
  struct Graph {
    std::vector<std::uint32_t> first_edges;  // By node, and then the end.
    std::vector<Edge> edges;
    std::vector<Way> ways;  // By edge.
    unsigned exit_bits = 0;
  };
  /// For one destination, each node's distance and first turn, in as few bytes as hold both.
  struct Table {
    std::vector<std::uint8_t> bytes;
    std::uint32_t width = 0;
    /// For a detour that is not made yet: the steps that were checked to do without it.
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

  // Each is empty until it is needed. The tables are by destination.
  mutable Graph whole_;
  mutable Graph working_;
  mutable std::vector<Table> usual_;
  mutable std::vector<Table> detours_;
};

}  // namespace imp::link
