#include "comparison.hpp"

#include <algorithm>

#include "texts.hpp"

namespace imp::analysis::detail {
namespace {

/// By how much the clocks of captures that were merged may differ.
constexpr Time max_skew = 2s;

/// The IMP acknowledges a message of one packet only once it has delivered it.
bool is_timely(const Seen& sent, const Seen& arrived) noexcept {
  return !sent.passage.replied || arrived.at.number < sent.passage.replied->number ||
         sent.passage.text.bit_count() >= packet_data_bits;
}

/// Until its RFNM, nothing bounds a message's flight; but a line names both of its ends.
bool is_bracketed(const Seen& sent, const Seen& arrived) noexcept {
  return is_timely(sent, arrived) &&
         (sent.passage.replied || sent.place == Seen::crossed || arrived.place == Seen::crossed);
}

/// Splits off the records that have this link in their leaders.
std::span<Seen* const> take_link(std::span<Seen* const>& all, unsigned link) {
  const auto count =
      std::ranges::upper_bound(
          all, link, {}, [](const Seen* one) -> unsigned { return one->passage.leader.link; }) -
      all.begin();
  return std::exchange(all, all.subspan(count)).first(count);
}

}  // namespace

void Comparison::run(const Talk& one, const Talk& other, bool is_guess) {
  one_ = &one;
  other_ = &other;
  patience_ = std::max(one.link->patience(), other.link->patience());
  const Time longest = std::max(one.link->longest_wait, other.link->longest_wait);
  margin_ = is_guess && longest != Time() ? 2 * longest : patience_;
  if (one.link->clock != other.link->clock) return attempt(Timing::none);
  attempt(one.link->is_skewed && other.link->is_skewed && &one != &other ? Timing::skewed
                                                                         : Timing::strict);
  if (timing != Timing::strict || misses.size() < 2 || &one == &other) return;
  const std::size_t strict_pairs = pairs.size();
  attempt(Timing::skewed);
  if (!misses.empty() || pairs.size() <= strict_pairs || !has_one_offset()) attempt(Timing::strict);
}

void Comparison::attempt(Timing own_timing) {
  timing = own_timing;
  pairs.clear();
  misses.clear();
  unwatched.clear();
  doubts = 0;
  align_talk(*one_, *other_);
  if (one_ != other_) align_talk(*other_, *one_);
}

/// Only messages on one link are sure to keep their order.
void Comparison::align_talk(const Talk& from, const Talk& to) {
  from_ = &from;
  to_ = &to;
  const auto first_link = [](Seens all) {
    return all.empty() ? 256U : all[0]->passage.leader.link;
  };
  for (Seens sent = from.sent, arrived = to.arrived; !sent.empty() || !arrived.empty();) {
    const unsigned link = std::min(first_link(sent), first_link(arrived));
    align(take_link(sent, link), take_link(arrived, link));
  }
}

void Comparison::align(Seens sent, Seens arrived) {
  constexpr std::size_t far_reach = 256;
  const std::size_t pairs_before = pairs.size();
  std::size_t i = 0;
  std::size_t j = 0;
  const auto leave_until = [&](std::size_t sent_count, std::size_t arrived_count,
                               bool precedes_pair) {
    for (Seen* one : sent.first(sent_count)) {
      leave(*one, *to_, pairs.size() > pairs_before, precedes_pair);
    }
    for (Seen* one : arrived.first(arrived_count)) {
      leave(*one, *from_, pairs.size() > pairs_before, precedes_pair);
    }
  };
  while (i < sent.size() && j < arrived.size() && (timing != Timing::none || j < far_reach)) {
    // Without a clock to go by, the first pair is the one that starts the longest run.
    const bool is_first = timing != Timing::strict && pairs.size() == pairs_before;
    const auto [more_sent, more_arrived] =
        find_skip(sent.subspan(i), arrived.subspan(j), is_first ? far_reach : 0);
    if (more_sent != more_arrived) {
      i += more_sent;
      j += more_arrived;
      continue;
    }
    leave_until(i, j, true);
    pairs.push_back({sent[i], arrived[j], more_sent != 0});
    sent = sent.subspan(std::exchange(i, 0) + 1);
    arrived = arrived.subspan(std::exchange(j, 0) + 1);
  }
  leave_until(sent.size(), arrived.size(), false);
}

/// How many to pass over on either side. None means that the first two are a pair; one of each,
/// that the second is the first, altered.
std::pair<std::size_t, std::size_t> Comparison::find_skip(Seens sent, Seens arrived,
                                                          std::size_t reach) const {
  constexpr std::size_t near_reach = 8;
  const Seen& first = *sent[0];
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
  const bool may_be_altered = timing == Timing::strict && first.passage.reply &&
                              is_timely(first, *arrived[0]) && arrived[0]->place == Seen::arrived &&
                              to_->is_settled(link, first.at) && from_->is_settled(link, first.at);
  if (may_be_altered) offer(1, 1);
  return best;
}

std::size_t Comparison::length_of_run(Seens sent, Seens arrived, std::size_t most) const {
  std::size_t length = 0;
  for (most = std::min({most, sent.size(), arrived.size()}); length < most; ++length) {
    const Seen& one = *sent[length];
    const Seen& other = *arrived[length];
    if (is_early(one, other) || is_late(one, other) ||
        !have_same_text(one.passage, other.passage)) {
      break;
    }
  }
  return length;
}

bool Comparison::is_early(const Seen& sent, const Seen& arrived) const noexcept {
  return timing == Timing::strict
             ? arrived.at.number < sent.at.number
             : timing == Timing::skewed && has_passed(max_skew, arrived.at, sent.at);
}

bool Comparison::is_late(const Seen& sent, const Seen& arrived) const noexcept {
  const Time limit =
      (sent.awaits_reply ? reply_timeout : patience_) + (timing == Timing::skewed ? max_skew : 0s);
  return timing != Timing::none &&
         has_passed(limit, sent.passage.replied.value_or(sent.at), arrived.at);
}

/// A record without a pair may be excused, in doubt, or missed in the mirror.
void Comparison::leave(Seen& seen, const Talk& mirror, bool follows_pair, bool precedes_pair) {
  const Link& far = *mirror.link;
  const bool is_sent = seen.place == Seen::sent;
  const auto is_near_gap = [&seen](const Link& link) {
    return link.last_gap.number != 0 && !has_passed(reply_timeout, link.last_gap, seen.at);
  };
  const bool is_on_line = seen.place == Seen::crossed || far.clock == &far;
  if (is_on_line) return;
  if (is_near_gap(far) || is_near_gap(*seen.talk->link)) return unwatched.push_back(&seen);
  const bool is_owed = !is_sent || seen.passage.reply;
  const auto doubt = [&] {
    unwatched.push_back(&seen);
    doubts += is_owed ? 1 : 0;
  };
  const bool is_inside =
      precedes_pair && (follows_pair || (far.began_idle && mirror.let_go.number == 0));
  if (timing == Timing::none && !is_inside) return doubt();
  if (!is_owed) return;
  if (timing == Timing::none) return misses.push_back(&seen);
  const Time margin = margin_ + (timing == Timing::skewed ? max_skew : 0s);
  if (mirror.let_go.number != 0 && !has_passed(margin, mirror.let_go, seen.at)) return;
  const Sighting& end = seen.passage.replied.value_or(seen.at);
  const auto goes_on = [&](const Link& link) {
    return precedes_pair ||
           (is_sent || timing == Timing::skewed ? has_passed(margin, end, link.last)
                                                : link.last.number >= end.number);
  };
  const bool was_watched = follows_pair || far.is_watched(seen.at, margin) ||
                           (timing == Timing::strict && mirror.reset_by < seen.at.number);
  if (was_watched && goes_on(far)) return misses.push_back(&seen);
  if ((was_watched || far.clock->is_watched(seen.at, margin)) && goes_on(*far.clock)) doubt();
}

const Seen* Comparison::find_contradiction() const {
  if (misses.size() < 2) return nullptr;
  std::vector<std::pair<std::uint64_t, const Seen*>> all;
  all.reserve(misses.size() + pairs.size());
  for (const Seen* one : misses) all.emplace_back(one->at.number, one);
  for (const Pair& pair : pairs) {
    if (pair.is_altered) continue;
    all.emplace_back(pair.sent->at.number, nullptr);
    if (timing == Timing::none) all.emplace_back(pair.arrived->at.number, nullptr);
  }
  std::ranges::sort(all);
  const auto found = std::ranges::adjacent_find(all, [](const auto& one, const auto& next) {
    return one.second != nullptr && next.second != nullptr;
  });
  return found == all.end() ? nullptr : found->second;
}

/// The shorter a message's flight, the less room there is for another's to match it by chance.
int Comparison::weight_of(const Pair& pair) const {
  const auto command = first_command(pair.sent->passage);
  using enum ncp::Opcode;
  if (command == nop || command == rst || command == rrp || timing == Timing::skewed) return 1;
  if (timing == Timing::none) return 4;
  if (!is_bracketed(*pair.sent, *pair.arrived)) return 2;
  const Sighting& replied = pair.sent->passage.replied.value_or(pair.arrived->at);
  const Time flight = time_between(pair.sent->at, replied).value_or(50ms);
  return flight < 10ms    ? enough_evidence
         : flight < 100ms ? enough_evidence * 3 / 8
                          : enough_evidence / 8;
}

int Comparison::evidence() const {
  if (timing == Timing::skewed && !has_one_offset()) return 0;
  int sum = 0;
  auto faults = static_cast<int>(misses.size());
  int echoable = 0;
  bool are_all_timely = true;
  for (const Pair& pair : pairs) {
    are_all_timely &= is_timely(*pair.sent, *pair.arrived);
    if (pair.is_altered) {
      ++faults;
    } else if (one_ != other_) {
      sum += weight_of(pair);
    } else if (first_command(pair.sent->passage).value_or(ncp::Opcode::all) == ncp::Opcode::all) {
      // A host seems to talk to itself wherever a like host echoes its data and its ALLs.
      echoable += pair.sent->passage.replied ? 4 : 0;
    } else {
      sum += std::min(weight_of(pair), 8);
    }
  }
  sum += are_all_timely ? echoable : 0;
  // From a reset on, it is all of their exchange that agrees.
  const auto is_reset = [](const Pair& pair) {
    return first_command(pair.sent->passage) == ncp::Opcode::rst;
  };
  if (timing == Timing::strict && std::ranges::any_of(pairs, is_reset)) sum *= 2;
  sum -= faults * enough_evidence;
  return doubts != 0 ? sum / 4 : sum;
}

bool Comparison::has_sure_pair() const {
  return timing != Timing::skewed && doubts == 0 &&
         std::ranges::any_of(pairs, [this](const Pair& pair) {
           const Link& sender = *pair.sent->talk->link;
           const bool is_on_line =
               pair.sent->place == Seen::crossed || pair.arrived->place == Seen::crossed;
           return !pair.is_altered &&
                  (timing == Timing::none ||
                   (is_bracketed(*pair.sent, *pair.arrived) &&
                    (is_on_line || sender.is_watched(pair.arrived->at, margin_))));
         });
}

/// Whether one difference between the clocks puts each arrival between its sending and its RFNM.
bool Comparison::has_one_offset() const {
  constexpr Time drift = 20ms;
  Time least = -max_skew;
  Time most = max_skew;
  for (const auto& [sent, arrived, is_altered] : pairs) {
    const auto replied = sent->passage.replied.value_or(Sighting{}).time;
    if (!sent->at.time || !arrived->at.time) return false;
    const Time high = *arrived->at.time - *sent->at.time;
    const bool is_bounded = replied && distance(*replied, *arrived->at.time) < reply_timeout &&
                            sent->passage.text.bit_count() < packet_data_bits;
    const Time low = is_bounded ? *arrived->at.time - *replied : -max_skew;
    least = std::max(least, sent->talk == one_ ? low : -high);
    most = std::min(most, sent->talk == one_ ? high : -low);
  }
  return least <= most + drift;
}

}  // namespace imp::analysis::detail
