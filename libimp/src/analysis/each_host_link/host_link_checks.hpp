// Finds the faults between a host and its IMP that need no other host link, and no NCP state.
#pragma once

#include <vector>

#include "imp/analysis/finding.hpp"

namespace imp::analysis::detail {

/// Checks each record as it comes: for damage, byte order, leader style and leader padding,
/// interface resets, restarts, and an end that never answers.
class HostLinkChecks {
 public:
  HostLinkChecks(const Hosts& hosts, Era era, Findings& findings)
      : hosts_(hosts), era_(era), findings_(findings) {}

  /// What the caller must act on: the record makes sense only with its bytes `swapped`, or it shows
  /// that its host has `restarted`.
  enum class Outcome { usual, swapped, restarted };

  /// `host` is `nobody` for a message on a modem line.
  Outcome check(HostId host, const Sighting& where, const Record& record, const Decoded& decoded);
  /// Takes a record that is a change of a ready line.
  void take_ready_change(HostId host, const Record& record);
  /// Reports each host link on which only one end ever spoke. `now` is the capture's end.
  void finish(const Sighting& now);

 private:
  /// What one host link's earlier records have shown.
  struct History {
    /// The leader style of the host's latest NOP or regular message.
    std::optional<LeaderFormat> format;
    /// The words that the host puts after a long leader.
    std::optional<unsigned> leader_padding;
    /// `leader_padding` is from a NOP, and not from where an NCP header was found.
    bool has_stated_padding = false;
    /// The host sent a NOP before any text.
    bool began_with_nop = false;
    /// There has been traffic that an interface reset could harm.
    bool has_carried_text = false;
    bool has_text_to_imp = false;
    /// The messages that should draw something from the other end; how many of them had text; and
    /// the first.
    std::uint64_t unanswered = 0;
    std::uint64_t unanswered_texts = 0;
    Sighting first_unanswered;
    /// The IMP has been heard from; or a record has no time, so that no silence can be judged.
    bool is_answered = false;
    /// A message of the host's, or the state of its ready line, has come.
    bool has_heard_host = false;
    /// There has been text since the host last started.
    bool is_in_use = false;
    /// The host's ready line has changed since the latest text.
    bool has_ready_changed = false;
    /// Since the latest text the IMP has reset the interface unprompted, so NOPs are the host's
    /// answer.
    bool is_answering_reset = false;
    /// The host's NOPs, and the IMP's interface resets, in quick succession since the latest text.
    unsigned nops = 0;
    unsigned resets = 0;
    Sighting last_nop;
    Sighting last_reset;
  };
  /// The record that is being checked, with its host link's history.
  struct Context {
    HostId host;
    History& history;
    const Sighting& where;
    const Record& record;
    const Decoded& decoded;
  };

  /// True if it reported swapped bytes.
  bool check_byte_order(const Context& context);
  void check_style(const Context& context);
  void check_padding(const Context& context);
  /// Checks a message that is not a regular one, such as a NOP or an interface reset.
  Outcome check_notice(const Context& context);
  void check_reset(const Context& context);
  History& history_of(HostId host);

  const Hosts& hosts_;
  Era era_;
  Findings& findings_;
  std::vector<History> histories_;
  /// A buffer for trying a record with its bytes swapped.
  Record swapped_;
};

}  // namespace imp::analysis::detail
