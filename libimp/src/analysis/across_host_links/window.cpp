#include "window.hpp"

#include <algorithm>
#include <tuple>

namespace imp::analysis::detail {
namespace {

/// How long a record waits for evidence that would settle a guess.
constexpr Time longest_doubt = 10min;
constexpr std::size_t least_batch = 256;

constexpr auto by_link_and_number = [](const Seen* one, const Seen* other) noexcept {
  return std::pair(one->passage.leader.link, one->at.number) <
         std::pair(other->passage.leader.link, other->at.number);
};

/// A record that is damaged, and is known to be, may take its text from one that is whole.
void mend(Passage& damaged, const Passage& whole) {
  damaged.text = whole.text;
  damaged.boundary = whole.boundary;
  damaged.is_ncp = whole.is_ncp;
  damaged.damage = Damage::none;
}

void share_fate(const Passage& first, Passage& later) noexcept {
  const auto fate = [](auto& one) {
    return std::tie(one.from, one.to, one.first, one.sent, one.crossed, one.arrived, one.replied,
                    one.reply, one.silence, one.is_altered);
  };
  fate(later) = fate(first);
}

void unite(Seen& one, Seen& other) {
  std::array<Seen*, 3> parts = one.parts;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i] != nullptr && other.parts[i] != nullptr) return;
    if (parts[i] == nullptr) parts[i] = other.parts[i];
  }
  for (Seen* part : parts) {
    if (part != nullptr) part->parts = parts;
  }
}

}  // namespace

/// A review goes through all that is held, so it waits until as much again has come.
void Window::add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded) {
  now_ = now;
  if (reviewed_.number == 0) reviewed_ = now;
  std::deque<Seen>& held = links_.held;
  const std::size_t before = held.size();
  links_.add(host, now, record, decoded);
  added_since_review_ += held.size() - before;
  if (held.empty()) return;
  const std::size_t most = max_waiting_messages * (links_.has_logs() ? 8 : 1);
  const bool is_full = held.size() > most;
  const bool is_due =
      added_since_review_ >= std::max(least_batch, std::min(left_by_review_, most / 2)) ||
      (now.time > reviewed_.time && !links_.has_logs() &&
       has_passed(2 * added_since_review_ >= left_by_review_ ? 1s : reply_timeout, reviewed_, now));
  if (is_due || (is_full && held.front().at.number > ripe_)) {
    const auto is_old = [&](const Seen& one) {
      return !links_.has_logs() && has_passed(reply_timeout, one.at, now);
    };
    const auto young = held.size() >= most ? held.begin() + static_cast<std::ptrdiff_t>(most / 2)
                                           : std::ranges::find_if_not(held, is_old);
    review(young == held.end() ? now.number : young->at.number - 1);
    while (!held.empty() && !must_wait(held.front())) release(false);
    left_by_review_ = held.size();
  }
  while (held.size() > most) release(true);
}

void Window::finish() {
  review(UINT64_MAX);
  while (!links_.held.empty()) release(false);
}

void Window::review(std::uint64_t ripe) {
  reviewed_ = now_;
  ripe_ = ripe;
  added_since_review_ = 0;
  // An address that was learnt and fell in one review would do so for ever.
  for (std::size_t round = 0, most = hosts_.link_count();; ++round) {
    gather();
    if (join_all() && (round > most || !identity_.infer(active_, ripe))) return;
  }
}

void Window::gather() {
  for (Talk* talk : active_) {
    talk->sent.clear();
    talk->arrived.clear();
    talk->is_active = talk->is_in_question = false;
  }
  active_.clear();
  links_.tidy();
  const auto list = [this](Talk* talk, std::vector<Seen*> Talk::*seens, Seen& seen) {
    if (!std::exchange(talk->is_active, true)) active_.push_back(talk);
    if (!seen.passage.has_failed()) (talk->*seens).push_back(&seen);
  };
  for (Seen& seen : links_.held) {
    if (seen.is_concluded || seen.place > Seen::arrived) continue;
    seen.parts = {};
    seen.parts[seen.place] = &seen;
    seen.is_missed = seen.is_unwatched = seen.passage.is_altered = false;
    list(seen.talk, seen.place == Seen::arrived ? &Talk::arrived : &Talk::sent, seen);
    if (seen.far_talk != nullptr) list(seen.far_talk, &Talk::arrived, seen);
  }
  for (Talk* talk : active_) {
    for (auto* seens : {&talk->sent, &talk->arrived}) std::ranges::sort(*seens, by_link_and_number);
    const auto own = Hosts::has_link(talk->near) ? hosts_.address(talk->near) : std::nullopt;
    const HostId far = hosts_.at(talk->far);
    const bool has_mirror = own && Hosts::has_link(far) && links_.has_shown(far);
    talk->mirror = has_mirror ? &links_.talk(far, *own, links_.link(far)) : nullptr;
  }
}

/// False if an address fell.
bool Window::join_all() {
  for (Talk* talk : active_) {
    if (!Hosts::has_link(talk->near)) continue;
    Talk* mirror = talk->mirror;
    const bool is_done = mirror != nullptr && mirror->is_active && mirror->mirror == talk &&
                         mirror->key() < talk->key();
    if (mirror == nullptr ? identity_.refute(*talk, active_) : !is_done && !join(*talk, *mirror)) {
      return false;
    }
    const auto own = links_.has_lines() ? hosts_.address(talk->near) : std::nullopt;
    if (Talk* line = own ? links_.find(Hosts::by_address(talk->far), *own) : nullptr) {
      join(*talk, *line);
    }
  }
  return true;
}

bool Window::join(Talk& talk, Talk& mirror) {
  using enum Comparison::Timing;
  comparison_.run(talk, mirror, false);
  if (const Seen* contradiction = comparison_.find_contradiction()) {
    const bool has_fallen = identity_.withdraw(talk.near, *contradiction);
    if (identity_.withdraw(mirror.near, *contradiction) || has_fallen) return false;
  }
  if (comparison_.timing == skewed) talk.link->is_skewed = mirror.link->is_skewed = true;
  for (const auto& [sent, arrived, is_altered] : comparison_.pairs) {
    unite(*sent, *arrived);
    sent->passage.is_altered |= is_altered && sent->passage.damage == Damage::none &&
                                arrived->passage.damage == Damage::none;
  }
  if (comparison_.timing != none && !comparison_.pairs.empty() && &mirror == talk.mirror) {
    talk.has_shared = mirror.has_shared = true;
  }
  const bool shows_all =
      comparison_.timing == strict || (talk.link->began_idle && mirror.link->began_idle);
  for (Seen* alone : comparison_.unwatched) alone->is_unwatched = true;
  for (Seen* missed : comparison_.misses) {
    const std::uint8_t link = missed->passage.leader.link;
    missed->is_missed =
        shows_all && talk.is_settled(link, missed->at) && mirror.is_settled(link, missed->at);
  }
  return true;
}

bool Window::must_wait(const Seen& seen) const {
  if (seen.is_concluded || seen.place > Seen::arrived) return false;
  if (links_.has_logs()) return true;  // The log with its other record may be the last.
  const Seen* sent = seen.parts[Seen::sent];
  const bool is_joined = sent != nullptr && seen.parts[Seen::arrived] != nullptr;
  const Talk& talk = *seen.talk;
  const auto is_within = [&](Time limit) {
    return !has_passed(limit, seen.passage.replied.value_or(seen.at), now_);
  };
  if (talk.is_in_question && !is_joined) return is_within(longest_doubt);
  if (sent != nullptr && (sent->awaits_reply || sent->passage.is_altered)) {
    return is_within(reply_timeout);
  }
  if (is_joined || seen.passage.has_failed()) return false;
  if (talk.mirror != nullptr) return is_within(reply_timeout);
  // A link's first record may come only after what it explains.
  const Time patience = 2s + talk.link->patience();
  const bool may_show_again = links_.has_lines() ||
                              !has_passed(patience, talk.link->first, seen.at) ||
                              hosts_.links_without_address() > (hosts_.link_count() == 1 ? 1 : 0);
  return may_show_again && is_within(patience);
}

void Window::release(bool is_forced) {
  Seen& seen = links_.held.front();
  if (!seen.is_concluded && seen.place != Seen::restart) {
    conclude(seen, is_forced && !has_passed(reply_timeout, seen.at, now_));
    if (observer_.of_messages.on_passage) observer_.of_messages.on_passage(seen.passage);
  }
  const bool is_joined = seen.passage.sent && seen.passage.arrived;
  seen.talk->has_shared |= is_joined;
  if (!is_joined && !seen.is_missed && !seen.passage.has_failed()) seen.talk->let_go = seen.at;
  if (observer_.on_record) observer_.on_record(seen);
  links_.pop();
}

/// Tells each record of a message what the others show.
void Window::conclude(Seen& first, bool is_forced) {
  const Talk& talk = *first.talk;
  const auto [sent, crossed, arrived] = first.parts;
  Passage& passage = first.passage;
  passage.first = first.at;
  passage.from = passage.to = hosts_.at(talk.far);
  passage.has_direction = first.place != Seen::unknown;
  if (crossed != nullptr) {
    passage.crossed = crossed->at;
    passage.from = hosts_.at(crossed->far_talk->far);
    passage.to = hosts_.at(crossed->talk->far);
  }
  if (sent != nullptr) {
    passage.sent = sent->at;
    passage.from = sent->talk->near;
    passage.reply = sent->passage.reply;
    passage.replied = sent->passage.replied;
    passage.silence = links_.give_up(*sent, is_forced);
    passage.is_altered = sent->passage.is_altered;
    passage.never_arrived = sent->is_missed && arrived == nullptr;
  }
  if (arrived != nullptr) {
    passage.arrived = arrived->at;
    passage.to = arrived->talk->near;
    passage.never_sent = arrived->is_missed && sent == nullptr;
  }
  if (sent != nullptr && arrived != nullptr) {
    (sent->at.number < arrived->at.number ? arrived : sent)->is_first = false;
    sent->mirror = arrived->talk->key();
    arrived->mirror = sent->talk->key();
  } else if (talk.mirror != nullptr && talk.has_shared) {
    first.mirror = talk.mirror->key();
  }
  for (Seen* part : first.parts) {
    if (part == nullptr) continue;
    passage.is_since_start |= part->talk->link->came_up;
    if (passage.damage != Damage::none && part->passage.damage == Damage::none) {
      mend(passage, part->passage);
    }
  }
  for (Seen* part : first.parts) {
    if (part == nullptr) continue;
    part->is_concluded = true;
    if (part == &first) continue;
    if (part->passage.damage != Damage::none && passage.damage == Damage::none) {
      mend(part->passage, passage);
    }
    share_fate(passage, part->passage);
  }
}

}  // namespace imp::analysis::detail
