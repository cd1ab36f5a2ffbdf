// The faults that show in a message's fate.
#pragma once

#include <set>

#include "each_host_link/host_links.hpp"
#include "imp/analysis/finding.hpp"

namespace imp::analysis::detail {

class PassageChecks {
 public:
  PassageChecks(const Hosts& hosts, Era era, Findings& findings)
      : hosts_(hosts), era_(era), findings_(findings) {}

  void check(const Passage& passage, HostLinks& host_links);
  void check(const StrayReply& stray);
  void finish();

 private:
  /// A host's RSTs, or its ECOs, to one address after another.
  struct Sweep {
    Sighting last{};
    std::set<HostId> addresses{};
    std::vector<Passage> undelivered{};
    std::uint64_t dead = 0;
  };

  /// True if it has been kept, until it is clear whether its sender is trying every address.
  bool add_to_sweep(const Passage& passage);
  void settle(Sweep& sweep, ncp::Opcode op);
  void check_failure(const Passage& passage);
  void check_silence(const Passage& passage, const HostLink& host_link);
  void check_delivery(const Passage& passage);

  const Hosts& hosts_;
  Era era_;
  Findings& findings_;
  std::map<std::pair<HostId, ncp::Opcode>, Sweep> sweeps_;
};

}  // namespace imp::analysis::detail
