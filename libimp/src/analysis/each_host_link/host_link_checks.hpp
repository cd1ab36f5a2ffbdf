// The faults that show on one host link, record by record.
#pragma once

#include <vector>

#include "imp/analysis/finding.hpp"

namespace imp::analysis::detail {

class HostLinkChecks {
 public:
  HostLinkChecks(const Hosts& hosts, Era era, Findings& findings)
      : hosts_(hosts), era_(era), findings_(findings) {}

  enum class Outcome { usual, swapped, restarted };

  /// `host` is `nobody` for a message on a modem line.
  Outcome check(HostId host, const Sighting& where, const Record& record, const Decoded& decoded);
  void take_ready_change(HostId host, const Record& record);
  void finish(const Sighting& now);

 private:
  struct History {
    /// What the host's own messages show.
    std::optional<LeaderFormat> format;
    std::optional<unsigned> leader_padding;
    bool has_stated_padding = false;
    bool began_with_nop = false;
    bool has_carried_text = false;
    bool has_text_to_imp = false;
    /// What did not come from the IMP, and whether anything did.
    std::uint64_t unanswered = 0;
    std::uint64_t unanswered_texts = 0;
    Sighting first_unanswered;
    bool is_answered = false;
    bool has_heard_host = false;
    /// There has been text since the host last started. The rest is since the latest text.
    bool is_in_use = false;
    bool has_ready_changed = false;  // The host's ready line.
    bool is_answering_reset = false;
    unsigned nops = 0;
    unsigned resets = 0;
    Sighting last_nop;
    Sighting last_reset;
  };
  struct Context {
    HostId host;
    History& history;
    const Sighting& where;
    const Record& record;
    const Decoded& decoded;
  };

  bool check_byte_order(const Context& context);
  void check_style(const Context& context);
  void check_padding(const Context& context);
  Outcome check_notice(const Context& context);
  void check_reset(const Context& context);
  History& history_of(HostId host);

  const Hosts& hosts_;
  Era era_;
  Findings& findings_;
  std::vector<History> histories_;
  Record swapped_;
};

}  // namespace imp::analysis::detail
