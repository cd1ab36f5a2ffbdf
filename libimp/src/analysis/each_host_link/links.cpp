#include "links.hpp"

#include <algorithm>
#include <utility>

#include "texts.hpp"

namespace imp::analysis::detail {
namespace {

constexpr std::size_t max_idle_talks = 16384;
/// Keeps the time linear, however many messages await replies.
constexpr std::size_t most_candidates = 256;
constexpr std::uint64_t greeting_nops = 3;

void touch(Link& link, const Sighting& now) noexcept {
  if (link.first.number == 0) link.first = now;
  link.last = now;
}

void stop_awaiting(Seen& seen) {
  auto& unreplied = seen.talk->unreplied;
  if (std::exchange(seen.awaits_reply, false)) unreplied.erase(std::ranges::find(unreplied, &seen));
}

}  // namespace

Link& Links::clock_of(const std::string& channel) {
  const std::string_view log = log_of_channel(channel);
  Link& clock = log.empty() || logs_.size() == max_channels ? clock_ : logs_[std::string(log)];
  clock.clock = &clock;
  return clock;
}

void Links::add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded) {
  now_ = now;
  while (links_.size() < hosts_.link_count()) {
    links_.push_back({&clock_of(hosts_.channel(static_cast<HostId>(links_.size())))});
  }
  Link& on = record.line ? clock_of(record.channel) : link(host);
  touch(on, now);
  touch(*on.clock, now);
  if (record.damage != Damage::none) on.last_gap = now;
  if (record.direction == Direction::to_imp) {
    on.last_sent = now;
    on.last_input = nullptr;
  } else {
    on.last_from_imp = now;
    on.texts_since_imp = 0;
  }
  if (!decoded.leader) return;
  const Leader& leader = *decoded.leader;
  if (leader.carries_text(era_)) return add_text(host, on, record, decoded);
  if (record.line || (record.damage != Damage::none && record.damage != Damage::after_gap)) return;
  if (record.direction == Direction::to_imp) {
    on.came_up |= leader.type == MessageType::nop && !on.has_carried_text;
    on.began_idle |= on.came_up;
  } else if (leader.type == MessageType::interface_reset) {
    on.began_idle |= !on.has_carried_text;
    on.last_reset = now;
  } else if (leader.is_reply(era_) || leader.type == MessageType::leader_error) {
    take_reply(host, leader, record.is_at_edge);
  } else if (leader.type == MessageType::nop && ++on.nops > greeting_nops) {
    on.nops_for_replies = std::min(on.nops_for_replies + 1, on.texts_since_reply);
  }
}

void Links::add_text(HostId host, Link& on, const Record& record, const Decoded& decoded) {
  const Leader& leader = *decoded.leader;
  const Seen::Place place = record.line                              ? Seen::crossed
                            : record.direction == Direction::to_imp  ? Seen::sent
                            : record.direction == Direction::to_host ? Seen::arrived
                                                                     : Seen::unknown;
  Talk& own = record.line ? talk(Hosts::by_address(leader.address), record.line->destination, on)
                          : talk(host, leader.address, on);
  Seen& seen = held.emplace_back(Seen{place, now_, &own});
  seen.passage.leader = leader;
  take_text(record, decoded, era_, seen.passage);
  ++own.held;
  on.has_carried_text = true;
  if (first_command(seen.passage) == ncp::Opcode::rrp) {
    own.reset_by = std::min(own.reset_by, now_.number);
  }
  if (!on.is_watched(now_, on.patience()) && !on.began_idle) own.early[leader.link] = true;
  if (record.line) {
    has_lines_ = true;
    seen.far_talk = &talk(Hosts::by_address(own.far), leader.address, on);
    ++seen.far_talk->held;
  } else if (place == Seen::sent) {
    on.last_input = &seen;
    seen.awaits_reply = !leader.is_uncontrolled(era_);
    if (!seen.awaits_reply) return;
    own.unreplied.push_back(&seen);
    if (on.texts_since_imp++ == 0) on.first_unheard = now_;
    if (on.texts_since_reply++ == 0) on.first_since_reply = now_.number;
  }
}

void Links::add_restart(HostId host, const Sighting& now) {
  ++held.emplace_back(Seen{Seen::restart, now, &talk(host, {}, link(host))}).talk->held;
}

/// Replies come in order, unless one is missing; then the blame must not pass down the line.
Seen* Links::find_answered(const Talk& talk, const Leader& reply) {
  Seen* older = nullptr;
  for (Seen* newer :
       std::span(talk.unreplied).first(std::min(talk.unreplied.size(), most_candidates))) {
    if (newer->passage.leader.status() >> 4 != reply.status() >> 4) continue;
    if (older != nullptr) {
      const bool is_stale = older->at.number < talk.link->last_reset.number ||
                            has_passed(reply_timeout, older->at, talk.link->last);
      const bool is_long_before = reply.type == MessageType::rfnm && talk.longest_wait &&
                                  has_passed(2 * *talk.longest_wait, older->at, newer->at);
      if (!is_stale && !is_long_before) break;
      older->times_passed_over = older->times_passed_over == 0 ? 1 : 2;
    }
    older = newer;
  }
  return older;
}

void Links::take_reply(HostId host, const Leader& reply, bool is_doubtful) {
  Link& on = link(host);
  on.texts_since_reply = on.nops_for_replies = 0;
  const bool is_about_last = reply.type == MessageType::leader_error;
  const Talk* own = find(host, reply.address);
  Seen* seen = is_about_last    ? std::exchange(on.last_input, nullptr)
               : own != nullptr ? find_answered(*own, reply)
                                : nullptr;
  if (seen == nullptr || !seen->awaits_reply) {
    if (is_doubtful) return;
    const bool is_surplus = on.has_replied && on.is_watched(now_, on.patience()) &&
                            (own == nullptr || own->is_settled(reply.link, now_));
    const auto suspect = is_about_last ? std::exchange(on.last_sent, {}) : std::nullopt;
    if (on_stray_reply_) on_stray_reply_({host, now_, reply, suspect, is_surplus});
    return;
  }
  stop_awaiting(*seen);
  seen->passage.reply = reply;
  seen->passage.replied = now_;
  on.has_replied = true;
  const auto wait = time_between(seen->at, now_);
  if (!wait || *wait > reply_timeout || reply.type != MessageType::rfnm) return;
  on.longest_wait = std::max(on.longest_wait, *wait);
  seen->talk->longest_wait = std::max(seen->talk->longest_wait, wait);
}

Silence Links::give_up(Seen& seen, bool is_forced) {
  if (!seen.awaits_reply) return Silence::none;
  stop_awaiting(seen);
  const Link& on = *seen.talk->link;
  if (seen.at.number < on.last_reset.number) return Silence::interface_reset;
  if (is_forced) return Silence::limit;
  const bool is_overdue =
      seen.times_passed_over > 1 || has_passed(on.patience(), seen.at, on.clock->last);
  return is_overdue ? Silence::overdue : Silence::capture_ended;
}

void Links::pop() {
  const Seen& seen = held.front();
  if (seen.talk->link->last_input == &seen) seen.talk->link->last_input = nullptr;
  --seen.talk->held;
  if (seen.far_talk != nullptr) --seen.far_talk->held;
  held.pop_front();
}

Talk& Links::talk(HostId near, HostAddress far, Link& on) {
  Talk* known = find(near, far);
  return known != nullptr
             ? *known
             : talks_.emplace(Talk::key_of(near, far), Talk{near, far, &on}).first->second;
}

Talk* Links::find(HostId near, HostAddress far) {
  const auto found = talks_.find(Talk::key_of(near, far));
  return found == talks_.end() ? nullptr : &found->second;
}

void Links::tidy() {
  if (talks_.size() < max_idle_talks + 4 * held.size()) return;
  for (auto& [key, one] : talks_) {
    if (one.mirror != nullptr && one.mirror->held == 0) one.mirror = nullptr;
  }
  std::erase_if(talks_, [](const auto& one) { return one.second.held == 0; });
}

}  // namespace imp::analysis::detail
