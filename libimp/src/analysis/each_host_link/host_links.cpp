// Sorts records into host links and conversations, and finds the message that each reply answers.
#include "host_links.hpp"

#include <algorithm>
#include <utility>

#include "texts.hpp"

namespace imp::analysis::detail {
namespace {

constexpr std::size_t max_idle_conversations = 16384;
/// How many unanswered messages a reply is tried against. This keeps the time linear.
constexpr std::size_t most_candidates = 256;
/// How many NOPs an IMP sends to greet its host.
constexpr std::uint64_t greeting_nops = 3;

void note_record(HostLink& host_link, const Sighting& now) noexcept {
  if (host_link.first.number == 0) host_link.first = now;
  host_link.last = now;
}

void stop_awaiting(HeldRecord& record) {
  auto& unreplied = record.conversation->unreplied;
  if (std::exchange(record.awaits_reply, false)) {
    unreplied.erase(std::ranges::find(unreplied, &record));
  }
}

}  // namespace

HostLink& HostLinks::clock_of(const std::string& channel) {
  const std::string_view log = log_of_channel(channel);
  HostLink& clock = log.empty() || logs_.size() == max_channels ? clock_ : logs_[std::string(log)];
  clock.clock = &clock;
  return clock;
}

void HostLinks::add(HostId host, const Sighting& now, const Record& record,
                    const Decoded& decoded) {
  now_ = now;
  while (host_links_.size() < hosts_.link_count()) {
    host_links_.push_back({&clock_of(hosts_.channel(static_cast<HostId>(host_links_.size())))});
  }
  HostLink& host_link = record.line ? clock_of(record.channel) : of(host);
  note_record(host_link, now);
  note_record(*host_link.clock, now);
  if (record.damage != Damage::none) host_link.last_gap = now;
  if (record.direction == Direction::to_imp) {
    host_link.last_sent = now;
    host_link.last_sent_text = nullptr;
  } else {
    host_link.last_from_imp = now;
    host_link.texts_since_imp = 0;
  }
  if (!decoded.leader) return;
  const Leader& leader = *decoded.leader;
  if (leader.carries_text(era_)) return add_text(host, host_link, record, decoded);
  if (record.line || (record.damage != Damage::none && record.damage != Damage::after_gap)) return;
  if (record.direction == Direction::to_imp) {
    host_link.has_host_started |= leader.type == MessageType::nop && !host_link.has_carried_text;
    host_link.began_idle |= host_link.has_host_started;
  } else if (leader.type == MessageType::interface_reset) {
    host_link.began_idle |= !host_link.has_carried_text;
    host_link.last_reset = now;
  } else if (leader.is_reply(era_) || leader.type == MessageType::leader_error) {
    take_reply(host, leader, record.is_at_edge);
  } else if (leader.type == MessageType::nop && ++host_link.nops > greeting_nops) {
    host_link.nops_for_replies =
        std::min(host_link.nops_for_replies + 1, host_link.texts_since_reply);
  }
}

void HostLinks::add_text(HostId host, HostLink& host_link, const Record& record,
                         const Decoded& decoded) {
  const Leader& leader = *decoded.leader;
  const HeldRecord::Place place = record.line                              ? HeldRecord::crossed
                                  : record.direction == Direction::to_imp  ? HeldRecord::sent
                                  : record.direction == Direction::to_host ? HeldRecord::arrived
                                                                           : HeldRecord::unknown;
  Conversation& own = record.line ? conversation(Hosts::by_address(leader.address),
                                                 record.line->destination, host_link)
                                  : conversation(host, leader.address, host_link);
  HeldRecord& added = held.emplace_back(HeldRecord{place, now_, &own});
  added.passage.leader = leader;
  take_text(record, decoded, era_, added.passage);
  ++own.held_count;
  host_link.has_carried_text = true;
  if (first_command(added.passage) == ncp::Opcode::rrp) {
    own.reset_by = std::min(own.reset_by, now_.number);
  }
  if (!host_link.is_captured_at(now_, host_link.reply_wait()) && !host_link.began_idle) {
    own.early_links[leader.link] = true;
  }
  if (record.line) {
    has_lines_ = true;
    added.far_conversation = &conversation(Hosts::by_address(own.far), leader.address, host_link);
    ++added.far_conversation->held_count;
  } else if (place == HeldRecord::sent) {
    host_link.last_sent_text = &added;
    added.awaits_reply = !leader.is_uncontrolled(era_);
    if (!added.awaits_reply) return;
    own.unreplied.push_back(&added);
    if (host_link.texts_since_imp++ == 0) host_link.first_since_imp = now_;
    if (host_link.texts_since_reply++ == 0) host_link.first_since_reply = now_.number;
  }
}

void HostLinks::add_restart(HostId host, const Sighting& now) {
  ++held.emplace_back(HeldRecord{HeldRecord::restart, now, &conversation(host, {}, of(host))})
        .conversation->held_count;
}

/// Finds the message that a reply answers, among those whose leaders have the same link and id.
///
/// Replies come in order, so it is normally the oldest. But once a reply is lost, that rule would
/// give each later reply to the message before its own, and blame the last message for the loss. So
/// an older message is passed over if an interface reset or `reply_timeout` has ended its wait, or
/// if the next was sent more than twice the slowest RFNM after it, by when its own was due.
HeldRecord* HostLinks::find_answered(const Conversation& conversation, const Leader& reply) {
  HeldRecord* older = nullptr;
  for (HeldRecord* newer : std::span(conversation.unreplied)
                               .first(std::min(conversation.unreplied.size(), most_candidates))) {
    if (newer->passage.leader.status() >> 4 != reply.status() >> 4) continue;
    if (older != nullptr) {
      const bool is_stale = older->at.number < conversation.host_link->last_reset.number ||
                            has_passed(reply_timeout, older->at, conversation.host_link->last);
      const bool is_long_before = reply.type == MessageType::rfnm && conversation.slowest_rfnm &&
                                  has_passed(2 * *conversation.slowest_rfnm, older->at, newer->at);
      if (!is_stale && !is_long_before) break;
      older->times_passed_over = older->times_passed_over == 0 ? 1 : 2;
    }
    older = newer;
  }
  return older;
}

void HostLinks::take_reply(HostId host, const Leader& reply, bool is_at_edge) {
  HostLink& host_link = of(host);
  host_link.texts_since_reply = host_link.nops_for_replies = 0;
  // An error in a leader cannot name its message, so it is taken to mean the host's latest.
  const bool is_about_last = reply.type == MessageType::leader_error;
  const Conversation* own = find(host, reply.address);
  HeldRecord* record = is_about_last    ? std::exchange(host_link.last_sent_text, nullptr)
                       : own != nullptr ? find_answered(*own, reply)
                                        : nullptr;
  if (record == nullptr || !record->awaits_reply) {
    if (is_at_edge) return;
    const bool is_surplus = host_link.has_replied &&
                            host_link.is_captured_at(now_, host_link.reply_wait()) &&
                            (own == nullptr || own->is_clear_of_start(reply.link, now_));
    const auto suspect = is_about_last ? std::exchange(host_link.last_sent, {}) : std::nullopt;
    if (on_stray_reply_) on_stray_reply_({host, now_, reply, suspect, is_surplus});
    return;
  }
  stop_awaiting(*record);
  record->passage.reply = reply;
  record->passage.replied = now_;
  host_link.has_replied = true;
  const auto wait = time_between(record->at, now_);
  if (!wait || *wait > reply_timeout || reply.type != MessageType::rfnm) return;
  host_link.slowest_rfnm = std::max(host_link.slowest_rfnm, *wait);
  record->conversation->slowest_rfnm = std::max(record->conversation->slowest_rfnm, wait);
}

Silence HostLinks::give_up(HeldRecord& record, bool is_forced) {
  if (!record.awaits_reply) return Silence::none;
  stop_awaiting(record);
  const HostLink& host_link = *record.conversation->host_link;
  if (record.at.number < host_link.last_reset.number) return Silence::interface_reset;
  if (is_forced) return Silence::limit;
  // Passed over once, it may only have been slow. Passed over again, its reply is missing.
  const bool is_overdue = record.times_passed_over > 1 ||
                          has_passed(host_link.reply_wait(), record.at, host_link.clock->last);
  return is_overdue ? Silence::overdue : Silence::capture_ended;
}

void HostLinks::pop() {
  const HeldRecord& record = held.front();
  if (record.conversation->host_link->last_sent_text == &record) {
    record.conversation->host_link->last_sent_text = nullptr;
  }
  --record.conversation->held_count;
  if (record.far_conversation != nullptr) --record.far_conversation->held_count;
  held.pop_front();
}

Conversation& HostLinks::conversation(HostId near, HostAddress far, HostLink& host_link) {
  Conversation* known = find(near, far);
  return known != nullptr
             ? *known
             : conversations_
                   .emplace(Conversation::key_of(near, far), Conversation{near, far, &host_link})
                   .first->second;
}

Conversation* HostLinks::find(HostId near, HostAddress far) {
  const auto found = conversations_.find(Conversation::key_of(near, far));
  return found == conversations_.end() ? nullptr : &found->second;
}

void HostLinks::forget_idle() {
  if (conversations_.size() < max_idle_conversations + 4 * held.size()) return;
  for (auto& [key, one] : conversations_) {
    if (one.mirror != nullptr && one.mirror->held_count == 0) one.mirror = nullptr;
  }
  std::erase_if(conversations_, [](const auto& one) { return one.second.held_count == 0; });
}

}  // namespace imp::analysis::detail
