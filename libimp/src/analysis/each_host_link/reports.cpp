// Compares each IMP's report with its last, and words the faults.
#include "reports.hpp"

#include <charconv>
#include <utility>

#include "host_links.hpp"
#include "wording.hpp"

namespace imp::analysis::detail {
namespace {

Topic about_imp(GradedKind graded, std::uint16_t imp, std::uint32_t detail = 0) {
  return about(graded, Hosts::by_address({report::statistics_host, imp}), nobody, detail);
}

}  // namespace

void ReportChecks::check(const Sighting& where, const Record& record, const Decoded& decoded) {
  const auto report = report::parse(record, decoded);
  if (!report) return;
  const std::uint16_t imp = decoded.leader->address.imp;
  if (!report->has_good_checksum.value_or(true)) {
    return add_finding(findings_, about_imp(Kind::bad_checksum, imp), where,
                       {"the words of IMP ", imp, "'s ", report->kind(), " report do not sum to 0"},
                       "something changed it on its way; trust none of its fields");
  }
  if (const auto* status = std::get_if<report::Status>(&report->content)) {
    check_status(imp, where, *status);
  }
  if (!std::holds_alternative<report::Throughput>(report->content)) return;
  LatestReport& latest =
      latest_reports_.try_emplace(imp, LatestReport{where, period_}).first->second;
  check_silence(imp, latest, where);
  latest = {where, std::max(latest.period + 1, period_)};
  period_ = latest.period;
  if (summary_.imps.contains(imp)) summary_.imps[imp].is_silent = false;
}

void ReportChecks::check_status(std::uint16_t imp, const Sighting& where,
                                const report::Status& status) {
  const report::Status before = std::exchange(summary_.imps[imp], {where, status}).status;
  for (std::uint32_t i = 0; i < report::line_count; ++i) {
    const report::LineStatus& line = status.lines[i];
    if (line.is_looped && !before.lines[i].is_looped) {
      add_finding(
          findings_, about_imp(Kind::line_looped, imp, i), where,
          {"IMP ", imp, " reports that its line ", i + 1, " is looped: it hears itself"},
          "see that the line's remote port is the neighbour's, and that no loopback is set");
    } else if (before.lines[i].is_up && !line.is_up) {
      add_finding(
          findings_, about_imp(Kind::line_down, imp, i), where,
          {"IMP ", imp, " reports that its line ", i + 1, ", to IMP ", before.lines[i].neighbour,
           ", has gone down"},
          "see that the neighbour runs, and that the line's ports are attached at both ends");
    }
  }
  if (status.trap[0] == 0) return;
  std::array<char, 8> octal{};
  std::to_chars(octal.data(), &octal.back(), status.trap[0], 8);
  add_finding(findings_, about_imp(Kind::imp_trap, imp, status.trap[0]), where,
              {"IMP ", imp, " reports a trap at 0", octal.data()},
              "the program notes something amiss there, and goes on; its listing tells what");
}

/// An IMP is silent once the others have reported for four periods without it. If it is the only
/// one that reports, there is nothing to count periods by, so four of a real IMP's periods are
/// used.
void ReportChecks::check_silence(std::uint16_t imp, const LatestReport& latest,
                                 const Sighting& now) {
  constexpr Time real_period = 52400ms;
  const bool is_overdue = now.time && has_passed(4 * real_period, latest.last, now);
  if (period_ - latest.period < 4 && (!is_overdue || latest_reports_.size() != 1)) return;
  if (summary_.imps.contains(imp)) summary_.imps[imp].is_silent = true;
  add_finding(findings_, about_imp(Kind::imp_silent, imp), latest.last,
              {"IMP ", imp, " sent no report after this one", lasting("for", latest.last, now),
               latest_reports_.size() == 1 ? "" : ", while others did"},
              "it is cut off, if a line to it is down; or else it has stopped");
}

void ReportChecks::finish(const Sighting& now) {
  for (const auto& [imp, latest] : latest_reports_) check_silence(imp, latest, now);
}

}  // namespace imp::analysis::detail
