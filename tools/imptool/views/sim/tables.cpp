#include "tables.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace imptool::sim {
namespace {

using Cells = std::vector<std::string>;

std::string time_cell(const imp::link::TimeSummary& times, imp::Time time) {
  return times.count == 0 ? "-" : fmt::format("{:.1f}", in_milliseconds(time));
}

Cells hops_row(const std::string& hops, const imp::link::Totals& totals) {
  const imp::link::TimeSummary& trip = totals.round_trip;
  return {hops,
          std::to_string(totals.sent),
          std::to_string(totals.failed),
          std::to_string(totals.dropped),
          time_cell(totals.wait, totals.wait.mean),
          time_cell(trip, trip.mean),
          time_cell(trip, trip.p50),
          time_cell(trip, trip.p95),
          time_cell(trip, trip.max)};
}

}  // namespace

Table hops_table(const imp::link::Results& results) {
  constexpr std::size_t most_rows = 25;
  Table table{.groups = {{"", {"hops", "sent", "failed", "dropped"}},
                         {"wait, ms", {"mean"}},
                         {"round trip, ms", {"mean", "p50", "p95", "max"}}}};
  const std::size_t step = (results.hops.size() + most_rows - 1) / most_rows;
  for (std::size_t i = 0; i < results.hops.size(); i += step) {
    table.rows.push_back(hops_row(std::to_string(results.hops[i].hops), results.hops[i].totals));
  }
  if (step > 1) {
    table.note = fmt::format("{} of {} distances are shown; --csv hops has them all.",
                             table.rows.size(), results.hops.size());
  }
  table.rows.push_back(hops_row("all", results.totals));
  return table;
}

Table word_size_table(const imp::link::Results& results) {
  Table table{.groups = {{"word", {"bits"}},
                         {"sent", {"text", "fill", "padding"}},
                         {"received", {"text", "fill", "padding"}},
                         {"round trip, ms", {"mean"}}}};
  for (const imp::link::WordSizeResult& size : results.word_sizes) {
    Cells& cells = table.rows.emplace_back(Cells{std::to_string(size.bits)});
    for (const auto& shares : {bit_shares(size.from), bit_shares(size.to)}) {
      for (std::size_t i = 0; i < 3; ++i) cells.push_back(shares ? percent((*shares)[i]) : "-");
    }
    cells.push_back(time_cell(size.from.round_trip, size.from.round_trip.mean));
  }
  return table;
}

Table line_table(const imp::link::Results& results, std::size_t most_rows) {
  Table table{
      .groups = {{"the busiest lines", {"from", "to", "utilisation", "packets", "longest queue"}}}};
  std::vector<imp::link::LineResult> lines = results.lines;
  std::ranges::stable_sort(lines, std::greater(), &imp::link::LineResult::utilisation);
  lines.resize(std::min(lines.size(), most_rows));
  for (const imp::link::LineResult& line : lines) {
    table.rows.push_back({std::to_string(line.from), std::to_string(line.to),
                          percent(line.utilisation), std::to_string(line.packets),
                          std::to_string(line.max_queue)});
  }
  return table;
}

Table outage_table(const Run& run) {
  constexpr std::size_t most_rows = 10;
  const std::vector<imp::link::Outage> outages = run.outages();
  Table table{.groups = {{"outages", {"of", "from, s", "until, s"}}}};
  for (const auto& outage : std::span(outages).first(std::min(outages.size(), most_rows))) {
    table.rows.push_back(
        {part_name(outage, run.scenario), fmt::format("{}", in_seconds(outage.start)),
         outage.end == imp::Time::max() ? "the end" : fmt::format("{}", in_seconds(outage.end))});
  }
  if (outages.size() > most_rows) {
    table.note = fmt::format("The first {} of {} outages are listed.", most_rows, outages.size());
  }
  return table;
}

std::string part_name(const imp::link::Outage& outage, const imp::link::Scenario& scenario) {
  using Part = imp::link::Outage::Part;
  if (outage.part == Part::line) return fmt::format("line {}-{}", outage.imp, outage.other_imp);
  if (outage.part == Part::imp) return fmt::format("IMP {}", outage.imp);
  const auto host = std::ranges::find(scenario.hosts, outage.host, &imp::link::HostSpec::address);
  return "host " + (host == scenario.hosts.end() ? to_string(outage.host) : host->name);
}

std::string percent(double share) { return fmt::format("{:.1f}%", share * 100); }

std::optional<std::array<double, 3>> bit_shares(const imp::link::Totals& totals) {
  const std::uint64_t all = totals.text_bits + totals.fill_bits + totals.padding_bits;
  if (all == 0) return std::nullopt;
  const auto share = [all](std::uint64_t bits) {
    return static_cast<double>(bits) / static_cast<double>(all);
  };
  return std::array{share(totals.text_bits), share(totals.fill_bits), share(totals.padding_bits)};
}

}  // namespace imptool::sim
