// The faults that show in a message as it comes. ncp_silences.cpp has what fails to come.
#include "ncp_checks.hpp"

#include <algorithm>

namespace imp::analysis::detail {
namespace {

using host::Verdict;
using ncp::Opcode;

/// "connections 2 and 3", of those that were open.
std::string list_of(const NcpChecks::Lost& lost) {
  std::string list;
  const std::size_t count = std::min(lost.size(), max_listed_messages);
  for (std::size_t i = 0; i < count; ++i) {
    list += (i == 0 ? "" : i + 1 == lost.size() ? " and " : ", ") + name_of(*lost[i]);
  }
  return count == lost.size() ? list : join({list, " and ", lost.size() - count, " more"});
}

std::string describe(host::Allocation allocation) {
  return join({allocation.messages, " messages and ", allocation.bits, " bits"});
}

}  // namespace

std::string name_of(const Tracked& connection) {
  if (connection.listed != nullptr) return join({"connection ", connection.listed->number});
  return connection.link ? join({"the connection on link ", *connection.link}) : "a connection";
}

void NcpChecks::say(const Topic& topic, const Moment& where, Parts cause, std::string_view remedy) {
  if (told_.size() == 4 * max_open_connections) told_.erase(told_.begin());
  if (where.is_altered || !told_.emplace(where.first.number, topic.kind, topic.detail).second) {
    return;
  }
  const bool is_too_soon =
      topic.kind == Kind::unanswered_request && topic.severity == Severity::note;
  tell(findings_, topic, where.first, cause,
       is_too_soon ? "none yet: the capture shows too little to tell" : remedy);
}

void NcpChecks::say(Grade grade, std::uint32_t detail, Parts cause, std::string_view remedy) {
  say(about(*passage_, grade, detail), *now_, cause, remedy);
}

void NcpChecks::no_header() {
  say(Kind::no_header, 0,
      {"the message ", *passage_, " has no NCP header, though NCP is using that link"},
      "look at it with dump --explain: its leader padding or its count may be wrong");
}

void NcpChecks::wrong_byte_size(unsigned expected) {
  say(Kind::wrong_byte_size, passage_->leader.link,
      {"the message ", *passage_, " has bytes of ", passage_->byte_size(), " bits, not ", expected},
      "keep to the byte size of the STR; on link 0 it is 8");
}

bool NcpChecks::is_readable(const ncp::Command& command) {
  const std::string_view fault = fault_in(command);
  if (!fault.empty() || (command.op == Opcode::rts &&
                         (command.link < host::first_link || command.link > host::last_link))) {
    say(about(Kind::bad_command, passage_->from, passage_->to, static_cast<unsigned>(command.op),
              static_cast<std::uint16_t>(command.link)),
        *now_,
        {command, ", ", *passage_,
         ", is illegal: ", fault.empty() ? "no connection may have that link" : fault},
        "even sockets receive and odd ones send; data goes on links 2 to 71, in bytes of 1 to 255 "
        "bits");
  }
  const auto sockets = host::sockets_of(command);
  return !sockets || (sockets->send % 2 == 1 && sockets->receive % 2 == 0);
}

void NcpChecks::check_control_message(const ncp::CommandReader& reader) {
  constexpr std::string_view remedy =
      "a control message holds whole commands, in up to 120 bytes, and its count is their length";
  if (reader.error() && passage_->missing_bits() == 0) {
    say(Kind::bad_command, 0,
        {"the message ", *passage_,
         reader.error() == Errc::cut_short ? " ends inside a command" : " has an unknown opcode",
         ", at byte ", reader.offset()},
        remedy);
  } else if (passage_->data().bit_count() > 8 * ncp::max_control_bytes) {
    say(Kind::bad_command, 256,
        {"the message ", *passage_, " has ", passage_->counted_bits() / 8, " bytes of commands"},
        remedy);
  }
}

void NcpChecks::ncp_error(const ncp::Command& error) {
  const auto quoted = quoted_command(error);
  const std::string_view name = ncp::error_name(error.code);
  say(Kind::ncp_error, error.code,
      {"an ERR ", *passage_, " says: ", name.empty() ? join({"code ", error.code}) : name,
       quoted ? join({", of ", *quoted}) : ""},
      "look at what the other host sent just before");
}

bool NcpChecks::wrong_erp(const ncp::Command& erp, const Way& asker) {
  // It may answer an ECO that the capture does not show.
  const bool is_watched =
      view_->shows_all() ||
      (view_->last_gap() == 0 && has_passed(reply_timeout, view_->link->first, now_->own));
  const bool is_asked = !asker.echoes.empty();
  if (!is_watched && !(is_asked && has_passed(view_->patience(), view_->link->first, now_->own))) {
    return false;
  }
  say(Kind::wrong_answer, static_cast<unsigned>(Opcode::erp),
      {erp, ", ", *passage_,
       is_asked ? join({", answers an ECO whose data was ", asker.echoes.front().data})
                : ", answers no ECO"},
      "send one ERP for each ECO, with the same data");
  return is_asked;
}

void NcpChecks::reset(const Lost& lost) {
  constexpr unsigned loop_length = 5;
  if (!lost.empty()) {
    say({Kind::host_restarted, Severity::note}, 0,
        {"an RST ", *passage_, ", as from a host that has started again, ended ", list_of(lost)},
        "open them again once the RRP has come");
  }
  if (std::min(view_->ways[0].resets_in_a_row, view_->ways[1].resets_in_a_row) != loop_length) {
    return;
  }
  say(about(Kind::reset_loop, std::min(passage_->from, passage_->to),
            std::max(passage_->from, passage_->to)),
      *now_,
      {passage_->from, " and ", passage_->to, " have each sent the other ", loop_length,
       " RSTs, and nothing else of use"},
      "the answer to an RST is an RRP, and no further RST");
}

void NcpChecks::thwarted(unsigned count) {
  // One is no fault: a host may reset a peer that it does not know yet.
  if (count < 2) return;
  say(Kind::reset_loop, 1,
      {passage_->from, " has sent an RST after each of ", count, " requests in a row from ",
       passage_->to, ", so no connection opens"},
      "a host should reset a peer only once. See that its RST gets an RRP that it can read, and "
      "that it is not starting again and again");
}

void NcpChecks::restart(HostId host, const Sighting& when, const Lost& lost) {
  tell(findings_,
       about(lost.empty() ? Grade(Kind::host_restarted, Severity::note) : Kind::host_restarted,
             host),
       when,
       {host, " had been in use, and sent the NOPs of a host that starts",
        lost.empty() ? "" : "; a restart forgets " + list_of(lost)},
       lost.empty() ? "none: no connection was open"
                    : "until an RST goes either way, its peers do not know, and their sessions "
                      "hang; then open them again");
}

/// Why a connection still has the link that an RTS asks for; nothing if it may not.
std::string NcpChecks::claim_of(const Tracked& holder, bool is_same) const {
  const host::Connection& rules = holder.rules;
  if (const auto& disowned = holder.disowned) {
    if (disowned->has_sender_closed || view_->is_resetting()) return "";
    return holder.last_data > disowned->known_by
               ? join({"still has: its sender never closed it, and sent on it in message ",
                       holder.last_data, ", after the receiver had given it up"})
               : "";
  }
  if (holder.fate) return "";
  if (!rules.has_asked(Side::receiver)) {
    // It is older than the capture, so any CLS may have been its own.
    const bool is_in_use = !holder.is_stray && !rules.closer() && !holder.may_be_closed &&
                           holder.last_data > way_of(holder).last_cls;
    return is_in_use ? join({"still has: it carried message ", holder.last_data,
                             ", and no CLS has come since"})
                     : "";
  }
  if (!rules.closer()) {
    return is_same ? "" : rules.was_opened() ? "still has" : "has asked for already";
  }
  return holder.may_be_answer && !rules.has_asked(Side::sender)
             ? ""
             : "has until it is closed both ways";
}

void NcpChecks::check_link(const Tracked* holder, const Tracked* same, std::uint8_t link) {
  if (holder == nullptr || !view_->has_direction || view_->was_dead ||
      view_->has_gap_since(holder->begun.own)) {
    return;
  }
  const std::string claim = claim_of(*holder, holder == same);
  if (claim.empty()) return;
  say(about(Kind::link_in_use, passage_->from, passage_->to, 0, link), *now_,
      {passage_->from, " asks for link ", link, " from ", passage_->to, ", which ",
       name_of(*holder), " ", claim},
      holder->disowned
          ? "the new connection may get the old one's data. Send a CLS, since many hosts ignore "
            "NXR, and take another link until that is answered"
          : "a link is free once a CLS has gone each way; a host that restarts must send RST");
}

/// A well-known socket is left out, since servers take calls there side by side.
void NcpChecks::check_sockets(const Tracked& connection) {
  const auto [send, receive] = *connection.sockets;
  for (const auto& [link, one] : way_of(connection).by_link) {
    if (one == &connection || !one->sockets || one->are_sockets_inferred || one->fate ||
        one->rules.state() != host::State::open || !view_->has_direction || view_->was_dead ||
        view_->has_gap_since(one->begun.own)) {
      continue;
    }
    const bool is_senders =
        one->sockets->send == send && connection.rules.byte_size() != host::contact_byte_size;
    if (!is_senders && one->sockets->receive != receive) continue;
    const bool is_nears = is_senders == connection.is_outward;
    return say(about(Kind::socket_in_use, view_->host(is_nears), view_->host(!is_nears), 0,
                     *connection.link),
               *now_,
               {view_->host(is_nears), " has ", name_of(*one), " and ", name_of(connection),
                " on its socket ", is_senders ? send : receive},
               "a socket has one connection at a time: refuse the second, or close the first");
  }
}

void NcpChecks::repeated(const Tracked& connection, const ncp::Command& request) {
  if (passage_->never_sent) return;
  say(Kind::repeated_request, static_cast<unsigned>(request.op),
      {request, ", ", *passage_, ", was sent before, for ", name_of(connection)},
      "send a request once, and a CLS before making it again");
}

void NcpChecks::judge(const Tracked* connection, Verdict verdict, const ncp::Command* command,
                      const host::Connection& before) {
  if (verdict == Verdict::legal || verdict == Verdict::crossed || passage_->never_sent) return;
  if (verdict == Verdict::wrong_byte_size) return wrong_byte_size(*before.byte_size());
  if (connection != nullptr && (view_->has_gap_since(connection->begun.own) ||
                                (!view_->has_direction && verdict != Verdict::not_open))) {
    return;
  }
  const std::uint16_t link = command == nullptr ? passage_->leader.link
                             : command->op == Opcode::cls
                                 ? 0
                                 : static_cast<std::uint16_t>(command->link);
  const std::uint32_t detail = command != nullptr ? static_cast<unsigned>(command->op) : 256 + link;
  const std::string name = connection != nullptr ? name_of(*connection) : "";
  const auto fault = [&](Grade grade, Parts what, std::string_view remedy) {
    say(about(grade, passage_->from, passage_->to, detail, link), *now_,
        {command != nullptr ? join({*command, ", ", *passage_, ","}) : join({"data ", *passage_}),
         join(what)},
        remedy);
  };
  if (verdict == Verdict::not_open) {
    const bool is_none = connection == nullptr || connection->is_stray;
    fault(command == nullptr ? Kind::no_connection : Grade(Kind::no_connection, Severity::warning),
          {is_none           ? " is for no open connection"
           : before.closer() ? " comes after its sender closed " + name
                             : " comes before " + name + " is open"},
          "use a connection only after an RTS and an STR have crossed, with their numbers, and "
          "until a CLS");
  } else if (verdict == Verdict::beyond_allocation) {
    fault(Kind::beyond_allocation,
          {" has ", passage_->counted_bits(), " bits, beyond the allocation of ", name, ": it has ",
           describe(*before.allocation()), " left"},
          "the sender must wait for an ALL, and count both messages and bits against it");
  } else if (verdict == Verdict::overflow) {
    fault(Kind::allocation_overflow,
          {" overflows a counter of ", name, ", which has ", describe(*before.allocation())},
          "the receiver must keep the sender's counters within 16 and 32 bits");
  } else if (verdict == Verdict::wrong_return) {
    fault(Kind::wrong_answer,
          {" must give back from ", describe(*before.owed()), " up to ",
           describe(*before.allocation())},
          "return at least the fractions that the GVB names, rounded up, and no more than is left");
  } else if (connection != nullptr && command != nullptr && !connection->is_start_missed) {
    fault(Kind::wrong_answer, {command->op == Opcode::ret ? " answers no GVB" : " answers no RAS"},
          "send a RET only for a GVB, and a RAR only for a RAS");
  }
}

}  // namespace imp::analysis::detail
