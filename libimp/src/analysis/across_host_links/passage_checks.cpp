// Words the faults in what became of a message, with a remedy for each of the IMP's error replies.
#include "passage_checks.hpp"

#include <array>
#include <utility>

#include "imp/message/names.hpp"
#include "texts.hpp"
#include "wording.hpp"

namespace imp::analysis::detail {
namespace {

/// What to do about an error reply. Each array is indexed by the reply's subtype.
Remedy remedy_for(const Leader& reply) noexcept {
  constexpr std::array for_leader{
      "the host's ready line dropped while it sent; send the message again",
      "send a whole leader: 32 bits, or 96 in the long style",
      "a host may send types 0, 1, 2, 4 and 8. To an IMP without \"set hiN convert\", a long "
      "leader is type 15",
      "send the leader style that the host's last NOP had"};
  constexpr std::array<Remedy, 4> for_dead{
      "check the address, and that its IMP runs and has a line up; an H316 needs 30 to 45 s to "
      "start",
      Remedy(
          "start that host, and see that it is attached. If it runs, its IMP has not heard from it "
          "since the IMP started or the host went down: make it send",
          "if it cannot", Setting::host_is_up),
      "that host has short leaders, which cannot name the sender",
      "that host is closed to this sender"};
  constexpr std::array for_incomplete{
      "the receiver took nothing for 30 s: see whether it is stopped",
      "send at most 8,063 bits of text; the emulated H316 takes only 7,056",
      "the sender must finish a message within 15 s",
      "a line or an IMP lost it; send it again",
      "wait for RFNMs before sending more",
      "the sender's IMP failed to read it; send it again"};
  const auto pick = [&](const auto& remedies) -> Remedy {
    return reply.subtype < remedies.size() ? remedies[reply.subtype] : "send it again";
  };
  switch (reply.type) {
    case MessageType::leader_error: return pick(for_leader);
    case MessageType::destination_dead: return pick(for_dead);
    case MessageType::incomplete: return pick(for_incomplete);
    case MessageType::data_error: return for_leader[0];
    default: return "wait for an RFNM, and send it again";
  }
}

Topic topic_of(const Leader& reply, HostId from, HostId to) noexcept {
  const bool is_dead = reply.type == MessageType::destination_dead;
  const bool is_style =
      (reply.type == MessageType::leader_error && reply.subtype == reply_subtype::wrong_style) ||
      (is_dead && reply.subtype == reply_subtype::needs_long_leader);
  Topic topic = about(is_style ? Kind::wrong_leader_style : Kind::error_reply, from, to,
                      static_cast<std::uint32_t>(reply.type) << 4 | reply.subtype, reply.link);
  topic.spans_hosts = is_dead;
  return topic;
}

/// RSTs or ECOs to this many addresses in a row are taken to be meant for all.
constexpr unsigned least_broadcast = 4;

}  // namespace

void PassageChecks::check(const Passage& passage, HostLinks& host_links) {
  if (passage.sent && add_to_sweep(passage)) return;
  if (passage.has_failed()) check_failure(passage);
  if (passage.silence != Silence::none) check_silence(passage, host_links.of(passage.from));
  if (passage.never_arrived || passage.never_sent || passage.is_altered) check_delivery(passage);
  const std::size_t missing =
      passage.is_ncp && passage.damage == Damage::none ? passage.missing_bits() : 0;
  // An unusual byte size with much missing is more likely another protocol than a short NCP text.
  if (missing == 0 || (!ncp::is_usual_byte_size(passage.byte_size()) && missing >= 8)) return;
  add_finding(findings_, about(passage, Kind::short_of_count, missing < 8 ? 1 : 0), passage.first,
              {"the message ", passage, " is ", missing, " bits short of its NCP count of ",
               passage.counted_bits() / passage.byte_size(), " x ", passage.byte_size()},
              missing < 8
                  ? "the KA10 emulator drops what does not fill a byte, even where the count does "
                    "not show it: send an even number of 36-bit words"
                  : "the sender ends the message too early, or counts wrongly");
}

bool PassageChecks::add_to_sweep(const Passage& passage) {
  const auto op = first_command(passage);
  if (op != ncp::Opcode::rst && op != ncp::Opcode::eco) return false;
  Sweep& sweep = sweeps_[{passage.from, *op}];
  if (has_passed(10s, sweep.last, *passage.sent) ||
      sweep.undelivered.size() == 4 * least_broadcast) {
    settle(sweep, *op);
  }
  sweep.last = *passage.sent;
  if (sweep.addresses.size() < least_broadcast) sweep.addresses.insert(passage.to);
  if (!passage.reply || passage.reply->type != MessageType::destination_dead) return false;
  ++sweep.dead;
  if (sweep.addresses.size() < least_broadcast || sweep.undelivered.empty()) {
    sweep.undelivered.push_back(passage);
  }
  return true;
}

void PassageChecks::settle(Sweep& sweep, ncp::Opcode op) {
  const auto [last, addresses, undelivered, dead] = std::exchange(sweep, {});
  if (addresses.size() < least_broadcast) {
    for (const Passage& passage : undelivered) check_failure(passage);
  } else if (!undelivered.empty()) {
    const Passage& first = undelivered.front();
    const bool is_survey = op == ncp::Opcode::eco;
    add_finding(findings_,
                about(is_survey ? Kind::survey : Kind::reset_broadcast, first.from, nobody, 0,
                      ncp::control_link),
                *first.sent,
                {first.from, " sent ", name_of(op), " to one address after another, up to message ",
                 last.number, ", and ", dead, " of those messages found no host"},
                is_survey ? "none: this is how a host finds out which others are up"
                          : "none: a host that starts may do this");
  }
}

void PassageChecks::finish() {
  for (auto& [key, sweep] : sweeps_) settle(sweep, key.second);
}

void PassageChecks::check_failure(const Passage& passage) {
  add_finding(findings_, topic_of(*passage.reply, passage.from, passage.to), *passage.sent,
              {"the message ", passage, " was answered with ", name_of_reply(*passage.reply, era_),
               ", in message ", passage.replied->number},
              remedy_for(*passage.reply));
}

void PassageChecks::check_silence(const Passage& passage, const HostLink& host_link) {
  const auto add = [&](GradedKind graded, std::string_view what, const Remedy& remedy) {
    add_finding(findings_, about(passage, graded, static_cast<std::uint32_t>(passage.silence)),
                *passage.sent,
                {"the message ", passage, passage.arrived ? " arrived, but " : " ", what}, remedy);
  };
  // The broadest cause that fits is reported: no IMP at all, then an IMP that sends NOPs for
  // replies, and only then this one message's silence.
  const bool is_imp_silent = !passage.arrived &&
                             host_link.last_from_imp.number < passage.sent->number &&
                             (!host_link.has_replied || host_link.texts_since_imp > 2);
  const bool is_long =
      has_passed(host_link.reply_wait(), host_link.first_since_imp, host_link.clock->last);
  if (is_imp_silent && is_long) {
    add_finding(findings_, about(Kind::no_imp, passage.from), *passage.sent,
                {passage.from, " sends messages, and nothing comes from its IMP",
                 host_link.last_from_imp.number == 0
                     ? ""
                     : join({" after message ", host_link.last_from_imp.number})},
                remedy_if_no_imp);
  } else if (host_link.nops_for_replies > 1 &&
             passage.sent->number >= host_link.first_since_reply &&
             passage.silence != Silence::limit) {
    add_finding(
        findings_, about(passage, Kind::no_reply), *passage.sent,
        {"the message ", passage, " got no RFNM: its IMP sends NOPs where the replies belong"},
        "the IMP must answer with an RFNM (type 5), not a NOP (type 4). The KA10 emulator does "
        "this "
        "in IP mode, where it stands in for the IMP: mend it, or attach the host to another IMP");
  } else if (passage.silence == Silence::overdue) {
    add(Kind::no_reply, "got no RFNM or other reply",
        "a host sends no more on that link without one. See that the IMP sends RFNMs, and that the "
        "capture lost nothing");
  } else if (passage.silence == Silence::capture_ended) {
    add({Kind::no_reply, Severity::note}, "had no reply yet when the capture ended",
        "record for longer");
  } else if (passage.silence == Silence::interface_reset) {
    add({Kind::no_reply, Severity::warning}, "got no reply before the interface was reset",
        "the host must give up on it, or send it again");
  } else {
    add(Kind::limit, "had no reply within 8,192 messages, and was followed no further",
        "filter the capture down to fewer links");
  }
}

void PassageChecks::check_delivery(const Passage& passage) {
  const bool is_inferred = hosts_.is_inferred(passage.from) || hosts_.is_inferred(passage.to);
  const auto add = [&](Kind kind, const std::string& what, std::string_view remedy) {
    add_finding(findings_, about(passage, kind), passage.first,
                {"the message ", passage, what,
                 is_inferred ? ". This rests on addresses that were inferred" : ""},
                is_inferred ? Remedy(remedy, "to state the addresses", Setting::address) : remedy);
  };
  if (passage.is_altered) {
    add(Kind::altered, join({" arrived with another text, as message ", passage.arrived->number}),
        "compare the two messages; an IMP that mistakes a host's leader padding does this");
  } else if (passage.never_sent) {
    add(Kind::never_sent, " arrived, but is not on its sender's link",
        "unless the capture lost it there or an address is wrong, the IMP delivered a message "
        "twice, or made one up");
  } else {
    add(Kind::never_arrived, " got an RFNM, but is not on its receiver's link",
        "unless the capture lost it or an address is wrong, the IMP acknowledges what it does not "
        "deliver");
  }
}

void PassageChecks::check(const StrayReply& stray) {
  const Leader& reply = stray.leader;
  const HostId far = names_a_host(reply) ? Hosts::by_address(reply.address) : nobody;
  if (reply.type == MessageType::rfnm) {
    if (!stray.is_surplus) return;
    return add_finding(findings_, about(Kind::surplus_reply, stray.host, far, 0, reply.link),
                       stray.where,
                       {stray.host, " got an RFNM for ", far, " on link ", reply.link,
                        ", where no message awaited one"},
                       "unless the capture lost that message, the IMP answers twice");
  }
  Topic topic = topic_of(reply, stray.host, far);
  if (stray.suspect) {
    return add_finding(findings_, topic, *stray.suspect,
                       {"the message from ", stray.host, " was answered with ",
                        name_of_reply(reply, era_), ", in message ", stray.where.number},
                       remedy_for(reply));
  }
  // A starting H316 has been seen to send one of these, about no message of the host's.
  const bool names_fake_host = far != nobody && reply.address.is_fake();
  if (names_fake_host) topic.severity = Severity::note;
  add_finding(
      findings_, topic, stray.where,
      {stray.host, " got ", name_of_reply(reply, era_),
       far != nobody ? join({", for a message to ", far, " that is not in the capture"}) : ""},
      names_fake_host ? "none: a starting IMP does this" : remedy_for(reply));
}

}  // namespace imp::analysis::detail
