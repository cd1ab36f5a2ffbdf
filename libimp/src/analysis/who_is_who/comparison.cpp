// Aligns the records of two conversations, and weighs the result.
#include "comparison.hpp"

#include <algorithm>

#include "texts.hpp"
#include "weights.hpp"

namespace imp::analysis::detail {
namespace {

/// Whether the arrival came before the sender's reply, where it has to. An IMP acknowledges a
/// message of one packet only once it has delivered it. A longer one may be acknowledged sooner.
bool is_timely(const HeldRecord& sent, const HeldRecord& arrived) noexcept {
  return !sent.passage.replied || arrived.at.number < sent.passage.replied->number ||
         sent.passage.text.bit_count() >= packet_data_bits;
}

/// Whether the match is more than a like text at some later time. Either the reply has come and the
/// arrival is timely, or one record is from a modem line, which names both hosts.
bool is_flight_bounded(const HeldRecord& sent, const HeldRecord& arrived) noexcept {
  return is_timely(sent, arrived) && (sent.passage.replied || sent.place == HeldRecord::crossed ||
                                      arrived.place == HeldRecord::crossed);
}

/// Removes from the front of `all`, which is sorted by link, the records on this link, and returns
/// them.
std::span<HeldRecord* const> take_link(std::span<HeldRecord* const>& all, unsigned link) {
  const auto count = std::ranges::upper_bound(all, link, {},
                                              [](const HeldRecord* one) -> unsigned {
                                                return one->passage.leader.link;
                                              }) -
                     all.begin();
  return std::exchange(all, all.subspan(count)).first(count);
}

}  // namespace

/// Captures that were merged may have clocks that differ, so that messages seem to arrive before
/// they are sent. Allowing for that makes chance matches much easier. So it is tried only after two
/// misses, and kept only if it removes every miss, adds a match, and needs just one offset for all
/// of them.
void Comparison::run(const Conversation& one, const Conversation& other, bool is_guess) {
  one_ = &one;
  other_ = &other;
  reply_wait_ = std::max(one.host_link->reply_wait(), other.host_link->reply_wait());
  const Time longest = std::max(one.host_link->slowest_rfnm, other.host_link->slowest_rfnm);
  margin_ = is_guess && longest != Time() ? guess_margin_factor * longest : reply_wait_;
  if (one.host_link->clock != other.host_link->clock) return attempt(Timing::none);
  attempt(one.host_link->is_skewed && other.host_link->is_skewed && &one != &other
              ? Timing::skewed
              : Timing::strict);
  if (timing != Timing::strict || misses.size() < 2 || &one == &other) return;
  const std::size_t strict_matches = matches.size();
  attempt(Timing::skewed);
  if (!misses.empty() || matches.size() <= strict_matches || !has_one_offset()) {
    attempt(Timing::strict);
  }
}

void Comparison::attempt(Timing own_timing) {
  timing = own_timing;
  matches.clear();
  misses.clear();
  uncaptured.clear();
  unconfirmed = 0;
  align_direction(*one_, *other_);
  if (one_ != other_) align_direction(*other_, *one_);
}

/// Only messages on one link are sure to keep their order, so each link is aligned by itself.
void Comparison::align_direction(const Conversation& from, const Conversation& to) {
  from_ = &from;
  to_ = &to;
  const auto first_link = [](Records all) {
    return all.empty() ? 256U : all[0]->passage.leader.link;
  };
  for (Records sent = from.sent, arrived = to.arrived; !sent.empty() || !arrived.empty();) {
    const unsigned link = std::min(first_link(sent), first_link(arrived));
    align(take_link(sent, link), take_link(arrived, link));
  }
}

void Comparison::align(Records sent, Records arrived) {
  constexpr std::size_t far_reach = 256;
  const std::size_t matches_before = matches.size();
  std::size_t i = 0;
  std::size_t j = 0;
  const auto leave_until = [&](std::size_t sent_count, std::size_t arrived_count,
                               bool precedes_match) {
    const Position position{matches.size() > matches_before, precedes_match};
    for (HeldRecord* one : sent.first(sent_count)) leave(*one, *to_, position);
    for (HeldRecord* one : arrived.first(arrived_count)) leave(*one, *from_, position);
  };
  while (i < sent.size() && j < arrived.size() && (timing != Timing::none || j < far_reach)) {
    // Without an exact clock the two lists may start far apart, and like texts are common. So the
    // first match is sought further, and is the one that starts the longest run.
    const bool is_first = timing != Timing::strict && matches.size() == matches_before;
    const auto [more_sent, more_arrived] =
        find_skip(sent.subspan(i), arrived.subspan(j), is_first ? far_reach : 0);
    if (more_sent != more_arrived) {
      i += more_sent;
      j += more_arrived;
      continue;
    }
    leave_until(i, j, true);
    matches.push_back({sent[i], arrived[j], more_sent != 0});
    sent = sent.subspan(std::exchange(i, 0) + 1);
    arrived = arrived.subspan(std::exchange(j, 0) + 1);
  }
  leave_until(sent.size(), arrived.size(), false);
}

/// How many sent records and how many arrived ones to pass over, so as to reach the longest run of
/// matches. {0, 0} means that the first of each match; {1, 1} that they are one message, altered.
/// Up to `reach` are tried on each side. With 0, equal texts match at once, and otherwise a few are
/// tried.
std::pair<std::size_t, std::size_t> Comparison::find_skip(Records sent, Records arrived,
                                                          std::size_t reach) const {
  constexpr std::size_t near_reach = 8;
  const HeldRecord& first = *sent[0];
  if (is_early(first, *arrived[0])) return {0, 1};
  if (is_late(first, *arrived[0])) return {1, 0};
  if (reach == 0 && have_same_text(first.passage, arrived[0]->passage)) return {0, 0};
  reach = std::max(reach, near_reach);
  std::pair<std::size_t, std::size_t> best{0, 1};
  std::size_t longest = 0;
  const auto offer = [&](std::size_t i, std::size_t j) {
    if (i > sent.size() || j > arrived.size() || longest >= reach) return;
    const std::size_t length =
        (i == j ? i : 0) + length_of_run(sent.subspan(i), arrived.subspan(j), reach);
    if (length > std::exchange(longest, std::max(longest, length))) best = {i, j};
  };
  for (std::size_t skip = 0; skip <= reach; ++skip) {
    offer(skip, 0);
    offer(0, skip);
  }
  const std::uint8_t link = first.passage.leader.link;
  // Two different texts are one message only if all else fits: the arrival is timely on a shared
  // clock, the reply came, and neither record can belong to a message from before the capture.
  const bool may_be_altered =
      timing == Timing::strict && first.passage.reply && is_timely(first, *arrived[0]) &&
      arrived[0]->place == HeldRecord::arrived && to_->is_clear_of_start(link, first.at) &&
      from_->is_clear_of_start(link, first.at);
  if (may_be_altered) offer(1, 1);
  return best;
}

std::size_t Comparison::length_of_run(Records sent, Records arrived, std::size_t most) const {
  std::size_t length = 0;
  for (most = std::min({most, sent.size(), arrived.size()}); length < most; ++length) {
    const HeldRecord& one = *sent[length];
    const HeldRecord& other = *arrived[length];
    if (is_early(one, other) || is_late(one, other) ||
        !have_same_text(one.passage, other.passage)) {
      break;
    }
  }
  return length;
}

bool Comparison::is_early(const HeldRecord& sent, const HeldRecord& arrived) const noexcept {
  return timing == Timing::strict
             ? arrived.at.number < sent.at.number
             : timing == Timing::skewed && has_passed(max_skew, arrived.at, sent.at);
}

bool Comparison::is_late(const HeldRecord& sent, const HeldRecord& arrived) const noexcept {
  const Time limit = (sent.awaits_reply ? reply_timeout : reply_wait_) +
                     (timing == Timing::skewed ? max_skew : 0s);
  return timing != Timing::none &&
         has_passed(limit, sent.passage.replied.value_or(sent.at), arrived.at);
}

void Comparison::leave(HeldRecord& record, const Conversation& mirror, Position position) {
  switch (judge_unmatched(record, mirror, position)) {
    case Unmatched::excused: break;
    case Unmatched::unconfirmed: ++unconfirmed; [[fallthrough]];
    case Unmatched::uncaptured: uncaptured.push_back(&record); break;
    case Unmatched::missed: misses.push_back(&record); break;
  }
}

/// A record counts against a mirror only if the other host link must have carried its message, and
/// the capture would show that. Each test here rules out one other reason for its absence.
Comparison::Unmatched Comparison::judge_unmatched(const HeldRecord& record,
                                                  const Conversation& mirror,
                                                  Position position) const {
  const HostLink& far = *mirror.host_link;
  // A message may take another route, so a modem line need not show it.
  const bool is_on_line = record.place == HeldRecord::crossed || far.clock == &far;
  if (is_on_line) return Unmatched::excused;
  const auto is_near_gap = [&record](const HostLink& host_link) {
    return host_link.last_gap.number != 0 &&
           !has_passed(reply_timeout, host_link.last_gap, record.at);
  };
  if (is_near_gap(far) || is_near_gap(*record.conversation->host_link)) {
    return Unmatched::uncaptured;
  }
  // What arrived must have been sent. What was sent must have arrived only if it has had its RFNM;
  // the messages that failed are not in the lists at all.
  const bool is_expected = record.place != HeldRecord::sent || record.passage.reply;
  if (timing != Timing::none) {
    return is_expected ? judge_by_time(record, mirror, position) : Unmatched::excused;
  }
  // Without times, only order shows that the other log covers this message: a match comes after it,
  // and either a match comes before it or that log begins with its host link idle.
  const bool is_inside =
      position.precedes_match &&
      (position.follows_match || (far.began_idle && mirror.last_released_alone.number == 0));
  if (is_inside) return is_expected ? Unmatched::missed : Unmatched::excused;
  return is_expected ? Unmatched::unconfirmed : Unmatched::uncaptured;
}

Comparison::Unmatched Comparison::judge_by_time(const HeldRecord& record,
                                                const Conversation& mirror,
                                                Position position) const {
  const HostLink& far = *mirror.host_link;
  const Time margin = margin_ + (timing == Timing::skewed ? max_skew : 0s);
  // Its match may have left the window before the two were known to be mirrors.
  if (mirror.last_released_alone.number != 0 &&
      !has_passed(margin, mirror.last_released_alone, record.at)) {
    return Unmatched::excused;
  }
  // Was the other host link captured from before the message until after it? An arrival may follow
  // the sending by up to the margin; on one clock, a sending cannot follow the arrival.
  const bool may_come_later = record.place == HeldRecord::sent || timing == Timing::skewed;
  const Sighting& end = record.passage.replied.value_or(record.at);
  const auto goes_on = [&](const HostLink& host_link) {
    return position.precedes_match || (may_come_later ? has_passed(margin, end, host_link.last)
                                                      : host_link.last.number >= end.number);
  };
  const bool was_captured = position.follows_match || far.is_captured_at(record.at, margin) ||
                            (timing == Timing::strict && mirror.reset_by < record.at.number);
  if (was_captured && goes_on(far)) return Unmatched::missed;
  // If the capture as a whole was running, that host link's silence is suspicious, but it proves
  // nothing. If not, the message is at the capture's edge.
  const bool was_capture_running =
      (was_captured || far.clock->is_captured_at(record.at, margin)) && goes_on(*far.clock);
  return was_capture_running ? Unmatched::unconfirmed : Unmatched::excused;
}

const HeldRecord* Comparison::find_contradiction() const {
  if (misses.size() < 2) return nullptr;
  std::vector<std::pair<std::uint64_t, const HeldRecord*>> all;
  all.reserve(misses.size() + matches.size());
  for (const HeldRecord* one : misses) all.emplace_back(one->at.number, one);
  for (const Match& match : matches) {
    if (match.is_altered) continue;
    all.emplace_back(match.sent->at.number, nullptr);
    if (timing == Timing::none) all.emplace_back(match.arrived->at.number, nullptr);
  }
  std::ranges::sort(all);
  const auto found = std::ranges::adjacent_find(all, [](const auto& one, const auto& next) {
    return one.second != nullptr && next.second != nullptr;
  });
  return found == all.end() ? nullptr : found->second;
}

/// The points that one match earns. Hosts send the same few texts to everyone, so an equal text
/// says little, and the timing says most: the shorter a message's flight, the less room there is
/// for another host's message to arrive within it by chance.
int Comparison::weight_of(const Match& match) const {
  const auto command = first_command(match.sent->passage);
  using enum ncp::Opcode;
  if (timing == Timing::skewed) return skewed_weight;
  if (command == nop || command == rst || command == rrp) return greeting_weight;
  if (timing == Timing::none) return separate_clocks_weight;
  if (!is_flight_bounded(*match.sent, *match.arrived)) return unbounded_weight;
  const Sighting& replied = match.sent->passage.replied.value_or(match.arrived->at);
  const auto flight = time_between(match.sent->at, replied);
  if (!flight) return medium_weight;
  return *flight < quick_flight  ? quick_weight
         : *flight < slow_flight ? medium_weight
                                 : slow_weight;
}

int Comparison::evidence() const {
  if (timing == Timing::skewed && !has_one_offset()) return 0;
  int sum = 0;
  auto faults = static_cast<int>(misses.size());
  int echoable = 0;
  bool are_all_timely = true;
  for (const Match& match : matches) {
    are_all_timely &= is_timely(*match.sent, *match.arrived);
    if (match.is_altered) {
      ++faults;
    } else if (one_ != other_) {
      sum += weight_of(match);
    } else if (first_command(match.sent->passage).value_or(ncp::Opcode::all) == ncp::Opcode::all) {
      // A host seems to send to itself whenever a like host echoes its data and its ALLs. An echo
      // may come after the RFNM and a true arrival does not, so these count only if all are timely.
      echoable += match.sent->passage.replied ? self_echo_weight : 0;
    } else {
      sum += std::min(weight_of(match), max_self_weight);
    }
  }
  sum += are_all_timely ? echoable : 0;
  // An RST starts two hosts afresh, so from there on it is their whole conversation that agrees.
  const auto is_reset = [](const Match& match) {
    return first_command(match.sent->passage) == ncp::Opcode::rst;
  };
  if (timing == Timing::strict && std::ranges::any_of(matches, is_reset)) sum *= reset_factor;
  sum -= faults * fault_penalty;
  return unconfirmed != 0 ? sum / unconfirmed_divisor : sum;
}

bool Comparison::has_sure_match() const {
  return timing != Timing::skewed && unconfirmed == 0 &&
         std::ranges::any_of(matches, [this](const Match& match) {
           const HostLink& sender = *match.sent->conversation->host_link;
           const bool is_on_line = match.sent->place == HeldRecord::crossed ||
                                   match.arrived->place == HeldRecord::crossed;
           return !match.is_altered &&
                  (timing == Timing::none ||
                   (is_flight_bounded(*match.sent, *match.arrived) &&
                    (is_on_line || sender.is_captured_at(match.arrived->at, margin_))));
         });
}

/// Whether one difference between the clocks puts each arrival between its sending and its RFNM.
/// Each match allows a range of offsets, and the ranges must overlap, to within `max_drift`.
bool Comparison::has_one_offset() const {
  Time least = -max_skew;
  Time most = max_skew;
  for (const auto& [sent, arrived, is_altered] : matches) {
    const auto replied = sent->passage.replied.value_or(Sighting{}).time;
    if (!sent->at.time || !arrived->at.time) return false;
    const Time high = *arrived->at.time - *sent->at.time;
    const bool is_bounded = replied && distance(*replied, *arrived->at.time) < reply_timeout &&
                            sent->passage.text.bit_count() < packet_data_bits;
    const Time low = is_bounded ? *arrived->at.time - *replied : -max_skew;
    least = std::max(least, sent->conversation == one_ ? low : -high);
    most = std::min(most, sent->conversation == one_ ? high : -low);
  }
  return least <= most + max_drift;
}

}  // namespace imp::analysis::detail
