// What `check` prints.
#include <fmt/format.h>

#include "analysis.hpp"
#include "cli/suggestions.hpp"
#include "json_writer.hpp"

namespace imptool {
namespace {

using namespace imp::analysis;
using imp::Severity;
using Milliseconds = std::chrono::duration<double, std::milli>;

std::array<std::string, 3> least_mean_most(const Summary::RfnmTimes& times) {
  const auto shown = [](Milliseconds time) { return fmt::format("{:.3f}", time.count()); };
  return {shown(times.least), shown(times.total / static_cast<double>(times.count)),
          shown(times.most)};
}

void draw_lengths(Text& out, const Summary& summary) {
  constexpr std::uint64_t widest = 40;
  const auto& counts = summary.lengths;
  const std::uint64_t most = std::ranges::max(counts);
  if (most == 0) return;
  std::size_t first = 0;
  std::size_t end = counts.size();
  while (counts[first] == 0) ++first;
  while (counts[end - 1] == 0) --end;
  out << "\nbits of text  messages\n";
  for (std::size_t i = first; i < end; ++i) {
    const std::string range =
        i == 0 ? "0"
               : fmt::format("{}-{}", Summary::length_limits[i - 1], Summary::length_limits[i] - 1);
    const std::string bar(static_cast<std::size_t>((counts[i] * widest + most - 1) / most), '#');
    out << fmt::format("{:>12}  {:8}{}{}\n", range, counts[i], bar.empty() ? "" : " ", bar);
  }
}

void list_rfnm_times(Text& out, const Summary& summary, const Labeller& labeller) {
  if (summary.rfnm_times.empty()) return;
  out << fmt::format("\n{:>4}{:>8}{:>11}{:>11}{:>11}  {}\n", "link", "RFNMs", "least ms", "mean ms",
                     "most ms", "sender");
  for (const auto& [key, times] : summary.rfnm_times) {
    const auto [least, mean, most] = least_mean_most(times);
    out << fmt::format("{:4}{:8}{:>11}{:>11}{:>11}  ", key.second, times.count, least, mean, most);
    const std::string& channel = labeller.hosts.channel(key.first);
    const std::string label = labeller.label(key.first);
    const auto address = labeller.hosts.address(key.first);
    const bool adds_channel = address && to_string(*address) != channel;
    escape(out, adds_channel ? fmt::format("{} [{}]", label, channel) : label, Medium::terminal);
    out << '\n';
  }
  if (summary.untimed != 0) out << counted(summary.untimed, "RFNM") << " on further links\n";
}

}  // namespace

void write_lines(Text& out, const Finding& finding, const Labeller& labeller) {
  out << name_of(finding.severity) << ": " << name_of(finding.kind);
  if (finding.first.number != 0) out << ": message " << finding.first.number;
  if (const auto time = labeller.time(finding.first)) out << " at " << *time;
  if (finding.count > 1) out << ", and " << finding.count - 1 << " more";
  for (std::size_t i = 1; i < finding.messages.size(); ++i) {
    out << (i == 1 ? ": " : ", ") << finding.messages[i];
  }
  if (finding.messages.size() > 1 && finding.count > finding.messages.size()) out << ", ...";
  escape(out << "\n  cause:  ", finding.advice.cause, Medium::terminal);
  out << "\n  remedy: " << with_flags(finding.advice.remedy, finding.advice.suggestions) << "\n\n";
}

void write_json(Text& out, const Finding& finding, const Labeller& labeller) {
  JsonObject json(out);
  json("kind", name_of(finding.kind))("severity", name_of(finding.severity));
  json("meaning", info_of(finding.kind).meaning);
  if (finding.first.number != 0) json("message", finding.first.number);
  json("time", labeller.time(finding.first))("cause", finding.advice.cause);
  json("remedy", with_flags(finding.advice.remedy, finding.advice.suggestions));
  json("count", finding.count)("messages", finding.messages);
  labeller.write(json, "from", finding.from);
  labeller.write(json, "to", finding.to);
  if (finding.link != Topic::no_link) json("link", finding.link);
}

void write_summary_lines(Text& out, const Summary& summary, const Findings& findings,
                         const Labeller& labeller) {
  out << counted(findings.total(Severity::error), "error") << ", "
      << counted(findings.total(Severity::warning), "warning") << ", "
      << counted(findings.total(Severity::note), "note") << '\n'
      << counted(summary.messages, "message") << " on "
      << counted(labeller.hosts.link_count(), "host link") << "; " << summary.passages
      << " with text, counted once; " << counted(summary.rfnms, "RFNM") << ", "
      << counted(summary.failures, "failure") << "; " << counted(summary.connections, "connection")
      << '\n';
  draw_lengths(out, summary);
  list_rfnm_times(out, summary, labeller);
  for (const std::string& line : last_known(summary, labeller)) {
    escape(out, line, Medium::terminal);
    out << '\n';
  }
}

void write_summary_json(Text& out, const Summary& summary, const Findings& findings,
                        const Labeller& labeller) {
  JsonObject json(out);
  json("errors", findings.total(Severity::error))("warnings", findings.total(Severity::warning));
  json("notes", findings.total(Severity::note))("messages", summary.messages)(
      "host_links", labeller.hosts.link_count());
  json("with_text", summary.passages)("rfnms", summary.rfnms)("failures", summary.failures);
  json("connections", summary.connections);
  std::size_t bin = 0;
  json.objects("lengths", summary.lengths, [&bin](JsonObject& entry, std::uint64_t count) {
    entry("under_bits", Summary::length_limits[bin++])("count", count);
  });
  json.objects("rfnm_times", summary.rfnm_times, [&labeller](JsonObject& entry, const auto& row) {
    const auto& [host, link] = row.first;
    entry("channel", labeller.hosts.channel(host));
    if (const auto address = labeller.hosts.address(host)) {
      entry("from", to_string(*address))("name", labeller.naming.name(*address));
    }
    entry("link", link)("count", row.second.count);
    const auto [least, mean, most] = least_mean_most(row.second);
    entry.name("least_ms") << least;
    entry.name("mean_ms") << mean;
    entry.name("most_ms") << most;
  });
  if (summary.untimed != 0) json("untimed_rfnms", summary.untimed);
  write_network_json(json, summary, labeller);
}

}  // namespace imptool
