#include "network.hpp"

#include <fmt/format.h>

#include <cmath>

#include "charts.hpp"
#include "graph.hpp"
#include "io/escape.hpp"
#include "tables.hpp"

namespace imptool::sim {
namespace {

/// With more IMPs than this, each is a dot without its number.
constexpr std::size_t most_labels = 120;
/// How many levels of load the lines are drawn in. The page's style has a colour for each.
constexpr std::size_t load_levels = 5;

void draw_edge(Text& out, const Graph::Edge& edge, const Drawing& drawing, std::size_t level,
               double width) {
  const Point from = drawing.places[edge.from];
  const Point to = drawing.places[edge.to];
  const std::string path = fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", from.x, from.y, to.x, to.y);
  if (edge.has_outage) {
    out << fmt::format(R"(<path class="down" stroke-width="{:.1f}" d="{}"/>)", width + 8, path);
  }
  out << fmt::format(R"(<path class="line load{}" stroke-width="{:.1f}" d="{}"><title>)", level,
                     width, path);
  for (const imp::link::LineResult& way : {edge.there, edge.back}) {
    out << fmt::format("{} to {}: {}, {} packets\n", way.from, way.to, percent(way.utilisation),
                       way.packets);
  }
  out << "</title></path>\n";
}

void draw_node(Text& out, const Graph::Node& node, Point place, bool has_label) {
  const std::string label =
      fmt::format("{}{}{}", node.imp, node.site.empty() ? "" : " ", node.site);
  out << fmt::format(R"svg(<g class="imp{}" transform="translate({:.1f} {:.1f})"><title>IMP {})svg",
                     node.has_outage ? " out" : "", place.x, place.y, label);
  for (const std::string& host : node.hosts) escape(out << '\n', host, Medium::xml);
  out << "</title>";
  if (has_label) {
    const std::size_t half_width = std::max<std::size_t>(11, label.size() * 4 + 6);
    out << fmt::format(
        R"(<rect x="-{}" y="-11" width="{}" height="22" rx="11"/><text y="5">{}</text>)",
        half_width, 2 * half_width, label);
  } else {
    out << (node.has_outage ? R"(<circle r="6"/>)" : R"(<circle r="1.5"/>)");
  }
  out << "</g>\n";
}

std::string_view explanation(const Graph& graph) {
  if (graph.edges.empty()) return "There are no lines: every IMP is one hop from every other.";
  if (graph.is_arpanet) {
    return "A line shows the utilisation of its busier direction. Crowded sites are drawn apart, "
           "each with a thin pointer to where it stood.";
  }
  return "A line shows the utilisation of its busier direction. IMPs that are few hops apart are "
         "drawn near each other.";
}

}  // namespace

void write_network_figure(Text& out, const Run& run) {
  Graph graph(run);
  const bool has_labels = graph.nodes.size() <= most_labels;
  const Drawing drawing =
      graph.is_arpanet ? lay_out_on_map(graph) : lay_out(graph, has_labels ? 42 : 0);
  // The busiest lie on top.
  std::ranges::stable_sort(graph.edges, std::less(), &Graph::Edge::load);
  const double least_load = graph.edges.empty() ? 0 : graph.edges.front().load();
  const double most_load = graph.edges.empty() ? 0 : graph.edges.back().load();
  // Routing messages load even an idle line, so the scale does not start at 0.
  const double level_size =
      round_step(std::max((most_load - least_load) / (load_levels - 1), 0.001));
  const double base = std::floor(least_load / level_size) * level_size;
  const auto level_of = [=](double load) {
    return static_cast<std::size_t>(std::clamp((load - base) / level_size, 0.0, load_levels - 1.0));
  };

  out << fmt::format(
             R"(<figure><svg class="network" viewBox="0 0 {} {:.0f}" role="img" aria-label="The network">)",
             drawing_width, drawing.height)
      << drawing.background;
  for (const Graph::Edge& edge : graph.edges) {
    const std::size_t level = level_of(edge.load());
    draw_edge(out, edge, drawing, level,
              (has_labels ? 2 : 0.6) + static_cast<double>(level) * (has_labels ? 1.3 : 0.7));
  }
  for (std::size_t i = 0; i < graph.nodes.size(); ++i) {
    draw_node(out, graph.nodes[i], drawing.places[i], has_labels);
  }
  out << "</svg><figcaption>";
  for (std::size_t level = 0; !graph.edges.empty() && level <= level_of(most_load); ++level) {
    const double low = 100 * (base + level_size * static_cast<double>(level));
    write_key(out, fmt::format("load{}", level),
              fmt::format("{:g} to {:g}%", low, low + 100 * level_size));
  }
  if (!run.outages().empty()) write_key(out, "down", "had an outage");
  out << "<p>" << explanation(graph)
      << " Point at a line or an IMP for more.</p></figcaption></figure>\n";
}

}  // namespace imptool::sim
