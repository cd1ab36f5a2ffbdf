// Finds paths by a breadth-first search from each destination, and keeps the results in tables.
#include "imp/link/routes.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace imp::link {
namespace {

constexpr std::uint32_t no_node = UINT32_MAX;

}  // namespace

Routes::Node Routes::add_node(std::uint16_t imp) {
  if (imp >= nodes_.size()) nodes_.resize(std::size_t{imp} + 1, no_node);
  if (nodes_[imp] == no_node) {
    nodes_[imp] = static_cast<Node>(imps_.size());
    imps_.push_back(imp);
  }
  return nodes_[imp];
}

std::optional<Routes::Node> Routes::node_of(std::uint16_t imp) const noexcept {
  if (imp >= nodes_.size() || nodes_[imp] == no_node) return std::nullopt;
  return nodes_[imp];
}

void Routes::add_line(std::uint16_t from, std::uint16_t to) {
  starts_.push_back(add_node(from));
  starts_.push_back(add_node(to));
  is_withdrawn_.push_back(false);
  whole_ = working_ = {};
  usual_.clear();
  detours_.clear();
}

void Routes::set_withdrawn(std::size_t line, bool is_withdrawn) {
  if (is_withdrawn_.at(line) == is_withdrawn) return;
  is_withdrawn_[line] = is_withdrawn;
  withdrawn_count_ = is_withdrawn ? withdrawn_count_ + 1 : withdrawn_count_ - 1;
  working_ = {};
  detours_.clear();
}

/// Lists each node's edges. An exit has the same number with the withdrawn lines as without them,
/// so that `whole_` can decode any table.
Routes::Graph Routes::build_graph(bool with_withdrawn) const {
  const auto is_kept = [&](Way way) { return with_withdrawn || !is_withdrawn_[way / 2]; };
  Graph graph;
  graph.first_edges.resize(imps_.size() + 1);
  std::vector<std::uint32_t> degrees(imps_.size());
  std::vector<std::uint32_t> exits(starts_.size());
  for (Way way = 0; way < starts_.size(); ++way) {
    exits[way] = degrees[starts_[way]]++;
    graph.exit_bits = std::max(graph.exit_bits, 32U - unsigned(std::countl_zero(exits[way])));
    if (is_kept(way)) ++graph.first_edges[starts_[way] + 1];
  }
  std::partial_sum(graph.first_edges.begin(), graph.first_edges.end(), graph.first_edges.begin());
  graph.edges.resize(graph.first_edges.back());
  graph.ways.resize(graph.first_edges.back());
  std::vector<std::uint32_t> next_edges = graph.first_edges;
  for (Way way = 0; way < starts_.size(); ++way) {
    if (!is_kept(way)) continue;
    const std::uint32_t edge = next_edges[starts_[way]]++;
    graph.edges[edge] = {starts_[way ^ 1], exits[way ^ 1]};
    graph.ways[edge] = way;
  }
  return graph;
}

const Routes::Graph& Routes::working_graph() const {
  if (working_.first_edges.empty()) working_ = build_graph(false);
  return working_;
}

/// Searches breadth first, outward from the destination. A node's entry has its exit in the low
/// `exit_bits`, and its distance above those. It is 0 for the destination, and for a node that does
/// not reach it.
Routes::Table Routes::search(const Graph& graph, Node goal) const {
  std::vector<std::uint16_t> is_new(imps_.size(), 1);
  std::vector<Edge> reached(imps_.size() + 1);
  std::vector<std::size_t> level_ends;
  is_new[goal] = 0;
  reached[0].node = goal;
  for (std::size_t next = 0, count = 1; next < count;) {
    level_ends.push_back(count);
    for (const std::size_t end = count; next < end; ++next) {
      const Node node = reached[next].node;
      // No branch asks whether a node is new, since the processor could not predict it.
      for (std::uint32_t i = graph.first_edges[node], last = graph.first_edges[node + 1]; i < last;
           ++i) {
        const Edge edge = graph.edges[i];
        reached[count] = edge;
        count += is_new[edge.node];
        is_new[edge.node] = 0;
      }
    }
  }

  std::uint32_t width = 1;
  while ((std::uint64_t{level_ends.size() - 1} << graph.exit_bits) >> (8 * width) != 0) ++width;
  Table table{std::vector<std::uint8_t>(imps_.size() * width), width};
  for (std::uint32_t byte = 0; byte < width; ++byte) {
    std::uint8_t* const bytes = table.bytes.data() + byte;
    for (std::size_t level = 1; level < level_ends.size(); ++level) {
      const std::uint64_t distance = std::uint64_t{level} << graph.exit_bits;
      const Edge* const end = reached.data() + level_ends[level];
      for (const Edge* edge = reached.data() + level_ends[level - 1]; edge != end; ++edge) {
        bytes[std::size_t{edge->node} * width] =
            static_cast<std::uint8_t>((distance | edge->exit_back) >> (8 * byte));
      }
    }
  }
  return table;
}

std::uint64_t Routes::Table::at(Node node) const noexcept {
  std::uint64_t entry = 0;
  for (std::size_t byte = width; byte-- != 0;) {
    entry = entry << 8 | bytes[std::size_t{node} * width + byte];
  }
  return entry;
}

const Routes::Table& Routes::usual_table(Node goal) const {
  if (usual_.empty()) {
    whole_ = build_graph(true);
    usual_.resize(imps_.size());
  }
  if (usual_[goal].width == 0) usual_[goal] = search(whole_, goal);
  return usual_[goal];
}

std::optional<std::size_t> Routes::first_edge(const Table& table, Node node) const noexcept {
  const std::uint64_t entry = table.at(node);
  if (entry == 0) return std::nullopt;
  const std::uint64_t exit_number = entry & ((std::uint64_t{1} << whole_.exit_bits) - 1);
  return whole_.first_edges[node] + static_cast<std::size_t>(exit_number);
}

/// The table to follow from `start` while some lines are withdrawn. If the usual path has all its
/// lines, a new search would find the same one. So a destination gets a table of detours only when
/// a path needs it, or when checking its paths has cost as much as a search.
const Routes::Table& Routes::table_for(Node start, Node goal) const {
  const Table& usual = usual_table(goal);
  if (withdrawn_count_ == 0) return usual;
  detours_.resize(imps_.size());
  Table& detour = detours_[goal];
  for (Node node = start; detour.width == 0;) {
    const auto edge = first_edge(usual, node);
    if (!edge) return usual;
    if (is_withdrawn_[whole_.ways[*edge] / 2] || ++detour.steps_checked > imps_.size()) {
      detour = search(working_graph(), goal);
    }
    node = whole_.edges[*edge].node;
  }
  return detour;
}

std::size_t Routes::path(std::uint16_t at, std::uint16_t destination, std::span<Way> steps) const {
  const auto start = node_of(at);
  const auto goal = node_of(destination);
  if (!start || !goal) return 0;
  const Table& table = table_for(*start, *goal);
  std::size_t count = 0;
  for (Node node = *start; count < steps.size() && node != *goal; ++count) {
    const auto edge = first_edge(table, node);
    if (!edge) break;
    steps[count] = whole_.ways[*edge];
    node = whole_.edges[*edge].node;
  }
  return count;
}

std::optional<Routes::Way> Routes::toward(std::uint16_t at, std::uint16_t destination) const {
  Way way = 0;
  return path(at, destination, {&way, 1}) != 0 ? std::optional(way) : std::nullopt;
}

std::optional<unsigned> Routes::hops(std::uint16_t from, std::uint16_t to) const {
  if (from == to) return 0;
  const auto start = node_of(from);
  const auto goal = node_of(to);
  if (!start || !goal) return std::nullopt;
  const std::uint64_t entry = usual_table(*goal).at(*start);
  if (entry == 0) return std::nullopt;
  return static_cast<unsigned>(entry >> whole_.exit_bits);
}

std::vector<Routes::CutOffImp> Routes::cut_off_imps() const {
  const Graph& graph = working_graph();
  std::vector<Node> groups(imps_.size(), no_node);  // Each is named for its first node.
  std::vector<Node> members;
  Node largest_group = 0;
  std::size_t most_members = 0;
  for (Node first = 0; first < imps_.size(); ++first) {
    if (groups[first] != no_node) continue;
    groups[first] = first;
    members.assign(1, first);
    for (std::size_t next = 0; next < members.size(); ++next) {
      const Node member = members[next];
      for (std::uint32_t i = graph.first_edges[member]; i < graph.first_edges[member + 1]; ++i) {
        const Node node = graph.edges[i].node;
        if (groups[node] != no_node) continue;
        groups[node] = first;
        members.push_back(node);
      }
    }
    if (members.size() > most_members) {
      most_members = members.size();
      largest_group = first;
    }
  }
  std::vector<CutOffImp> found;
  for (const Node node : nodes_) {
    if (node == no_node || groups[node] == largest_group) continue;
    found.push_back({imps_[node], imps_[groups[node]]});
  }
  return found;
}

}  // namespace imp::link
