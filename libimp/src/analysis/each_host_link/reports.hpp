// What the IMPs' own reports say of the network.
#pragma once

#include "imp/analysis/analyzer.hpp"

namespace imp::analysis::detail {

class ReportChecks {
 public:
  ReportChecks(Summary& summary, Findings& findings) : summary_(summary), findings_(findings) {}

  void check(const Sighting& where, const Record& record, const Decoded& decoded);
  void finish(const Sighting& now);

 private:
  struct LatestReport {
    Sighting last;
    std::uint64_t period;
  };

  void check_status(std::uint16_t imp, const Sighting& where, const report::Status& status);
  void check_silence(std::uint16_t imp, const LatestReport& latest, const Sighting& now);

  Summary& summary_;
  Findings& findings_;
  /// Periods are counted by throughput reports, since an emulator's clock runs at any speed.
  std::uint64_t period_ = 0;
  std::map<std::uint16_t, LatestReport> latest_reports_;
};

}  // namespace imp::analysis::detail
