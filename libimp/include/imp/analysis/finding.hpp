/// @file
/// Findings: what went wrong in a capture, why, and what to do about it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "imp/analysis/passage.hpp"
#include "imp/codec/error.hpp"

namespace imp::analysis {

/// The kinds of finding. docs/analysis.md gives the exact conditions of each.
enum class Kind : std::uint8_t {
  no_reply,              ///< A message got no RFNM or other reply from the IMP.
  error_reply,           ///< The IMP or a host said that a message failed.
  surplus_reply,         ///< An RFNM came that no message awaited.
  never_arrived,         ///< A message is on its sender's host link, and not on its receiver's.
  never_sent,            ///< A message is on its receiver's host link, and not on its sender's.
  altered,               ///< A message arrived with another text than was sent.
  wrong_leader_style,    ///< A host and its IMP differ on short or long leaders.
  wrong_leader_padding,  ///< A text starts after another number of words than expected.
  swapped_bytes,         ///< A message makes sense only with each word's bytes swapped.
  no_leader,             ///< A message is too short for a leader.
  damaged,               ///< A part of a message is missing.
  bad_checksum,          ///< A report, or a packet on a modem line, has a bad checksum.
  interface_reset,       ///< The IMP reset a host link that was in use.
  going_down,            ///< A host or an IMP said that it is going down.
  unknown_direction,     ///< Nothing shows which end of a host link is the IMP.
  short_of_count,        ///< A message has less data than its NCP header counts.
  no_header,             ///< A text with no NCP header is on a link that NCP is using.
  bad_command,           ///< A control message breaks NCP's rules.
  ncp_error,             ///< A host sent an ERR.
  wrong_byte_size,       ///< Data has another byte size than its connection.
  beyond_allocation,     ///< A host sent more than the receiver allowed.
  no_connection,         ///< Data or a command is for a connection that is not open.
  link_in_use,           ///< A host asked for a link that another connection still has.
  waits_for_all,         ///< A connection's sender has long had no allocation.
  unanswered_request,    ///< A command got no answer, or a late one.
  refused_request,       ///< A request for a connection was refused.
  start_missed,          ///< A connection began before the capture.
  limit,                 ///< Something was followed no further, at one of the limits.
  host_restarted,        ///< A host that was in use started again.
  reset_loop,            ///< Resets come again and again, and nothing gets done.
  reset_broadcast,       ///< A host sent RST to many addresses, some of them dead.
  no_imp,                ///< A host sends, and its IMP is not there.
  silent_link,           ///< One end of a host link sends, and the other says nothing.
  not_simh,              ///< An end of a host link sends what is not SIMH's format.
  line_down,             ///< A line between IMPs went down.
  line_looped,           ///< An IMP hears itself on a line.
  imp_silent,            ///< An IMP stopped sending its reports.
  imp_trap,              ///< An IMP's program reported something amiss.
  socket_in_use,         ///< Two open connections share a socket.
  repeated_request,      ///< A request for a connection was sent twice.
  allocation_overflow,   ///< An ALL takes an allocation past what its counters hold.
  wrong_answer,          ///< An answer does not fit what was asked.
  address_withdrawn,     ///< An address that was inferred proved not to fit.
  capture_edge,          ///< The capture began or ended within a message.
  survey,                ///< A host sent ECO to many addresses, some of them dead.
  last_bits_in_doubt,    ///< The KA10 emulator may have dropped the last 4 bits of a text.
};

/// How many kinds there are. Their values run from 0 to one less than this.
inline constexpr std::size_t kind_count = static_cast<std::size_t>(Kind::last_bits_in_doubt) + 1;

/// What is fixed about a kind of finding. The strings last as long as the program.
struct KindInfo {
  /// The kind's name as it is spelled in the code, such as "no_reply".
  std::string_view name;
  /// The kind's usual severity. A finding has a lower one where the evidence is thin, or the harm
  /// small.
  Severity severity;
  /// What the kind means, as one clause.
  std::string_view meaning;
};

/// Looks up a kind's name, usual severity and meaning.
const KindInfo& info_of(Kind kind) noexcept;

/// The kind's name as it is spelled in the code, such as "no_reply".
std::string_view name_of(Kind kind) noexcept;
/// The severity's name: "note", "warning" or "error".
std::string_view name_of(Severity severity) noexcept;

/// The most groups that are kept apart. After that, findings with new topics make one further group
/// for each kind and severity.
inline constexpr std::size_t max_finding_groups = 1000;
/// The most message numbers that `Finding::messages` has.
inline constexpr std::size_t max_listed_messages = 10;

/// What a finding is about. Findings whose topics are equal, apart from `link`, make one group.
struct Topic {
  /// The value of `link` for a finding that concerns no one link.
  static constexpr std::uint16_t no_link = 256;

  /// What went wrong.
  Kind kind;
  /// How much it matters.
  Severity severity;
  /// The sender of the message that it is about, or the one host that it is about; or `nobody`.
  HostId from = nobody;
  /// The receiver of the message that it is about; or `nobody`.
  HostId to = nobody;
  /// Any number that keeps unlike findings of one kind apart, such as an opcode.
  std::uint32_t detail = 0;
  /// The link, as in a leader, that it is about. It serves `Findings::keep_only`.
  std::uint16_t link = no_link;
  /// Findings that differ only in their hosts join its group too, as those for dead hosts do.
  bool spans_hosts = false;

  /// Compares topics field by field.
  friend auto operator<=>(const Topic&, const Topic&) = default;
};

/// The words of a finding.
struct Advice {
  /// What the capture shows. It may hold a channel's name, which comes from the capture, so escape
  /// it before it goes to a terminal.
  std::string cause;
  /// What to try. The text that it views must outlive the `Findings`, as a literal does.
  std::string_view remedy;
  /// Settings of the library that go with the remedy.
  Suggestions suggestions{};
};

/// A group of like findings, described by the first of them.
struct Finding {
  /// What went wrong.
  Kind kind;
  /// How much it matters.
  Severity severity;
  /// The message of the first finding. Its number is 0 where no message is at fault.
  Sighting first;
  /// The cause and the remedy of the first finding.
  Advice advice;
  /// How many findings the group has.
  std::uint64_t count = 0;
  /// The numbers of the first messages at fault, up to `max_listed_messages`.
  std::vector<std::uint64_t> messages{};
  /// The sender of the first message at fault, or the one host concerned; or `nobody`.
  HostId from = nobody;
  /// The receiver of the first message at fault; or `nobody`.
  HostId to = nobody;
  /// The link, as in a leader, of the first finding; or `Topic::no_link`.
  std::uint16_t link = Topic::no_link;
};

/// Collects findings into groups, so that a fault that happens a thousand times is told once.
///
/// ```cpp
/// imp::analysis::Findings& findings = analyzer.findings();
/// findings.keep_only([](const imp::analysis::Topic& topic) { return topic.link == 2; });
/// for (const imp::analysis::Finding& finding : findings.sorted()) {
///   std::cout << name_of(finding.kind) << " x " << finding.count << ": "
///             << finding.advice.cause << '\n';
/// }
/// ```
class Findings {
 public:
  /// Starts empty, with no `Hosts`, so `sorted` gives each cause as it was added.
  Findings() = default;
  /// Starts empty. `sorted` names each host by what `hosts` knows by then, so that must outlive it.
  explicit Findings(const Hosts& hosts) noexcept : hosts_(&hosts) {}

  /// Counts one finding, at the message `where`. `advise` takes no argument and returns the
  /// `Advice`; it is called only for the first finding with this topic.
  template <class Advise>
  void add(const Topic& topic, const Sighting& where, Advise advise) {
    if (Finding* finding = count(topic, where)) finding->advice = advise();
  }

  /// Drops the findings so far whose topics are not wanted.
  void keep_only(const std::function<bool(const Topic&)>& is_wanted);

  /// The groups: errors, then warnings, then notes, each in the order of their first messages.
  [[nodiscard]] std::vector<Finding> sorted() const;
  /// How many findings have this severity, counting every one of each group.
  [[nodiscard]] std::uint64_t total(Severity severity) const noexcept;

 private:
  /// Counts one finding. Returns its group if that is new, and otherwise null.
  Finding* count(Topic topic, const Sighting& where);

  const Hosts* hosts_ = nullptr;
  std::map<Topic, Finding> groups_;
};

}  // namespace imp::analysis
