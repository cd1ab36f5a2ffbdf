#include "page.hpp"

#include <algorithm>

#include "charts.hpp"
#include "io/escape.hpp"
#include "network.hpp"
#include "tables.hpp"
#include "text.hpp"

namespace imptool::sim {
namespace {

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<style>
body { max-width: 1200px; margin: 0 auto; padding: 8px 16px 32px; font: 15px/1.4 system-ui, sans-serif;
  color: #1c2128; background: #fff }
h1 { font-size: 22px; margin: 12px 0 6px; overflow-wrap: anywhere }
h2 { font-size: 18px; margin: 24px 0 8px; padding-top: 12px; border-top: 1px solid #d9dde3 }
h3 { font-size: 14px; margin: 0 }
p { margin: 4px 0 }
.totals { max-height: 12em; overflow: auto; overflow-wrap: anywhere }
.partial { padding: 8px 12px; font-weight: bold; color: #b3261e; background: #fdeceb }
section { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 500px), 1fr)); gap: 16px 32px }
figure { margin: 0 }
figure:has(.network) { grid-column: 1 / -1 }
figcaption, .note { font-size: 13px; color: #555e69 }
figcaption span { margin-right: 12px; white-space: nowrap }
i { display: inline-block; width: 18px; height: 10px; margin-right: 5px; background: currentColor }
.table { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 7px; text-align: right; vertical-align: bottom; white-space: nowrap }
th[colspan]:not([colspan="1"], :empty) { text-align: center; background: #f1f3f6; border-inline: 3px solid #fff }
td { border-top: 1px solid #e8ebef }

svg { display: block; width: 100%; max-width: 680px; font-size: 13px; text-anchor: middle; stroke-width: 1.5 }
svg.network { max-width: none }
text { fill: #555e69 }
rect { fill: currentColor; shape-rendering: crispEdges }
path { fill: none; stroke: currentColor }
.end { text-anchor: end }
.rule { color: #d9dde3; stroke-width: 1 }
.curve, .line { stroke-linecap: round; stroke-linejoin: round }
.mean { color: #1450b4 } .p50 { color: #2a9d74 } .p95 { color: #c77800 }
.delivered, .text { color: #6b9bd8 } .failed { color: #b3261e }
.dropped, .fill { color: #e6a532 } .padding { color: #6a3d9a }
.down, .outages { color: #f7b9b4 } .outages { fill-opacity: .45; stroke: #e58b84; stroke-width: 1 }
.outage { fill: #b3261e; text-anchor: start }

.land { fill: #f3f1ea; stroke: #ddd8c8; stroke-width: 1 }
.pointer { color: #b9b39f; stroke-width: .6 } .site { fill: #7d7764 }
.load0 { color: #a9bfd6 } .load1 { color: #6ba5d6 } .load2 { color: #3a80c4 }
.load3 { color: #27479e } .load4 { color: #3b0f5e }
.imp rect { fill: #fff; stroke: #555e69; stroke-width: 1; shape-rendering: auto }
.imp text { fill: #1c2128; font-size: 13px }
.imp circle { fill: #555e69 }
.out rect, .out circle { fill: #f7b9b4; stroke: #b3261e }
</style>
)";

void write_html_table(Text& out, const Table& table) {
  if (table.rows.empty()) return;
  out << R"(<div class="table"><table><tr>)";
  for (const auto& [title, headings] : table.groups) {
    out << "<th colspan=\"" << headings.size() << "\">" << title << "</th>";
  }
  out << "</tr><tr>";
  for (const Table::Group& group : table.groups) {
    for (const std::string_view heading : group.headings) out << "<th>" << heading << "</th>";
  }
  out << "</tr>\n";
  for (const auto& cells : table.rows) {
    out << "<tr>";
    for (const std::string& cell : cells) {
      escape(out << "<td>", cell, Medium::xml);
      out << "</td>";
    }
    out << "</tr>\n";
  }
  out << R"(</table><p class="note">)" << table.note << "</p></div>\n";
}

void write_html_totals(Text& out, const Run& run) {
  Text totals;
  write_totals(totals, run);
  out << R"(<div class="totals">)";
  for (std::string_view rest = totals.view(); !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    escape(out << (line == partial_notice ? R"(<p class="partial">)" : "<p>"), line, Medium::xml);
    out << "</p>\n";
    rest.remove_prefix(line.size() + 1);
  }
  out << "</div>\n";
}

}  // namespace

void write_page(Text& out, const Run& run, std::string_view network) {
  constexpr std::size_t busiest_lines = 5;
  Text title;
  escape(title << (network.empty() ? "Simulation" : "Simulation of "), network, Medium::xml);
  title << ", seed " << run.scenario.seed;
  out << page_head << "<title>" << title.view() << "</title>\n</head>\n<body>\n<h1>" << title.view()
      << "</h1>\n";
  write_html_totals(out, run);

  out << "<h2>The network</h2>\n<section>";
  write_network_figure(out, run);
  write_html_table(out, line_table(run.results, busiest_lines));
  write_html_table(out, outage_table(run));
  if (run.has_messages()) {
    out << "</section>\n<h2>Traffic over time</h2>\n<section>";
    write_time_charts(out, run);
    out << "</section>\n<h2>Round trips by hops</h2>\n<section>";
    write_hops_chart(out, run.results);
    write_html_table(out, hops_table(run.results));
    out << "</section>\n<h2>Text, fill and padding by word size</h2>\n<section>";
    write_word_size_chart(out, run.results);
    write_html_table(out, word_size_table(run.results));
  }
  out << "</section>\n</body>\n</html>\n";
}

}  // namespace imptool::sim
