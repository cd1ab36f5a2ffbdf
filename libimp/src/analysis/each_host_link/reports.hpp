// Finds faults of the network in the reports that IMPs send about themselves.
#pragma once

#include "imp/analysis/analyzer.hpp"

namespace imp::analysis::detail {

/// Reports lines that go down or are looped, traps, bad checksums, and IMPs that stop reporting. It
/// also keeps `Summary::imps` up to date.
class ReportChecks {
 public:
  ReportChecks(Summary& summary, Findings& findings) : summary_(summary), findings_(findings) {}

  /// Does nothing unless the record is an IMP's report.
  void check(const Sighting& where, const Record& record, const Decoded& decoded);
  /// Reports the IMPs that had fallen silent by `now`, the capture's end.
  void finish(const Sighting& now);

 private:
  /// An IMP's latest throughput report, and the period in which it came.
  struct LatestReport {
    Sighting last;
    std::uint64_t period;
  };

  void check_status(std::uint16_t imp, const Sighting& where, const report::Status& status);
  void check_silence(std::uint16_t imp, const LatestReport& latest, const Sighting& now);

  Summary& summary_;
  Findings& findings_;
  /// The current reporting period. Periods are counted by throughput reports and not by time, since
  /// an emulator's clock runs at any speed.
  std::uint64_t period_ = 0;
  /// By the IMP's number.
  std::map<std::uint16_t, LatestReport> latest_reports_;
};

}  // namespace imp::analysis::detail
