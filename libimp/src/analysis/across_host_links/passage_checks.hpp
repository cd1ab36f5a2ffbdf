// Finds the faults in what became of a message: its reply, its delivery and its length.
#pragma once

#include <set>

#include "each_host_link/host_links.hpp"
#include "imp/analysis/finding.hpp"

namespace imp::analysis::detail {

/// Checks each message once, after all its records have been joined.
class PassageChecks {
 public:
  PassageChecks(const Hosts& hosts, Era era, Findings& findings)
      : hosts_(hosts), era_(era), findings_(findings) {}

  void check(const Passage& passage, HostLinks& host_links);
  /// Checks a reply that answers no message in the capture.
  void check(const StrayReply& stray);
  /// Reports the sweeps that are still under way.
  void finish();

 private:
  /// A host's RSTs, or its ECOs, to one address after another. Some hosts try every address, and
  /// most are dead. That deserves one note, and not an error for each address.
  struct Sweep {
    Sighting last{};
    /// The first few receivers: enough to tell a sweep.
    std::set<HostId> addresses{};
    /// The messages to dead hosts, which are errors if this proves to be no sweep.
    std::vector<Passage> undelivered{};
    std::uint64_t dead = 0;
  };

  /// Counts an RST or an ECO. True if it went to a dead host, so that `settle` will report it.
  bool add_to_sweep(const Passage& passage);
  /// Reports the sweep, or else each of its failures, and empties it.
  void settle(Sweep& sweep, ncp::Opcode op);
  /// Reports a reply that is not an RFNM.
  void check_failure(const Passage& passage);
  /// Reports a message with no reply. `host_link` is its sender's.
  void check_silence(const Passage& passage, const HostLink& host_link);
  /// Reports a message on which its sender's and its receiver's host links disagree.
  void check_delivery(const Passage& passage);

  const Hosts& hosts_;
  Era era_;
  Findings& findings_;
  std::map<std::pair<HostId, ncp::Opcode>, Sweep> sweeps_;
};

}  // namespace imp::analysis::detail
