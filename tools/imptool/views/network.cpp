// Shows which host is on each host link, and which IMPs, lines and hosts were last known to be up.
#include <fmt/format.h>

#include "analysis.hpp"

namespace imptool {
namespace {

using namespace imp::analysis;

std::vector<imp::HostAddress> hosts_up(std::uint16_t imp, const imp::report::Status& status) {
  std::vector<imp::HostAddress> up;
  for (std::uint8_t host = 0; host < imp::report::host_count; ++host) {
    if (status.hosts_up[host]) up.push_back({host, imp});
  }
  return up;
}

std::string describe_imp(std::uint16_t imp, const Summary::ImpState& state,
                         const Labeller& labeller) {
  Text out;
  out << "  IMP " << imp << (state.is_silent ? ", silent since message " : ", at message ")
      << state.when.number << ": ";
  bool has_line = false;
  for (std::size_t i = 0; i < imp::report::line_count; ++i) {
    const imp::report::LineStatus& line = state.status.lines[i];
    if (!line.is_up && !line.is_looped) continue;
    out << (std::exchange(has_line, true) ? ", " : "") << "line " << i + 1;
    out << (line.is_looped ? " looped" : fmt::format(" to IMP {}", line.neighbour));
  }
  out << (has_line ? "; " : "no line; ");
  const auto up = hosts_up(imp, state.status);
  out << (up.empty() ? "no host" : up.size() == 1 ? "host" : "hosts");
  for (const imp::HostAddress& host : up) {
    out << (&host == up.data() ? " " : ", ") << labeller.naming.spell(host);
  }
  return std::string(out.view());
}

}  // namespace

std::vector<std::string> last_known(const Summary& summary, const Labeller& labeller) {
  std::vector<std::string> lines;
  for (std::size_t i = 0; i < labeller.hosts.link_count(); ++i) {
    const auto host = static_cast<HostId>(i);
    if (!labeller.hosts.is_inferred(host)) continue;
    if (lines.empty()) lines = {"", "addresses inferred from like texts"};
    lines.push_back(fmt::format("  {} on {}", labeller.label(host), labeller.hosts.channel(host)));
  }
  if (!summary.imps.empty()) lines.insert(lines.end(), {"", "last known up, by the IMPs' reports"});
  for (const auto& [imp, state] : summary.imps) lines.push_back(describe_imp(imp, state, labeller));
  return lines;
}

void write_network_json(JsonObject& json, const Summary& summary, const Labeller& labeller) {
  if (summary.imps.empty()) return;
  json.objects("imps", summary.imps, [&labeller](JsonObject& entry, const auto& row) {
    const Summary::ImpState& state = row.second;
    entry("imp", row.first)("silent", state.is_silent)("message", state.when.number)(
        "time", labeller.time(state.when));
    entry.objects("lines", state.status.lines,
                  [](JsonObject& own, const imp::report::LineStatus& line) {
                    own("up", line.is_up)("looped", line.is_looped)("neighbour", line.neighbour);
                  });
    entry.objects("hosts_up", hosts_up(row.first, state.status),
                  [&labeller](JsonObject& own, imp::HostAddress host) {
                    own("address", to_string(host))("name", labeller.naming.name(host));
                  });
  });
}

}  // namespace imptool
