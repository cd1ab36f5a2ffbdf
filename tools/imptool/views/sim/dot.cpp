// Writes a simulated network and its load in Graphviz's language.
#include <fmt/format.h>

#include "graph.hpp"
#include "io/escape.hpp"
#include "network.hpp"
#include "tables.hpp"

namespace imptool::sim {

void write_dot(Text& out, const Run& run) {
  constexpr std::string_view outage_style = R"(, color="#b3261e", style=dashed)";
  const Graph graph(run);
  out << "graph network {\n  overlap=scale;\n  node [shape=box];\n";
  if (run.is_partial) out << "  label=\"" << partial_notice << "\";\n";
  for (const Graph::Node& node : graph.nodes) {
    out << "  " << node.imp << " [label=\"IMP " << node.imp << (node.site.empty() ? "" : ", ")
        << node.site;
    for (const std::string& host : node.hosts) escape(out << "\\n", host, Medium::dot);
    out << '"' << (node.has_outage ? outage_style : "") << "];\n";
  }
  for (const Graph::Edge& edge : graph.edges) {
    out << fmt::format("  {} -- {} [label=\"{}\", penwidth={:.2f}{}];\n", edge.there.from,
                       edge.there.to, percent(edge.load()), 1 + 9 * edge.load(),
                       edge.has_outage ? outage_style : "");
  }
  out << "}\n";
}

}  // namespace imptool::sim
