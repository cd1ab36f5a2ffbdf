// The faults in NCP that show in a message as it comes. ncp_silences.cpp has what fails to come.
#include "ncp_checks.hpp"

#include <algorithm>

namespace imp::analysis::detail {
namespace {

using host::Verdict;
using ncp::Opcode;

/// Names the first few connections: "connection 2 and connection 3".
std::string list_of(const NcpChecks::Connections& lost) {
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
  if (connection.entry != nullptr) return join({"connection ", connection.entry->number});
  return connection.link ? join({"the connection on link ", *connection.link}) : "a connection";
}

void NcpChecks::report_once(const Topic& topic, const MessageRef& where, Parts cause,
                            const Remedy& remedy) {
  if (reported_.size() == 4 * max_open_connections) reported_.erase(reported_.begin());
  if (where.is_altered || !reported_.emplace(where.first.number, topic.kind, topic.detail).second) {
    return;
  }
  const bool is_too_soon =
      topic.kind == Kind::unanswered_request && topic.severity == Severity::note;
  add_finding(findings_, topic, where.first, cause,
              is_too_soon ? "none yet: the capture shows too little to tell" : remedy);
}

void NcpChecks::report_once(GradedKind graded, std::uint32_t detail, Parts cause,
                            const Remedy& remedy) {
  report_once(about(*passage_, graded, detail), *message_, cause, remedy);
}

void NcpChecks::no_header() {
  report_once(Kind::no_header, 0,
              {"the message ", *passage_, " has no NCP header, though NCP is using that link"},
              {"its leader padding or its count may be wrong", "to see its bits",
               Setting::operation, "explain"});
}

void NcpChecks::wrong_byte_size(unsigned expected) {
  report_once(
      Kind::wrong_byte_size, passage_->leader.link,
      {"the message ", *passage_, " has bytes of ", passage_->byte_size(), " bits, not ", expected},
      "keep to the byte size of the STR; on link 0 it is 8");
}

bool NcpChecks::is_readable(const ncp::Command& command) {
  const std::string_view fault = fault_in(command);
  if (!fault.empty() || (command.op == Opcode::rts &&
                         (command.link < host::first_link || command.link > host::last_link))) {
    report_once(
        about(Kind::bad_command, passage_->from, passage_->to, static_cast<unsigned>(command.op),
              static_cast<std::uint16_t>(command.link)),
        *message_,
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
    report_once(
        Kind::bad_command, 0,
        {"the message ", *passage_,
         reader.error() == Errc::cut_short ? " ends inside a command" : " has an unknown opcode",
         ", at byte ", reader.offset()},
        remedy);
  } else if (passage_->data().bit_count() > 8 * ncp::max_control_bytes) {
    report_once(
        Kind::bad_command, 256,
        {"the message ", *passage_, " has ", passage_->counted_bits() / 8, " bytes of commands"},
        remedy);
  }
}

void NcpChecks::ncp_error(const ncp::Command& error) {
  const auto quoted = quoted_command(error);
  const std::string_view name = ncp::error_name(error.code);
  report_once(Kind::ncp_error, error.code,
              {"an ERR ", *passage_, " says: ", name.empty() ? join({"code ", error.code}) : name,
               quoted ? join({", of ", *quoted}) : ""},
              "look at what the other host sent just before");
}

bool NcpChecks::wrong_erp(const ncp::Command& erp, const Flow& asker) {
  // Early in the capture or after a gap, the ERP may answer an ECO that was not captured.
  const bool would_show_eco =
      host_pair_->shows_every_start() ||
      (host_pair_->last_gap() == 0 &&
       has_passed(reply_timeout, host_pair_->host_link->first, message_->own));
  const bool is_asked = !asker.echoes.empty();
  if (!would_show_eco && !(is_asked && has_passed(host_pair_->answer_wait(),
                                                  host_pair_->host_link->first, message_->own))) {
    return false;
  }
  report_once(Kind::wrong_answer, static_cast<unsigned>(Opcode::erp),
              {erp, ", ", *passage_,
               is_asked ? join({", answers an ECO whose data was ", asker.echoes.front().data})
                        : ", answers no ECO"},
              "send one ERP for each ECO, with the same data");
  return is_asked;
}

void NcpChecks::reset(const Connections& lost) {
  constexpr unsigned loop_length = 5;
  if (!lost.empty()) {
    report_once(
        {Kind::host_restarted, Severity::note}, 0,
        {"an RST ", *passage_, ", as from a host that has started again, ended ", list_of(lost)},
        "open them again once the RRP has come");
  }
  if (std::min(host_pair_->flows[0].resets_in_a_row, host_pair_->flows[1].resets_in_a_row) !=
      loop_length) {
    return;
  }
  report_once(about(Kind::reset_loop, std::min(passage_->from, passage_->to),
                    std::max(passage_->from, passage_->to)),
              *message_,
              {passage_->from, " and ", passage_->to, " have each sent the other ", loop_length,
               " RSTs, and nothing else of use"},
              "the answer to an RST is an RRP, and no further RST");
}

void NcpChecks::requests_reset(unsigned count) {
  // One such RST is no fault: a host may reset a peer that it does not know yet.
  if (count < 2) return;
  report_once(
      Kind::reset_loop, 1,
      {passage_->from, " has sent an RST after each of ", count, " requests in a row from ",
       passage_->to, ", so no connection opens"},
      "a host should reset a peer only once. See that its RST gets an RRP that it can read, and "
      "that it is not starting again and again");
}

void NcpChecks::restart(HostId host, const Sighting& when, const Connections& lost) {
  add_finding(
      findings_,
      about(lost.empty() ? GradedKind(Kind::host_restarted, Severity::note) : Kind::host_restarted,
            host),
      when,
      {host, " had been in use, and sent the NOPs of a host that starts",
       lost.empty() ? "" : "; a restart forgets " + list_of(lost)},
      lost.empty() ? "none: no connection was open"
                   : "until an RST goes either way, its peers do not know, and their sessions "
                     "hang; then open them again");
}

/// Why `holder` still has the link that an RTS asks for, as the end of a sentence. Empty if the
/// link may be free. `is_same` means that the RTS has the holder's own sockets.
std::string NcpChecks::claim_of(const Tracked& holder, bool is_same) const {
  const host::Connection& rules = holder.rules;
  if (const auto& receiver_gone = holder.receiver_gone) {
    if (receiver_gone->has_sender_closed || host_pair_->is_resetting()) return "";
    return holder.last_data > receiver_gone->known_by
               ? join({"still has: its sender never closed it, and sent on it in message ",
                       holder.last_data, ", after the receiver had given it up"})
               : "";
  }
  if (holder.is_interrupted()) return "";
  if (!rules.has_asked(Side::receiver)) {
    // Its RTS was not captured, so any CLS since its last data may have been its own.
    const bool is_in_use = holder.start != Start::never && !rules.closer() &&
                           holder.naming != Naming::perhaps_closed &&
                           holder.last_data > flow_of(holder).last_cls;
    return is_in_use ? join({"still has: it carried message ", holder.last_data,
                             ", and no CLS has come since"})
                     : "";
  }
  if (!rules.closer()) {
    return is_same ? "" : rules.was_opened() ? "still has" : "has asked for already";
  }
  return holder.may_be_answer() && !rules.has_asked(Side::sender)
             ? ""
             : "has until it is closed both ways";
}

void NcpChecks::check_link(const Tracked* holder, const Tracked* same, std::uint8_t link) {
  if (holder == nullptr || !host_pair_->has_direction || host_pair_->was_dead ||
      host_pair_->has_gap_since(holder->begun.own)) {
    return;
  }
  const std::string claim = claim_of(*holder, holder == same);
  if (claim.empty()) return;
  report_once(
      about(Kind::link_in_use, passage_->from, passage_->to, 0, link), *message_,
      {passage_->from, " asks for link ", link, " from ", passage_->to, ", which ",
       name_of(*holder), " ", claim},
      holder->receiver_gone
          ? "the new connection may get the old one's data. Send a CLS, since many hosts ignore "
            "NXR, and take another link until that is answered"
          : "a link is free once a CLS has gone each way; a host that restarts must send RST");
}

/// The sending socket of ICP's first connection is not checked, since a server takes several calls
/// at its well-known socket at once.
void NcpChecks::check_sockets(const Tracked& connection) {
  const auto [send, receive] = *connection.sockets;
  for (const auto& [link, one] : flow_of(connection).by_link) {
    if (one == &connection || one->naming != Naming::stated || one->is_interrupted() ||
        one->rules.state() != host::State::open || !host_pair_->has_direction ||
        host_pair_->was_dead || host_pair_->has_gap_since(one->begun.own)) {
      continue;
    }
    const bool shares_send_socket =
        one->sockets->send == send && connection.rules.byte_size() != host::contact_byte_size;
    if (!shares_send_socket && one->sockets->receive != receive) continue;
    const bool is_near_socket = shares_send_socket == connection.is_outward;
    return report_once(
        about(Kind::socket_in_use, host_pair_->host(is_near_socket),
              host_pair_->host(!is_near_socket), 0, *connection.link),
        *message_,
        {host_pair_->host(is_near_socket), " has ", name_of(*one), " and ", name_of(connection),
         " on its socket ", shares_send_socket ? send : receive},
        "a socket has one connection at a time: refuse the second, or close the first");
  }
}

void NcpChecks::repeated(const Tracked& connection, const ncp::Command& request) {
  if (passage_->never_sent) return;
  report_once(Kind::repeated_request, static_cast<unsigned>(request.op),
              {request, ", ", *passage_, ", was sent before, for ", name_of(connection)},
              "send a request once, and a CLS before making it again");
}

void NcpChecks::judge(const Tracked* connection, Verdict verdict, const ncp::Command* command,
                      const host::Connection& before) {
  if (verdict == Verdict::legal || verdict == Verdict::crossed || passage_->never_sent) return;
  if (verdict == Verdict::wrong_byte_size) return wrong_byte_size(*before.byte_size());
  if (connection != nullptr && (host_pair_->has_gap_since(connection->begun.own) ||
                                (!host_pair_->has_direction && verdict != Verdict::not_open))) {
    return;
  }
  const std::uint16_t link = command == nullptr ? passage_->leader.link
                             : command->op == Opcode::cls
                                 ? 0
                                 : static_cast<std::uint16_t>(command->link);
  const std::uint32_t detail = command != nullptr ? static_cast<unsigned>(command->op) : 256 + link;
  const std::string name = connection != nullptr ? name_of(*connection) : "";
  const auto fault = [&](GradedKind graded, Parts what, const Remedy& remedy) {
    report_once(
        about(graded, passage_->from, passage_->to, detail, link), *message_,
        {command != nullptr ? join({*command, ", ", *passage_, ","}) : join({"data ", *passage_}),
         join(what)},
        remedy);
  };
  if (verdict == Verdict::not_open) {
    const bool is_none = connection == nullptr || connection->start == Start::never;
    fault(command == nullptr ? Kind::no_connection
                             : GradedKind(Kind::no_connection, Severity::warning),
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
  } else if (connection != nullptr && command != nullptr && !connection->is_start_missed()) {
    fault(Kind::wrong_answer, {command->op == Opcode::ret ? " answers no GVB" : " answers no RAS"},
          "send a RET only for a GVB, and a RAR only for a RAS");
  }
}

}  // namespace imp::analysis::detail
