// When held records are reviewed, how they are joined, and when they are released.
#include "window.hpp"

#include <algorithm>
#include <tuple>

namespace imp::analysis::detail {
namespace {

/// How long a record waits for evidence that would settle a guess.
constexpr Time evidence_wait = 10min;
/// The fewest new records that bring on a review by their number alone.
constexpr std::size_t least_batch = 256;

constexpr auto by_link_and_number = [](const HeldRecord* one, const HeldRecord* other) noexcept {
  return std::pair(one->passage.leader.link, one->at.number) <
         std::pair(other->passage.leader.link, other->at.number);
};

/// Gives a damaged record the text of a whole record of the same message.
void repair_text(Passage& damaged, const Passage& whole) {
  damaged.text = whole.text;
  damaged.boundary = whole.boundary;
  damaged.is_ncp = whole.is_ncp;
  damaged.damage = Damage::none;
}

/// Copies what became of a message, but not its text, from its first record to a later one.
void share_outcome(const Passage& first, Passage& later) noexcept {
  const auto outcome = [](auto& one) {
    return std::tie(one.from, one.to, one.first, one.sent, one.crossed, one.arrived, one.replied,
                    one.reply, one.silence, one.is_altered);
  };
  outcome(later) = outcome(first);
}

/// Makes two records parts of one message, unless each already has a part from the same place.
void unite(HeldRecord& one, HeldRecord& other) {
  std::array<HeldRecord*, 3> parts = one.parts;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (parts[i] != nullptr && other.parts[i] != nullptr) return;
    if (parts[i] == nullptr) parts[i] = other.parts[i];
  }
  for (HeldRecord* part : parts) {
    if (part != nullptr) part->parts = parts;
  }
}

}  // namespace

/// A review costs time for every record that is held. To keep the total linear, the next one waits
/// until about as many new records have come as the last one left. Passing time brings one on too,
/// so that a slow capture still gives results. A guess is due once its record is `reply_timeout`
/// old, or is in the older half of a full window.
void Window::add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded) {
  now_ = now;
  if (reviewed_.number == 0) reviewed_ = now;
  std::deque<HeldRecord>& held = host_links_.held;
  const std::size_t before = held.size();
  host_links_.add(host, now, record, decoded);
  added_since_review_ += held.size() - before;
  if (held.empty()) return;
  const std::size_t most = max_waiting_messages * (host_links_.has_logs() ? 8 : 1);
  const bool is_full = held.size() > most;
  const bool is_due =
      added_since_review_ >= std::max(least_batch, std::min(left_by_review_, most / 2)) ||
      (now.time > reviewed_.time && !host_links_.has_logs() &&
       has_passed(2 * added_since_review_ >= left_by_review_ ? 1s : reply_timeout, reviewed_, now));
  if (is_due || (is_full && held.front().at.number > due_until_)) {
    const auto is_old = [&](const HeldRecord& one) {
      return !host_links_.has_logs() && has_passed(reply_timeout, one.at, now);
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
  while (!host_links_.held.empty()) release(false);
}

void Window::review(std::uint64_t due_until) {
  reviewed_ = now_;
  due_until_ = due_until;
  added_since_review_ = 0;
  // The rounds are limited, since an address that is adopted and then withdrawn would be so for
  // ever.
  for (std::size_t round = 0, most = hosts_.link_count();; ++round) {
    list_held_records();
    if (join_all() && (round > most || !identity_.infer(active_, due_until))) return;
  }
}

void Window::list_held_records() {
  for (Conversation* conversation : active_) {
    conversation->sent.clear();
    conversation->arrived.clear();
    conversation->is_active = conversation->has_candidate = false;
  }
  active_.clear();
  host_links_.forget_idle();
  const auto list = [this](Conversation* conversation,
                           std::vector<HeldRecord*> Conversation::*records, HeldRecord& record) {
    if (!std::exchange(conversation->is_active, true)) active_.push_back(conversation);
    if (!record.passage.has_failed()) (conversation->*records).push_back(&record);
  };
  for (HeldRecord& record : host_links_.held) {
    if (record.is_concluded || record.place > HeldRecord::arrived) continue;
    record.parts = {};
    record.parts[record.place] = &record;
    record.is_missed = record.is_far_uncaptured = record.passage.is_altered = false;
    list(record.conversation,
         record.place == HeldRecord::arrived ? &Conversation::arrived : &Conversation::sent,
         record);
    if (record.far_conversation != nullptr) {
      list(record.far_conversation, &Conversation::arrived, record);
    }
  }
  for (Conversation* conversation : active_) {
    for (auto* records : {&conversation->sent, &conversation->arrived}) {
      std::ranges::sort(*records, by_link_and_number);
    }
    const auto own =
        Hosts::has_link(conversation->near) ? hosts_.address(conversation->near) : std::nullopt;
    const HostId far = hosts_.at(conversation->far);
    const bool has_mirror = own && Hosts::has_link(far) && host_links_.has_shown(far);
    conversation->mirror =
        has_mirror ? &host_links_.conversation(far, *own, host_links_.of(far)) : nullptr;
  }
}

bool Window::join_all() {
  for (Conversation* conversation : active_) {
    if (!Hosts::has_link(conversation->near)) continue;
    Conversation* mirror = conversation->mirror;
    const bool is_done = mirror != nullptr && mirror->is_active && mirror->mirror == conversation &&
                         mirror->key() < conversation->key();
    if (mirror == nullptr ? identity_.recheck(*conversation, active_)
                          : !is_done && !join(*conversation, *mirror)) {
      return false;
    }
    const auto own = host_links_.has_lines() ? hosts_.address(conversation->near) : std::nullopt;
    if (Conversation* line =
            own ? host_links_.find(Hosts::by_address(conversation->far), *own) : nullptr) {
      join(*conversation, *line);
    }
  }
  return true;
}

bool Window::join(Conversation& conversation, Conversation& mirror) {
  using enum Comparison::Timing;
  comparison_.run(conversation, mirror, false);
  if (const HeldRecord* contradiction = comparison_.find_contradiction()) {
    const bool was_withdrawn = identity_.withdraw(conversation.near, *contradiction);
    if (identity_.withdraw(mirror.near, *contradiction) || was_withdrawn) return false;
  }
  if (comparison_.timing == skewed) {
    conversation.host_link->is_skewed = mirror.host_link->is_skewed = true;
  }
  for (const auto& [sent, arrived, is_altered] : comparison_.matches) {
    unite(*sent, *arrived);
    sent->passage.is_altered |= is_altered && sent->passage.damage == Damage::none &&
                                arrived->passage.damage == Damage::none;
  }
  if (comparison_.timing != none && !comparison_.matches.empty() &&
      &mirror == conversation.mirror) {
    conversation.has_shared = mirror.has_shared = true;
  }
  // Without a shared clock the two host links may cover different times, unless both began idle.
  const bool can_trust_misses =
      comparison_.timing == strict ||
      (conversation.host_link->began_idle && mirror.host_link->began_idle);
  for (HeldRecord* alone : comparison_.uncaptured) alone->is_far_uncaptured = true;
  for (HeldRecord* missed : comparison_.misses) {
    const std::uint8_t link = missed->passage.leader.link;
    missed->is_missed = can_trust_misses && conversation.is_clear_of_start(link, missed->at) &&
                        mirror.is_clear_of_start(link, missed->at);
  }
  return true;
}

bool Window::must_wait(const HeldRecord& record) const {
  if (record.is_concluded || record.place > HeldRecord::arrived) return false;
  if (host_links_.has_logs()) return true;  // Its match may be in a log that is yet to come.
  const HeldRecord* sent = record.parts[HeldRecord::sent];
  const bool is_joined = sent != nullptr && record.parts[HeldRecord::arrived] != nullptr;
  const Conversation& conversation = *record.conversation;
  const auto is_within = [&](Time limit) {
    return !has_passed(limit, record.passage.replied.value_or(record.at), now_);
  };
  if (conversation.has_candidate && !is_joined) return is_within(evidence_wait);
  if (sent != nullptr && (sent->awaits_reply || sent->passage.is_altered)) {
    return is_within(reply_timeout);
  }
  if (is_joined || record.passage.has_failed()) return false;
  if (conversation.mirror != nullptr) return is_within(reply_timeout);
  // No mirror is known. The record waits a little if one may still appear: on a modem line, on a
  // host link that has no address yet, or, early in the capture, on one that has not shown at all.
  const Time match_wait = conversation.host_link->match_wait();
  const bool may_show_again = host_links_.has_lines() ||
                              !has_passed(match_wait, conversation.host_link->first, record.at) ||
                              hosts_.links_without_address() > (hosts_.link_count() == 1 ? 1 : 0);
  return may_show_again && is_within(match_wait);
}

void Window::release(bool is_forced) {
  HeldRecord& record = host_links_.held.front();
  if (!record.is_concluded && record.place != HeldRecord::restart) {
    conclude(record, is_forced && !has_passed(reply_timeout, record.at, now_));
    if (observer_.of_messages.on_passage) observer_.of_messages.on_passage(record.passage);
  }
  const bool is_joined = record.passage.sent && record.passage.arrived;
  record.conversation->has_shared |= is_joined;
  if (!is_joined && !record.is_missed && !record.passage.has_failed()) {
    record.conversation->last_released_alone = record.at;
  }
  if (observer_.on_record) observer_.on_record(record);
  host_links_.pop();
}

void Window::conclude(HeldRecord& first, bool is_forced) {
  const Conversation& conversation = *first.conversation;
  const auto [sent, crossed, arrived] = first.parts;
  Passage& passage = first.passage;
  passage.first = first.at;
  passage.from = passage.to = hosts_.at(conversation.far);
  passage.has_direction = first.place != HeldRecord::unknown;
  if (crossed != nullptr) {
    passage.crossed = crossed->at;
    passage.from = hosts_.at(crossed->far_conversation->far);
    passage.to = hosts_.at(crossed->conversation->far);
  }
  if (sent != nullptr) {
    passage.sent = sent->at;
    passage.from = sent->conversation->near;
    passage.reply = sent->passage.reply;
    passage.replied = sent->passage.replied;
    passage.silence = host_links_.give_up(*sent, is_forced);
    passage.is_altered = sent->passage.is_altered;
    passage.never_arrived = sent->is_missed && arrived == nullptr;
  }
  if (arrived != nullptr) {
    passage.arrived = arrived->at;
    passage.to = arrived->conversation->near;
    passage.never_sent = arrived->is_missed && sent == nullptr;
  }
  if (sent != nullptr && arrived != nullptr) {
    (sent->at.number < arrived->at.number ? arrived : sent)->is_first = false;
    sent->mirror = arrived->conversation->key();
    arrived->mirror = sent->conversation->key();
  } else if (conversation.mirror != nullptr && conversation.has_shared) {
    first.mirror = conversation.mirror->key();
  }
  for (HeldRecord* part : first.parts) {
    if (part == nullptr) continue;
    passage.is_since_start |= part->conversation->host_link->has_host_started;
    if (passage.damage != Damage::none && part->passage.damage == Damage::none) {
      repair_text(passage, part->passage);
    }
  }
  for (HeldRecord* part : first.parts) {
    if (part == nullptr) continue;
    part->is_concluded = true;
    if (part == &first) continue;
    if (part->passage.damage != Damage::none && passage.damage == Damage::none) {
      repair_text(part->passage, passage);
    }
    share_outcome(passage, part->passage);
  }
}

}  // namespace imp::analysis::detail
