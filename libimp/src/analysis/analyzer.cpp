// Wires the three stages and the checks together. docs/inside-analysis.md draws how they fit.
#include "imp/analysis/analyzer.hpp"

#include <algorithm>

#include "across_host_links/passage_checks.hpp"
#include "across_host_links/window.hpp"
#include "each_host_link/host_link_checks.hpp"
#include "each_host_link/reader_faults.hpp"
#include "each_host_link/reports.hpp"
#include "each_host_link/tracker.hpp"
#include "imp/message/doubt.hpp"

namespace imp::analysis {
namespace {

/// Adds a message to the summary's counts and times.
void count(const Passage& passage, Summary& summary) {
  ++summary.passages;
  const auto& limits = Summary::length_limits;
  ++summary.lengths[std::upper_bound(limits.begin(), limits.end() - 1, passage.text.bit_count()) -
                    limits.begin()];
  if (!passage.reply) return;
  ++(passage.has_failed() ? summary.failures : summary.rfnms);
  const auto time = time_between(*passage.sent, *passage.replied);
  if (passage.has_failed() || !time) return;
  const std::pair key(passage.from, passage.leader.link);
  if (summary.rfnm_times.size() == max_timed_links && !summary.rfnm_times.contains(key)) {
    ++summary.untimed;
    return;
  }
  Summary::RfnmTimes& times = summary.rfnm_times[key];
  ++times.count;
  times.least = std::min(times.least, *time);
  times.most = std::max(times.most, *time);
  times.total += *time;
}

}  // namespace

/// All the parts of the analysis. A record goes through the checks that need nothing else, and then
/// into the window, which calls `take` for each message and `track` for each record that it
/// releases.
struct Analyzer::State {
  State(Observer own_observer, Era own_era) : observer(std::move(own_observer)), era(own_era) {}

  void add_message(HostId host, const Sighting& now, const Record& record, const Decoded& decoded) {
    using Outcome = detail::HostLinkChecks::Outcome;
    const Outcome outcome = host_link_checks.check(host, now, record, decoded);
    if (record.damage == Damage::none) report_checks.check(now, record, decoded);
    // What a host sent with its bytes swapped still drew a reply from the IMP, so it must be
    // followed. Swapped words from anywhere else would only mislead.
    if (outcome == Outcome::swapped && record.direction != Direction::to_imp) return;
    window.add(host, now, record, decoded);
    if (outcome == Outcome::restarted) window.host_links().add_restart(host, now);
  }

  /// Takes a message that the capture's start or end cuts. It gets a note, and is otherwise left
  /// out.
  void add_edge(HostId host, const Sighting& now, const Record& record, const Decoded& decoded) {
    if (record.damage == Damage::cut_short && host != nobody) {
      unfinished[{host, record.direction}] = {now, record, decoded.leader_padding};
      return;
    }
    report_edge(now, record);
    // What looks like a reply counts as one, if a message awaits it.
    if (record.damage == Damage::none && record.direction == Direction::to_host && decoded.leader &&
        decoded.leader->is_reply(era)) {
      window.add(host, now, record, decoded);
    }
  }

  void report_edge(const Sighting& where, const Record& record) {
    detail::add_finding(findings,
                        detail::about(Kind::capture_edge, nobody, nobody,
                                      static_cast<std::uint32_t>(record.damage)),
                        where,
                        {"this message on ", excerpt(record.channel), " ", describe_edge(record),
                         ", so it is not checked, and is in no connection's data"},
                        "none, unless it matters: then start the capture earlier, or end it later");
  }

  /// If a further file goes on with the host link, a message that seemed cut by the capture's end
  /// was not. It is then taken as an ordinary damaged message.
  void resume_unfinished(HostId host, Direction direction) {
    auto entry = unfinished.extract({host, direction});
    if (entry.empty()) return;
    auto& [where, record, leader_padding] = entry.mapped();
    record.is_at_edge = false;
    add_message(host, where, record,
                decode(record, {.era = era, .leader_padding = leader_padding}));
  }

  void take(const Passage& passage) {
    count(passage, summary);
    passage_checks.check(passage, window.host_links());
    if (observer.on_passage) observer.on_passage(passage);
  }

  void track(const detail::HeldRecord& record) {
    tracker.add(record);
    summary.connections = ledger.count();
  }

  void withdraw(HostId host, HostAddress address, const Sighting& contradiction) {
    detail::add_finding(
        findings, detail::about(Kind::address_withdrawn, host), contradiction,
        {"the host on ", excerpt(hosts.channel(host)), " was taken for ", to_string(address),
         ", until this message and the next did not fit; connections may be listed twice"},
        {"if that is its address, state it, and the messages that went astray will be found", "",
         Setting::address});
  }

  Observer observer;
  Era era;
  Hosts hosts;
  Findings findings{hosts};
  Summary summary;
  /// The latest message's number, and the latest time.
  Sighting last;
  /// A message that was cut short at what may be the capture's end.
  struct Unfinished {
    Sighting where;
    Record record;
    unsigned leader_padding = 0;
  };
  std::map<std::pair<HostId, Direction>, Unfinished> unfinished;
  detail::HostLinkChecks host_link_checks{hosts, era, findings};
  detail::PassageChecks passage_checks{hosts, era, findings};
  detail::ReportChecks report_checks{summary, findings};
  detail::Ledger ledger{hosts, era, findings, observer};
  detail::Tracker tracker{ledger, findings};
  detail::Window window{hosts,
                        era,
                        {{[this](const Passage& passage) { take(passage); },
                          [this](const StrayReply& reply) { passage_checks.check(reply); }},
                         [this](const detail::HeldRecord& record) { track(record); },
                         [this](auto... arguments) { withdraw(arguments...); }}};
};

Analyzer::Analyzer(Observer observer, Era era)
    : state_(std::make_unique<State>(std::move(observer), era)) {}
Analyzer::Analyzer(Analyzer&& other) noexcept = default;
Analyzer& Analyzer::operator=(Analyzer&& other) noexcept = default;
Analyzer::~Analyzer() = default;

void Analyzer::add(std::uint64_t number, const Record& record, const Decoded& decoded) {
  State& state = *state_;
  if (record.time) state.last.time = record.time;
  if (!record.is_message()) {
    if (const auto host = state.hosts.find(record.channel)) {
      state.host_link_checks.take_ready_change(*host, record);
    }
    return;
  }
  state.last.number = number;
  ++state.summary.messages;
  const Sighting now{number, record.time};
  const HostId host = record.line ? nobody : state.hosts.on_link(record.channel);
  if (!state.unfinished.empty()) state.resume_unfinished(host, record.direction);
  if (record.is_at_edge) return state.add_edge(host, now, record, decoded);
  state.add_message(host, now, record, decoded);
}

void Analyzer::add(const Diagnostic& diagnostic) {
  if (diagnostic.code == Errc::damaged) return add_gap(diagnostic.channel);
  detail::check_diagnostic(diagnostic, state_->last.number, state_->hosts, state_->findings);
}

void Analyzer::add_gap(const std::string& channel) {
  const auto host = state_->hosts.find(channel);
  detail::HostLinks& host_links = state_->window.host_links();
  if (host && host_links.has_shown(*host)) host_links.of(*host).last_gap = state_->last;
}

void Analyzer::finish() {
  State& state = *state_;
  for (const auto& [key, one] : state.unfinished) state.report_edge(one.where, one.record);
  state.window.finish();
  state.tracker.finish();
  state.passage_checks.finish();
  state.host_link_checks.finish(state.last);
  state.report_checks.finish(state.last);
}

Hosts& Analyzer::hosts() noexcept { return state_->hosts; }
Findings& Analyzer::findings() noexcept { return state_->findings; }
const Summary& Analyzer::summary() const noexcept { return state_->summary; }

}  // namespace imp::analysis
