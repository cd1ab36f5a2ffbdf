// A run's network as a graph, and where to draw it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "run.hpp"

namespace imptool::sim {

/// The IMPs of a run as nodes, and its lines as edges.
struct Graph {
  struct Node {
    std::uint16_t imp = 0;
    /// Where the IMP stood. Empty unless the graph `is_arpanet`.
    std::string_view site{};
    /// The first few hosts' names and word sizes, and then how many more there are.
    std::vector<std::string> hosts{};
    /// The IMP, or one of its hosts, had an outage.
    bool has_outage = false;
  };
  struct Edge {
    /// Indices into the nodes.
    std::size_t from = 0;
    std::size_t to = 0;
    imp::link::LineResult there{};
    imp::link::LineResult back{};
    bool has_outage = false;

    /// The utilisation of the busier direction.
    [[nodiscard]] double load() const noexcept {
      return std::max(there.utilisation, back.utilisation);
    }
  };

  explicit Graph(const Run& run);

  /// In the order of the IMPs' numbers.
  std::vector<Node> nodes;
  std::vector<Edge> edges;
  /// It has all the lines of a named network, and no IMP whose site is unknown.
  bool is_arpanet = false;
};

struct Point {
  double x = 0;
  double y = 0;
};

inline constexpr double drawing_width = 1000;

struct Drawing {
  /// The place of each node, in the order of `Graph::nodes`.
  std::vector<Point> places{};
  double height = 0;
  /// SVG that lies behind the network.
  std::string background{};
};

/// Places the nodes of any graph, so that distances in the picture follow those in hops as nearly
/// as they can. Nodes are then pushed `room` apart.
Drawing lay_out(const Graph& graph, double room);

/// Places the nodes of a graph that `is_arpanet` on a map of the United States.
Drawing lay_out_on_map(const Graph& graph);

}  // namespace imptool::sim
