// The faults in NCP that are silences: answers and allocations that do not come.
#include "ncp_checks.hpp"

namespace imp::analysis::detail {
namespace {

/// A warning if the wait was longer than `long_wait`. A capture may end at any moment, so a shorter
/// one is only a note.
Severity by_wait(Time long_wait, const MessageRef& since, const Sighting& now) noexcept {
  return has_passed(long_wait, since.own, now) ? Severity::warning : Severity::note;
}

constexpr Remedy remedy_if_silent{
    "it takes messages and has never spoken. Its NCP is not running; or it cannot read them, since "
    "its IMP does not know its leader style or leader padding: make it send its NOPs again",
    "if it cannot", Setting::leader_padding};

/// Whether this host of the pair has shown that it can send, which decides the remedy.
bool has_spoken(const HostPair& host_pair, bool is_near) noexcept {
  return host_pair.flows[is_near ? 1 : 0].speaks_ncp ||
         (is_near && host_pair.host_link->has_replied);
}

/// For a request that opened nothing: a clause that says what became of it, and the remedy that
/// fits.
std::pair<std::string_view, Remedy> outcome_of(const Tracked& request, Ending ending,
                                               bool has_peer_spoken) noexcept {
  constexpr std::string_view remedy_if_forgotten =
      "a host has started again, and forgotten it: ask again";
  if (request.late_answer) {
    return {", when it was too late",
            "a server is there, but it is slow: make the caller wait longer"};
  }
  if (ending == Ending::reset) return {", and then an RST ended it", remedy_if_forgotten};
  if (ending == Ending::forgotten) return {"", remedy_if_forgotten};
  return {ending == Ending::withdrawn    ? ", and the request was withdrawn"
          : ending == Ending::broken_off ? ", and the request was broken off"
                                         : "",
          has_peer_spoken ? "most likely no program is listening there: start the server, or ask "
                            "for the socket that it uses"
                          : remedy_if_silent};
}

}  // namespace

void NcpChecks::unanswered(const HostPair& host_pair, bool is_from_near, const MessageRef& sent,
                           const Sighting& now, ncp::Opcode op, const Tracked* connection) {
  if (!host_pair.has_direction || !sent.is_delivered ||
      host_pair.has_gap_since(connection != nullptr ? connection->begun.own : sent.own) ||
      host_pair.is_dead) {
    return;
  }
  const HostId asked = host_pair.host(!is_from_near);
  const bool is_forgotten =
      connection != nullptr && connection->presumed_ending() == Ending::forgotten;
  report_once(
      {Kind::unanswered_request, by_wait(host_pair.answer_wait(), sent, now),
       host_pair.host(is_from_near), asked, static_cast<std::uint32_t>(op),
       connection != nullptr ? connection->link.value_or(0) : std::uint8_t{0}},
      sent,
      {"no answer came from ", asked, lasting("in", sent.own, now), " to the ", name_of(op),
       " from ", host_pair.host(is_from_near),
       connection != nullptr ? ", for " + name_of(*connection) : ""},
      is_forgotten ? "it has restarted, and knows no such connection: send RST, as a host does "
                     "when it starts"
      : !has_spoken(host_pair, !is_from_near) ? remedy_if_silent
      : connection != nullptr
          ? "its NCP must answer that; until it does, the connection cannot go on"
          : "its NCP does send. It has stopped since, or it cannot read what it is given: compare "
            "the leader style and padding of what it sends and gets");
}

void NcpChecks::give_up_echoes(HostPair& host_pair, bool are_from_near, std::size_t count,
                               const Sighting& now) {
  auto& echoes = host_pair.flows[are_from_near ? 1 : 0].echoes;
  for (const Flow::Echo& echo : std::span(echoes).first(count)) {
    if (!echo.is_settled) unanswered(host_pair, are_from_near, echo.sent, now, ncp::Opcode::eco);
  }
  echoes.erase(echoes.begin(), echoes.begin() + static_cast<std::ptrdiff_t>(count));
}

void NcpChecks::give_up(HostPair& host_pair) {
  const Sighting& now = host_pair.host_link->clock->last;
  for (const bool is_near : {true, false}) {
    const Flow& flow = host_pair.flows[is_near ? 1 : 0];
    give_up_echoes(host_pair, is_near, flow.echoes.size(), now);
    const bool is_loop =
        std::min(host_pair.flows[0].resets_in_a_row, host_pair.flows[1].resets_in_a_row) > 1;
    if (flow.reset && !is_loop) unanswered(host_pair, is_near, *flow.reset, now, ncp::Opcode::rst);
  }
}

void NcpChecks::ended(const Tracked& connection, Ending ending, const Sighting& now) {
  const host::Connection& rules = connection.rules;
  if (ending == Ending::limit) {
    return report_once(about(Kind::limit), connection.begun,
                       {name_of(connection), " was followed no further, since 16,384 were open"},
                       "filter the capture down to fewer links");
  }
  if (!rules.was_opened()) return check_request(connection, ending, now);
  const auto is_near = [&](Side side) { return connection.is_outward == (side == Side::sender); };
  if (rules.closer() && !connection.is_start_missed() &&
      (ending == Ending::half_closed ||
       (ending == Ending::forgotten && connection.disproved_by()))) {
    unanswered(*connection.host_pair, is_near(*rules.closer()), connection.closed, now,
               ncp::Opcode::cls, &connection);
  }
  if (connection.is_interrupted() || ending == Ending::host_dead) return;
  const Sighting& until = rules.closer() ? connection.closed.own : now;
  if (const auto& asked = connection.pending_command) {
    if (rules.closer() &&
        by_wait(connection.host_pair->answer_wait(), asked->first, until) == Severity::note) {
      return;
    }
    return unanswered(*connection.host_pair, is_near(*host::side_of({asked->second})), asked->first,
                      until, asked->second, &connection);
  }
  check_starvation(connection, ending, until);
}

void NcpChecks::check_request(const Tracked& connection, Ending ending, const Sighting& now) {
  const HostPair& host_pair = *connection.host_pair;
  const MessageRef& made = connection.begun;
  if (ending == Ending::undelivered || !made.is_delivered || host_pair.has_gap_since(made.own)) {
    return;
  }
  const bool is_rts = connection.rules.asker() == Side::receiver;
  const bool is_from_near = host_pair.has_direction && connection.is_outward != is_rts;
  const HostId asker = host_pair.host(is_from_near);
  const HostId asked = host_pair.host(host_pair.has_direction && !is_from_near);
  const std::uint32_t socket = is_rts ? connection.sockets->send : connection.sockets->receive;
  const std::string_view service = service_name(socket);
  const std::string request = join({"the ", is_rts ? "RTS" : "STR", " from ", asker, " to socket ",
                                    socket, service.empty() ? "" : join({" (", service, ")"})});
  const bool has_cls = connection.rules.closer() || ending == Ending::broken_off;
  const Sighting until = connection.late_answer.value_or(
      has_cls ? connection.closed.own : connection.reset_at.value_or(now));
  const bool is_refused = ending == Ending::refused;
  const Severity severity = connection.may_be_answer() ? Severity::note
                            : is_refused               ? Severity::warning
                                         : by_wait(host_pair.answer_wait(), made, until);
  if (severity == Severity::note && (connection.late_answer || ending == Ending::reset)) return;
  const auto [outcome, remedy] =
      outcome_of(connection, ending, has_spoken(host_pair, !is_from_near));
  report_once(
      {is_refused ? Kind::refused_request : Kind::unanswered_request, severity, asker, asked,
       256 + socket, connection.link.value_or(0)},
      made,
      {asked,
       is_refused               ? " refused "
       : connection.late_answer ? " answered "
                                : " did not answer ",
       request, is_refused ? "" : lasting(connection.late_answer ? "after" : "in", made.own, until),
       outcome, "; ", name_of(connection),
       connection.may_be_answer()
           ? ". It may itself be the answer to a request from before the capture"
           : ""},
      remedy);
}

void NcpChecks::check_starvation(const Tracked& connection, Ending ending, const Sighting& until) {
  const HostPair& host_pair = *connection.host_pair;
  if (!connection.starved_since || !host_pair.has_direction ||
      host_pair.has_gap_since(connection.begun.own)) {
    return;
  }
  const bool is_closed = connection.rules.closer().has_value();
  // Some receivers allocate only as they read, so an idle sender often has no allocation. Hence the
  // longer wait; and if the connection was closed, only a sender that never had an ALL gets a
  // warning.
  Severity severity =
      by_wait(host_pair.answer_wait() + (is_closed ? 8s : 3s), *connection.starved_since, until);
  if (is_closed && severity == Severity::note) return;
  if (is_closed ? connection.has_had_all : ending != Ending::open) severity = Severity::note;
  const HostId from = host_pair.host(connection.is_outward);
  const HostId to = host_pair.host(!connection.is_outward);
  report_once(
      {Kind::waits_for_all, severity, from, to, *connection.link, *connection.link},
      *connection.starved_since,
      {from, " could send nothing", connection.has_had_all ? " more" : "", " on ",
       name_of(connection), " (link ", *connection.link, ")",
       lasting("for", connection.starved_since->own, until),
       connection.has_had_all ? ": its allocation was used up or reset, and no ALL came from "
                              : ": no ALL ever came from ",
       to},
      "if it had more to say, the receiver's program is not reading, or its NCP does not send ALL");
}

}  // namespace imp::analysis::detail
