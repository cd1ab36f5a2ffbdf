// Recognises and words the faults between a host and its IMP.
#include "host_link_checks.hpp"

#include <utility>

#include "host_links.hpp"
#include "imp/message/names.hpp"
#include "wording.hpp"

namespace imp::analysis::detail {
namespace {

/// The most that may follow the counted data of an NCP text: a sender's stale bytes, and the
/// padding.
constexpr std::size_t most_trailing_bits = 80;

/// Whether the text starts with an NCP header whose byte size is usual and whose count fits its
/// length.
bool is_plainly_ncp(BitView text) noexcept {
  const auto ncp = ncp::parse_text(text);
  return ncp && ncp->count != 0 && ncp::is_usual_byte_size(ncp->byte_size) &&
         text.bit_count() - ncp::header_bits - ncp->data.bit_count() <= most_trailing_bits;
}

bool has_good_header(const Decoded& decoded) noexcept {
  return decoded.boundary == Boundary::ip ||
         (decoded.ncp && ncp::is_usual_byte_size(decoded.ncp->byte_size));
}

/// Looks for an NCP header in the first few words after the leader, and returns how many words
/// stand before it. After a short leader, only zero words are passed over.
std::optional<unsigned> find_stray_header(const Decoded& decoded) noexcept {
  const BitView rest = decoded.wire.after_bytes(decoded.leader->bit_count() / 8);
  for (unsigned words = 0; words <= max_leader_padding; ++words) {
    if (is_plainly_ncp(rest.after_bytes(2 * words))) return words;
    if (!decoded.leader->is_long() && rest.read(16 * words, 16) != 0) break;
  }
  return std::nullopt;
}

std::string_view name_of(LeaderFormat format) noexcept {
  return format == LeaderFormat::long_form ? "long" : "short";
}

std::string_view remedy_for(Damage damage) noexcept {
  switch (damage) {
    case Damage::ready_dropped:
    case Damage::restarted:
      return "an end of that link stopped, or started again; the message is lost";
    case Damage::cut_short: return "unless the capture or its sender ended there, record with -s 0";
    case Damage::too_long: return "the sender must mark each message's last piece";
    default:
      return "if the hosts took no harm, the capture lost datagrams: record with a larger buffer "
             "(-B). Or else an end of that link was stopped for a while";
  }
}

}  // namespace

HostLinkChecks::History& HostLinkChecks::history_of(HostId host) {
  histories_.resize(hosts_.link_count());
  return histories_[Hosts::link_index(host)];
}

void HostLinkChecks::take_ready_change(HostId host, const Record& record) {
  if (record.direction != Direction::to_imp) return;
  History& own = history_of(host);
  // A capture opens by giving the ready line's state. If that is "up", nothing has changed.
  own.has_ready_changed |= std::exchange(own.has_heard_host, true) || record.ready == false;
}

HostLinkChecks::Outcome HostLinkChecks::check(HostId host, const Sighting& where,
                                              const Record& record, const Decoded& decoded) {
  if (record.damage != Damage::none) {
    add_finding(
        findings_, about(Kind::damaged, host, nobody, static_cast<std::uint32_t>(record.damage)),
        where, {"it is damaged on ", excerpt(record.channel), ": ", describe(record.damage)},
        remedy_for(record.damage));
  }
  if (record.damage != Damage::none || host == nobody) return Outcome::usual;
  const Context context{host, history_of(host), where, record, decoded};
  context.history.has_heard_host |= record.direction == Direction::to_imp;
  if (!decoded.leader) {
    add_finding(
        findings_, about(Kind::no_leader, host), where,
        {"it has ", record.bits.bit_count(), " bits, too few for a leader, on ", record.channel},
        "the sender must mark a message's last word only after a whole leader");
    return Outcome::usual;
  }
  const bool is_regular = decoded.leader->type == MessageType::regular;
  // Without a direction this may be the IMP's message, and a host owes no answer to data. It does
  // owe one to an ECO or an RST, so only those count.
  const Word command = decoded.has_commands() ? decoded.ncp->data.read(0, 8) : 0;
  const bool asks = command == static_cast<Word>(ncp::Opcode::eco) ||
                    command == static_cast<Word>(ncp::Opcode::rst);
  if (record.direction == Direction::to_imp || (record.direction == Direction::unknown && asks)) {
    if (context.history.unanswered++ == 0) context.history.first_unanswered = where;
    context.history.unanswered_texts += is_regular ? 1 : 0;
  }
  context.history.is_answered |=
      record.direction == Direction::to_host || decoded.leader->is_reply(era_) || !record.time;
  if (record.direction == Direction::unknown) {
    findings_.add(about(Kind::unknown_direction, host), where, [&] {
      return Advice{join({"nothing shows which end of the link ", excerpt(record.channel),
                          " is the IMP, so replies and allocations are not checked there"}),
                    "see that the IMP is running",
                    {{"to name the IMP's end in a pcap", Setting::imp_port}}};
    });
  }
  if (check_byte_order(context)) return Outcome::swapped;
  check_style(context);
  // A host that starts may send text before its IMP's greeting, which ends with an interface reset.
  // That reset is no fault, so such text does not count.
  context.history.has_carried_text |=
      is_final_reply(decoded.leader->type) ||
      (is_regular && (record.direction != Direction::to_imp || !context.history.began_with_nop));
  if (!is_regular) return check_notice(context);
  context.history.is_in_use |=
      record.direction == Direction::to_imp || !decoded.leader->address.is_fake();
  context.history.has_text_to_imp |= record.direction == Direction::to_imp;
  context.history.has_ready_changed = context.history.is_answering_reset = false;
  context.history.nops = context.history.resets = 0;
  check_padding(context);
  return Outcome::usual;
}

/// A host link that carried text to the IMP is left to `PassageChecks`, which reports each text
/// that had no reply.
void HostLinkChecks::finish(const Sighting& now) {
  for (std::size_t i = 0; i < histories_.size(); ++i) {
    const History& own = histories_[i];
    const auto host = static_cast<HostId>(i);
    const bool is_few = own.unanswered_texts < 8;
    if (own.is_answered || own.has_text_to_imp ||
        (own.unanswered < 3 && own.unanswered_texts == 0) ||
        !has_passed(2500ms, own.first_unanswered, now)) {
      continue;
    }
    add_finding(findings_,
                about(!is_few      ? Kind::no_imp
                      : own.format ? GradedKind(Kind::no_imp, Severity::warning)
                                   : Kind::silent_link,
                      host),
                own.first_unanswered,
                {"one end of the link ", excerpt(hosts_.channel(host)), " sent ", own.unanswered,
                 own.unanswered == 1 ? " message" : " messages", ", and nothing answered"},
                own.format
                    ? remedy_if_no_imp
                    : "if that end is the host, its IMP is not there, or has detached the port. If "
                      "it is the IMP, the host is silent, and may be given the wrong leader style "
                      "or leader padding");
  }
}

/// Swapped bytes are reported only if the record is neither a NOP nor a message with a good header
/// as it stands, and becomes a NOP or an NCP message when swapped. What an IMP sends is not tried.
bool HostLinkChecks::check_byte_order(const Context& context) {
  const Decoded& decoded = context.decoded;
  const Leader& leader = *decoded.leader;
  const bool is_bare = decoded.wire.bit_count() <= long_leader_bits;
  if (context.record.direction == Direction::to_host || has_good_header(decoded) ||
      (is_bare && leader.type == MessageType::nop)) {
    return false;
  }
  const auto bytes = decoded.wire.bytes();
  const auto swapped = swapped_.bits.overwrite(bytes.size() / 2 * 16);
  for (std::size_t i = 0; i < swapped.size(); ++i) swapped[i] = bytes[i ^ 1];
  const auto other = parse_leader(swapped_.bits);
  if (!other) return false;
  const Decoded reading = decode(swapped_, {.padding = PaddingRule::none, .era = era_});
  const bool is_ncp = other->type == MessageType::regular && find_stray_header(reading) &&
                      !find_stray_header(decoded);
  const bool is_nop = other->type == MessageType::nop && other->address == HostAddress{} &&
                      other->link == 0 && swapped_.bits.bit_count() <= other->bit_count();
  if (!is_nop && !is_ncp) return false;
  add_finding(
      findings_, about(Kind::swapped_bytes, context.host), context.where,
      {"on ", context.record.channel,
       ", it makes sense only with the bytes of each word swapped: then it is ",
       is_nop ? "a NOP"
              : join({"an NCP message that names host ", Hosts::by_address(other->address)})},
      context.record.words
          ? Remedy("a PDP-11 stores its words so", "to read them", Setting::swap_bytes)
          : "the host must send the high byte of each 16-bit word first");
  return true;
}

void HostLinkChecks::check_style(const Context& context) {
  const Leader& leader = *context.decoded.leader;
  const bool is_nop = leader.type == MessageType::nop;
  if (context.record.direction == Direction::to_imp) {
    if (is_nop || leader.type == MessageType::regular) context.history.format = leader.format;
    return;
  }
  // Until it knows better, an IMP may greet in either style.
  const bool is_greeting = is_nop || leader.type == MessageType::interface_reset;
  if (context.record.direction != Direction::to_host || is_greeting || !context.history.format ||
      context.history.format == leader.format) {
    return;
  }
  add_finding(findings_, about(Kind::wrong_leader_style, context.host), context.where,
              {context.host, " sends ", name_of(*context.history.format),
               " leaders, and its IMP gave it a ", name_of(leader.format), " one"},
              leader.is_long()
                  ? "on SIMH, take \"set hiN convert\" out; or make the host send its NOPs again"
                  : Remedy("on SIMH, \"set hiN convert\"; or make the host send its NOPs again",
                           "if it cannot", Setting::leader_padding));
}

void HostLinkChecks::check_padding(const Context& context) {
  const Decoded& decoded = context.decoded;
  History& history = context.history;
  const bool is_long = decoded.leader->is_long();
  const bool is_sent = context.record.direction == Direction::to_imp;
  const auto found = has_good_header(decoded) ? decoded.leader_padding : find_stray_header(decoded);
  if (!found) return;
  if (is_long && is_sent && !history.has_stated_padding) history.leader_padding = found;
  const unsigned expected = is_long ? history.leader_padding.value_or(*found) : 0;
  if (*found == expected) return;
  const Topic topic = about(Kind::wrong_leader_padding, context.host, nobody, is_sent ? 1U : 0U,
                            decoded.leader->link);
  if (is_long && is_sent) {
    return add_finding(findings_, topic, context.where,
                       {context.host, " asked for ", expected,
                        " words of leader padding in its NOP, and sent ", *found},
                       "the host must send as many words after a long leader as its NOP says");
  }
  add_finding(
      findings_, topic, context.where,
      {is_long
           ? join({context.host, " uses ", expected,
                   " words of leader padding, and this message came with ", *found})
           : join({*found, " words of its sender's leader padding stand before the NCP header, on ",
                   context.record.channel})},
      {"the IMP does not know a host's leader padding, as after a restart: make the host with long "
       "leaders send its NOPs again",
       "if it cannot", Setting::leader_padding});
}

HostLinkChecks::Outcome HostLinkChecks::check_notice(const Context& context) {
  const Leader& leader = *context.decoded.leader;
  const bool is_sent = context.record.direction == Direction::to_imp;
  History& history = context.history;
  if (leader.type == MessageType::nop && is_sent) {
    if (leader.is_long()) history.leader_padding = leader.subtype;
    history.began_with_nop |= !history.has_text_to_imp;
    history.has_stated_padding |= leader.is_long();
    // A host that starts sends three NOPs together, and so do some hosts in answer to an interface
    // reset. A lone NOP shows no restart, however often it comes, unless the ready line changed
    // too.
    if (has_passed(5s, std::exchange(history.last_nop, context.where), context.where)) {
      history.nops = 0;
    }
    const bool is_start = ++history.nops == 3 || history.has_ready_changed;
    if (is_start && !history.is_answering_reset && std::exchange(history.is_in_use, false)) {
      return Outcome::restarted;
    }
  } else if (leader.type == MessageType::interface_reset && !is_sent) {
    check_reset(context);
  } else if (leader.type == MessageType::going_down) {
    add_finding(
        findings_, about(Kind::going_down, context.host, nobody, is_sent ? 1U : 0U), context.where,
        {is_sent ? join({context.host, " said that it is going down"})
                 : join({"a notice of going down came on ", context.record.channel})},
        is_sent ? "it counts as dead until it next sends" : "expect the link to fall silent");
  } else if (is_sent &&
             (leader.type == MessageType::leader_error || leader.type == MessageType::data_error)) {
    add_finding(
        findings_, about({Kind::error_reply, Severity::warning}, context.host), context.where,
        {context.host, " told its IMP of an error (",
         type_name(leader, context.record.direction, era_), ")"},
        "look at what the IMP sent it just before; some hosts say this of a NOP with a long "
        "leader");
  }
  return Outcome::usual;
}

void HostLinkChecks::check_reset(const Context& context) {
  constexpr unsigned loop_length = 5;
  History& history = context.history;
  history.is_answering_reset |= !history.has_ready_changed && history.nops == 0;
  history.resets = has_passed(30s, std::exchange(history.last_reset, context.where), context.where)
                       ? 1
                       : history.resets + 1;
  if (history.resets >= loop_length) {
    add_finding(
        findings_, about(Kind::reset_loop, context.host), context.where,
        {"the IMP has reset its interface to ", context.host, " ", loop_length,
         " times in a row, with no text between",
         history.has_ready_changed ? "; the host drops and raises its ready line each time" : ""},
        "one end must not answer: an IMP need send no reset when a host's ready line comes back, "
        "and the H316 sends none");
  } else if (history.has_carried_text) {
    add_finding(findings_, about(Kind::interface_reset, context.host), context.where,
                {"the IMP reset its interface to ", context.host, " while it was in use"},
                history.has_ready_changed
                    ? "the host's ready line had dropped; what was under way is lost"
                    : "the IMP restarted, a ready line dropped, or the host was tardy; what "
                      "was under way may be lost");
  }
}

}  // namespace imp::analysis::detail
