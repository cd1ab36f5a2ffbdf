#include "graph.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "imp/link/arpanet.hpp"

namespace imptool::sim {
namespace {

using imp::link::HostSpec;
using imp::link::Line;

/// Whether `lines` include all those of the named ARPANET. The delays must match too, so that a
/// file's own few lines do not pass for those of 1969.
bool has_lines_of(std::string_view name, const std::vector<Line>& lines) {
  return std::ranges::all_of(imp::link::arpanet_lines(name), [&](const Line& real) {
    return std::ranges::any_of(lines, [&](const Line& line) {
      return line.from == real.from && line.to == real.to && line.delay == real.delay;
    });
  });
}

/// The name, cut between UTF-8 characters if it is long, since Graphviz refuses a very long label.
std::string shortened(const std::string& name) {
  std::size_t length = 100;
  if (name.size() <= length) return name;
  while (length > 0 && (name[length] & 0xc0) == 0x80) --length;
  return name.substr(0, length) + "...";
}

std::vector<std::string> host_labels(const std::vector<const HostSpec*>& hosts) {
  constexpr std::size_t most_hosts = 4;
  std::vector<std::string> labels;
  for (const HostSpec* host : std::span(hosts).first(std::min(hosts.size(), most_hosts))) {
    labels.push_back(fmt::format("{} ({}-bit)", shortened(host->name), host->word_size.bits()));
  }
  if (hosts.size() > most_hosts) {
    labels.push_back(fmt::format("and {} more", hosts.size() - most_hosts));
  }
  return labels;
}

}  // namespace

Graph::Graph(const Run& run) {
  const imp::link::Scenario& scenario = run.scenario;
  const std::vector<Line>& lines = scenario.network.lines;
  std::map<std::uint16_t, std::vector<const HostSpec*>> hosts_by_imp;
  for (const HostSpec& host : scenario.hosts) hosts_by_imp[host.address.imp].push_back(&host);
  for (const std::uint16_t imp : scenario.imps) hosts_by_imp.try_emplace(imp);
  for (const Line& line : lines) {
    hosts_by_imp.try_emplace(line.from);
    hosts_by_imp.try_emplace(line.to);
  }
  is_arpanet = (has_lines_of("1969", lines) || has_lines_of("1973", lines)) &&
               std::ranges::all_of(hosts_by_imp, [](const auto& entry) {
                 return imp::link::arpanet_site(entry.first).has_value();
               });

  std::set<std::uint16_t> imps_down;
  std::set<std::pair<std::uint16_t, std::uint16_t>> lines_down;
  for (const imp::link::Outage& outage : run.outages()) {
    using Part = imp::link::Outage::Part;
    if (outage.part == Part::line) {
      lines_down.insert(std::minmax(outage.imp, outage.other_imp));
    } else {
      imps_down.insert(outage.part == Part::imp ? outage.imp : outage.host.imp);
    }
  }

  std::map<std::uint16_t, std::size_t> indices;
  for (const auto& [imp, hosts] : hosts_by_imp) {
    indices[imp] = nodes.size();
    nodes.push_back({imp, is_arpanet ? imp::link::arpanet_site(imp)->name : "", host_labels(hosts),
                     imps_down.contains(imp)});
  }
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const Line& line = lines[i];
    edges.push_back({indices[line.from], indices[line.to], run.results.lines.at(2 * i),
                     run.results.lines.at(2 * i + 1),
                     lines_down.contains(std::minmax(line.from, line.to))});
  }
}

}  // namespace imptool::sim
