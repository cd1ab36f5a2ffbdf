// Queues an IMP's greetings, replies and deliveries for one host, and learns that host's format.
#include "port.hpp"

#include <algorithm>

#include "imp/link/lane.hpp"
#include "imp/message/decode.hpp"

namespace imp::link {
namespace {

constexpr MessageType long_format_flag{15};
constexpr unsigned max_greetings_in_a_row = 3;

Leader blank_leader(LeaderFormat format, MessageType type) noexcept {
  Leader leader{.format = format, .type = type};
  if (leader.is_long()) leader.handling = default_handling;
  return leader;
}

}  // namespace

void Imp::Port::push(Queued item) {
  item.output.ticket = next_ticket_++;
  queue.push_back(std::move(item));
  notify();
}

bool Imp::Port::has_queued(Kind kind) const noexcept {
  return std::ranges::find(queue, kind, &Queued::kind) != queue.end();
}

bool Imp::Port::is_owed_reply() const noexcept {
  return !unanswered.empty() || blocked || has_queued(Kind::reply);
}

void Imp::Port::push_nops() {
  // The NOPs wait until the host's format is known, since real hosts complain of the other one.
  is_owed_nops_ = options.known == Known::nothing;
  if (is_owed_nops_) return;
  Leader nop = blank_leader(options.leader_format, MessageType::nop);
  if (nop.is_long()) nop.address = address;  // How such a host learns its address (RFC 704).
  for (int i = 0; i < 3; ++i) push({Kind::nop, {.bits = build_message(nop)}, {}});
}

void Imp::Port::push_reset(Kind kind) {
  if (options.known == Known::nothing) return;
  const Leader reset = blank_leader(options.leader_format, MessageType::interface_reset);
  push({kind, {.bits = build_message(reset)}, {}});
}

void Imp::Port::greet() {
  if (queue.empty() || queue.back().output.ready != true) {
    push({Kind::ready_line, {.ready = true}, {}});
  }
  push_nops();
}

void Imp::Port::greet_again(Time now) {
  if (has_queued(Kind::nop)) return;
  const std::uint64_t count = ready_line_rises_.count(now);
  if (count <= max_greetings_in_a_row) greet();
  // A short program that is run again and again also raises the ready line each time. But it sends
  // a text in between, and is not reported.
  if (!std::exchange(has_sent_text_, false) && count == max_greetings_in_a_row + 1) {
    notices.keeps_flapping(now);
  }
}

void Imp::Port::restart() {
  const bool resets = !is_owed_reply();
  std::deque<Queued> waiting = std::exchange(queue, {});
  push({Kind::ready_line, {.ready = false}, {}});
  greet();
  if (resets) push_reset(Kind::reset);
  for (Queued& item : waiting) {
    if (item.kind == Kind::reply) queue.push_back(std::move(item));
  }
}

void Imp::Port::stop() {
  queue.clear();
  deliveries = 0;
  unanswered.clear();
  blocked.reset();
  early = {};
  counts = {};
  never_sent_notice_at.reset();
  is_dead_until_it_sends = false;
  down_status = ready_line_down_status;
  push({Kind::stop, {.ready = false}, {}});
}

void Imp::Port::start() {
  greet();
  push_reset(Kind::start);
}

void Imp::Port::withdraw_reset() {
  // Only the ready line and NOPs come before a reset. If it is at the front of the queue, the host
  // is already taking it, and it stays.
  const auto first = std::ranges::find_if(queue, [](const Queued& item) {
    return item.kind != Kind::ready_line && item.kind != Kind::nop;
  });
  if (first != queue.begin() && first != queue.end() && first->kind == Kind::reset) {
    queue.erase(first);
  }
}

void Imp::Port::queue_reply(Time now, const Leader& asked, MessageType type, std::uint8_t subtype,
                            std::uint16_t dead_host_status) {
  Leader leader = blank_leader(options.leader_format, type);
  if (type == MessageType::leader_error) {
    if (leader_errors_.count(now) > imp_.max_leader_errors) {
      return notices.keeps_sending_bad_leaders(now);
    }
  } else {
    leader_errors_.reset();
    // The host may have changed to short leaders since it asked.
    if (leader.is_long() || asked.address.fits_short_leader()) leader.address = asked.address;
    leader.trace = asked.trace;
  }
  leader.link = asked.link;
  leader.id = asked.id;
  leader.subtype = subtype;
  notices.refused(now, asked, type, subtype, dead_host_status);
  push({Kind::reply, {.bits = build_message(leader)}, {}});
}

void Imp::Port::queue_delivery(Transit message) {
  Leader leader{.format = options.leader_format, .address = message.source, .octal = message.octal};
  leader.set_status(message.status);
  const bool is_uncontrolled = message.type == MessageType::uncontrolled;
  const std::size_t text_bits = message.text.bit_count();
  if (leader.is_long()) {
    // Only a long leader gives subtype 3 a meaning, so a short one's must not pass for it.
    if (leader.subtype == uncontrolled_subtype) leader.subtype = 0;
    if (is_uncontrolled) leader.subtype = uncontrolled_subtype;
    leader.priority = message.handling >= 0x80;
    leader.handling = message.handling & 0x7f;
    leader.length = static_cast<std::uint16_t>(text_bits);
  } else if (is_uncontrolled && imp_.era == Era::of_1974) {
    leader.type = MessageType::uncontrolled;
  }
  Output output{.bits =
                    build_message(leader, std::exchange(message.text, {}), options.leader_padding)};
  if (leader.is_long()) output.leader_padding = options.leader_padding;
  if (message.padding == Padding::hardware || options.padding == Padding::hardware) {
    append_padding(output.bits);
    output.padding = Padding::hardware;
  }
  ++deliveries;
  push({Kind::delivery, std::move(output), std::move(message), text_bits});
}

std::optional<Imp::Port::Queued> Imp::Port::pop(std::uint64_t ticket) {
  std::optional<Queued> delivery;
  if (queue.empty() || queue.front().output.ticket != ticket) return delivery;
  Queued& front = queue.front();
  if (front.kind == Kind::delivery) {
    delivery = std::move(front);
    --deliveries;
  }
  queue.pop_front();
  return delivery;
}

std::optional<Time> Imp::Port::tardy_at() const noexcept {
  std::optional<Time> first;
  for (const Queued& item : queue) {
    // A message that has its RFNM must not be dropped while the host goes on taking it, so the
    // deadlines of those behind it do not count yet.
    if (item.is_answered) return item.message.expiry;
    if (item.kind == Kind::delivery) first = earliest(first, item.message.expiry);
  }
  return first;
}

bool Imp::Port::is_cut_long_leader(const Leader& leader) const noexcept {
  const bool speaks_short = has_sent_short_ && options.leader_format == LeaderFormat::short_form;
  return !leader.is_long() && leader.type == long_format_flag && !speaks_short;
}

void Imp::Port::learn(Time now, const Leader& leader, BitView message) {
  learn_format(now, leader, message);
  if (is_owed_nops_) push_nops();
}

void Imp::Port::learn_format(Time now, const Leader& leader, BitView message) {
  has_sent_short_ |= !leader.is_long();
  has_sent_text_ |= leader.type == MessageType::regular;
  if (leader.type == MessageType::nop) {
    has_sent_nop_ = true;
    options.known = Known::all;
    options.leader_format = leader.format;
    options.leader_padding = leader.is_long() ? leader.subtype : 0;
  }
  if (has_sent_nop_) return;
  if (leader.is_long() && options.leader_format == LeaderFormat::short_form) {
    options.known = Known::format;
    options.leader_format = LeaderFormat::long_form;
    notices.took_long_leaders(now);
  }
  if (options.known == Known::all || leader.format != options.leader_format) return;
  options.known = Known::format;
  if (!leader.is_long() || leader.type != MessageType::regular) return;
  const auto words = infer_leader_padding(leader, message, options.leader_padding);
  notices.inferred_padding(now, words, options.leader_padding);
  if (!words) return;
  options.known = Known::all;
  options.leader_padding = *words;
}

}  // namespace imp::link
