// How the tracker reads commands and data. tracker_tables.cpp begins, lists and ends its
// connections.
#include "tracker.hpp"

#include <algorithm>
#include <utility>

namespace imp::analysis::detail {

using host::State;
using host::Verdict;
using ncp::Opcode;

void Tracker::add(const HeldRecord& record) {
  if (record.place == HeldRecord::restart) return restart(record);
  const Passage& passage = record.passage;
  const bool is_on_host_link = Hosts::has_link(passage.from) || Hosts::has_link(passage.to);
  // Fake hosts speak no NCP. A record from a modem line is used only if neither host has a host
  // link in the capture, since that would show the same message.
  if (passage.leader.type != MessageType::regular || passage.leader.address.is_fake() ||
      (record.place == HeldRecord::crossed &&
       (is_on_host_link || record.conversation->far.is_fake()))) {
    return;
  }
  HostPair& host_pair = host_pair_of(record);
  if (HostPair* mirror = record.is_missed ? find_mirror(host_pair) : nullptr) {
    mirror->last_miss = record.at.number;
  }
  if (record.place == HeldRecord::arrived || passage.reply) {
    host_pair.is_dead = passage.reply && passage.reply->type == MessageType::destination_dead;
    host_pair.was_dead |= host_pair.is_dead;
  }
  const bool is_control = passage.leader.link == ncp::control_link;
  if (!passage.is_ncp) {
    Tracked* connection = find_in(flow().by_link, passage.leader.link);
    if (connection != nullptr && connection->entry != nullptr && record.is_first) {
      ledger_.leave_out(*connection->entry, passage, "it has no NCP header, and is left out");
    }
    const bool is_used_by_ncp = is_control ? flow().speaks_ncp : connection != nullptr;
    if (is_used_by_ncp && passage.damage == Damage::none) checks_.no_header();
  } else if (!is_control) {
    take_data();
  } else if (passage.byte_size() == 8) {
    flow().speaks_ncp = true;
    read_commands();
  } else if (flow().speaks_ncp || ncp::is_usual_byte_size(passage.byte_size())) {
    checks_.wrong_byte_size(8);
  }
}

void Tracker::read_commands() {
  const Passage& passage = record_->passage;
  ncp::CommandReader reader(passage.data());
  while (const auto command = reader.next()) {
    const auto side = host::side_of(*command);
    if (!checks_.is_readable(*command)) continue;
    // A request that the IMP did not deliver is still listed. Other such commands have no effect.
    if (command->op == Opcode::rts || command->op == Opcode::str) {
      request(*command, *side);
    } else if (passage.has_failed()) {
      continue;
    } else if (!side) {
      take_host_command(*command);
    } else if (command->op == Opcode::cls) {
      close(*command, *side);
    } else {
      take_link_command(*command, *side);
    }
    if (side) host_pair_->flows[0].resets_in_a_row = host_pair_->flows[1].resets_in_a_row = 0;
  }
  checks_.check_control_message(reader);
}

void Tracker::take_host_command(const ncp::Command& command) {
  constexpr std::size_t most_echoes = 16;
  Flow& own = flow();
  Flow& back = flow(Side::receiver);
  if (command.op == Opcode::rst || command.op == Opcode::rrp) {
    for (Flow::Echo& echo : back.echoes) echo.is_settled = true;
  }
  if (command.op == Opcode::err) {
    checks_.ncp_error(command);
  } else if (command.op == Opcode::rst) {
    reset();
  } else if (command.op == Opcode::rrp) {
    const bool was_resetting = std::exchange(back.reset, std::nullopt).has_value();
    if (host_pair_->is_resetting()) return;
    for (auto next = host_pair_->all.begin(); was_resetting && next != host_pair_->all.end();) {
      Tracked& connection = (next++)->second;
      if (connection.rules.state() == State::abandoned) {
        end(connection, Ending::reset, message_.own);
      }
    }
    // After an RRP no older connection is left, so the capture shows the start of each from here
    // on. That is not assumed if the RST was not seen and there are connections.
    if (!was_resetting && !host_pair_->all.empty()) return;
    host_pair_->known_since = message_.own.number;
    host_pair_->was_dead = host_pair_->has_overflowed = false;
  } else if (command.op == Opcode::eco && host_pair_->has_direction) {
    if (own.echoes.size() == most_echoes) {
      checks_.give_up_echoes(*host_pair_, is_from_near_, 1, message_.own);
    }
    own.echoes.push_back({message_, command.data});
  } else if (command.op == Opcode::erp && host_pair_->has_direction) {
    const auto asked = std::ranges::find(back.echoes, command.data, &Flow::Echo::data);
    const bool is_known = asked != back.echoes.end();
    if (!is_known && !checks_.wrong_erp(command, back)) return;
    checks_.give_up_echoes(*host_pair_, !is_from_near_, is_known ? asked - back.echoes.begin() : 0,
                           message_.own);
    back.echoes.erase(back.echoes.begin());
  }
}

void Tracker::reset() {
  std::vector<const Tracked*> lost;
  bool ends_request = false;
  for (auto next = host_pair_->all.begin(); next != host_pair_->all.end();) {
    Tracked& connection = (next++)->second;
    // An abandoned connection is kept until the RRP, since two RSTs may cross, and so may what was
    // sent before either. A second RST from the same host ends it.
    if (connection.rules.state() == State::abandoned) {
      if (flow().reset) end(connection, Ending::reset, message_.own);
      continue;
    }
    if (!connection.is_interrupted() && !connection.rules.closer()) {
      lost.push_back(&connection);
      const auto asker = connection.rules.asker();
      ends_request |= host_pair_->has_direction && asker && !connection.rules.was_opened() &&
                      !connection.may_be_answer() && connection.is_outward != is_outward(*asker);
    }
    if (connection.rules.state() == State::ended) continue;
    if (connection.entry != nullptr) ledger_.mention(*connection.entry, record_->passage);
    connection.take_reset(message_.own);
  }
  for (Flow& one : host_pair_->flows) one.closed_links.reset();
  ++flow().resets_in_a_row;
  checks_.reset(lost);
  if (ends_request) checks_.requests_reset(++flow().requests_reset);
  if (!flow().reset) flow().reset = message_;
}

/// A host that restarts forgets its connections, but its peers do not know that, and go on using
/// them. So the connections are marked on both host links, and not ended: the mark excuses what
/// follows.
void Tracker::restart(const HeldRecord& record) {
  const HostId host = record.conversation->near;
  std::vector<const Tracked*> lost;
  const auto forget = [&](HostPair& host_pair, bool is_own) {
    for (auto& [serial, connection] : host_pair.all) {
      if (connection.is_interrupted() || connection.rules.state() == State::ended) continue;
      const bool is_sender = connection.is_outward == is_own;
      connection.interruption =
          is_sender ? Interruption::sender_restarted : Interruption::receiver_restarted;
      if (!is_sender) connection.receiver_gone = {record.at.number};
      if (is_own) lost.push_back(&connection);
    }
  };
  for (auto at = host_pairs_.lower_bound(Conversation::key_of(host, {}));
       at != host_pairs_.end() && at->second.near == host; ++at) {
    forget(at->second, true);
    if (HostPair* mirror = find_mirror(at->second)) forget(*mirror, false);
  }
  checks_.restart(host, record.at, lost);
}

void Tracker::request(const ncp::Command& command, Side side) {
  const host::Sockets sockets = *host::sockets_of(command);
  const bool has_failed = record_->passage.has_failed();
  const auto link = static_cast<std::uint8_t>(command.link);
  Tracked* known = find_in(flow(side).by_sockets, sockets);
  if (known != nullptr && has_failed) return;
  if (side == Side::receiver && !has_failed) {
    checks_.check_link(find_in(flow(side).by_link, link), known, link);
  }
  // The other host's RST is unanswered, so this request may have been sent before that arrived.
  const bool may_cross_reset = flow(Side::receiver).reset.has_value();
  if (known != nullptr) {
    const Verdict verdict = host::Connection(known->rules).take(command);
    const bool may_be_new = known->is_interrupted() || host_pair_->was_dead ||
                            host_pair_->has_gap_since(known->begun.own) ||
                            (side == Side::receiver && known->link != link);
    if (verdict == Verdict::repeated && !may_be_new) return checks_.repeated(*known, command);
    // Only an answer can cross an ending. A second request from one end is a new connection.
    const bool is_crossing = verdict == Verdict::crossed && !known->rules.has_asked(side) &&
                             (known->rules.state() != State::abandoned || may_cross_reset);
    if (is_crossing) known->late_answer = message_.own;
    if ((verdict != Verdict::legal && !is_crossing) || known->naming == Naming::inferred) {
      end(*std::exchange(known, nullptr), Ending::superseded, message_.own);
    }
  }
  Tracked& connection = known != nullptr ? *known : begin_at_request(sockets, side);
  const bool was_opened = connection.rules.was_opened();
  connection.rules.take(command);
  if (side == Side::receiver) connection.set_link(link);
  update_ledger(connection, side);
  if (has_failed) return end(connection, Ending::undelivered, message_.own);
  if (known == nullptr && may_cross_reset) connection.interruption = Interruption::crossed_reset;
  if (connection.link) ask_for_link(connection);
  if (was_opened || !connection.rules.was_opened()) return;
  checks_.check_sockets(connection);
  for (Flow& one : host_pair_->flows) one.requests_reset = 0;
}

/// A request that is never granted must not take the link from a connection that is using it.
void Tracker::ask_for_link(Tracked& connection) {
  Tracked* holder = find_in(flow_of(connection).by_link, *connection.link);
  if (holder == &connection) return;
  const bool is_in_use =
      holder != nullptr && holder->naming == Naming::stated && !holder->is_interrupted();
  if (is_in_use && !host_pair_->has_direction && !holder->rules.closer()) {
    holder->is_link_ambiguous = connection.is_link_ambiguous = true;
  } else if (is_in_use && holder->rules.was_opened()) {
    if (!connection.rules.was_opened()) return;
    if (!holder->rules.closer()) holder->interruption = Interruption::superseded;
  } else if (holder != nullptr && !is_in_use) {
    end(*holder, Ending::superseded, message_.own);
  }
  flow_of(connection).by_link[*connection.link] = &connection;
}

void Tracker::close(const ncp::Command& command, Side side) {
  const host::Sockets sockets = *host::sockets_of(command);
  Tracked* connection = find_in(flow(side).by_sockets, sockets);
  flow(side).last_cls = message_.own.number;
  if (connection == nullptr) {
    if (host_pair_->is_resetting()) return;
    if (host_pair_->shows_every_start()) return checks_.judge(nullptr, Verdict::not_open, &command);
    connection = &begin_at_cls(sockets, side);
  }
  if (!connection->rules.closer()) connection->closed = message_;
  // If this closes an STR that answered an unseen RTS, then the link is unknown, and any connection
  // that is known only by its link may be the one that is closed.
  if (!connection->link && connection->may_be_answer()) {
    for (const auto& [link, one] : flow(side).by_link) one->set_perhaps_closed(true);
  }
  if (connection->receiver_gone && side == Side::sender) {
    connection->receiver_gone->has_sender_closed = true;
  }
  // A host that had forgotten the connection could not name its sockets, so it gave it up on
  // purpose.
  if (connection->denied_by == side) connection->interruption = Interruption::broken_off;
  if (connection->rules.take(command) != Verdict::legal) return;
  update_ledger(*connection, side);
  // A connection with inferred sockets stays, since more data on its link would disprove them.
  if (connection->rules.state() == State::ended && connection->naming != Naming::inferred) {
    end(*connection, Ending::closed, message_.own);
  }
}

void Tracker::take_link_command(const ncp::Command& command, Side side) {
  const auto link = static_cast<std::uint8_t>(command.link);
  const bool is_denial = command.op == Opcode::nxr || command.op == Opcode::nxs;
  Tracked* connection = find_in(flow(side).by_link, link);
  if (connection == nullptr) {
    if (is_denial || host_pair_->is_resetting() ||
        (command.op == Opcode::all && flow(side).closed_links[link])) {
      return;
    }
    if (host_pair_->shows_every_start() || link == ncp::control_link) {
      return checks_.judge(nullptr, Verdict::not_open, &command);
    }
    connection = &begin_on(link, is_outward(side));
  }
  const host::Connection before = connection->rules;
  Verdict verdict = connection->rules.take(command);
  if (verdict == Verdict::not_open && assume_start_missed(*connection)) {
    verdict = connection->rules.take(command);
  }
  checks_.judge(connection, verdict, &command, before);
  update_ledger(*connection, side);
  if (verdict == Verdict::crossed || verdict == Verdict::not_open) return;
  connection->has_had_all |= command.op == Opcode::all;
  if (is_denial) {
    deny(*connection, side);
  } else if (command.op == Opcode::ras ||
             (command.op == Opcode::gvb && !connection->pending_command)) {
    connection->pending_command = {message_, command.op};
  } else if (!connection->rules.owed() && connection->rules.state() != State::resyncing) {
    connection->pending_command.reset();
  }
}

void Tracker::deny(Tracked& connection, Side side) {
  const bool has_closed = connection.rules.closer() == side;
  connection.interruption = has_closed ? Interruption::broken_off : Interruption::denied;
  connection.denied_by = side;
  connection.receiver_gone.reset();
  if (side == Side::sender) return;
  // Data may cross the NXR until the sender has it, which on the receiver's host link is at its
  // RFNM.
  const auto& rfnm = record_->passage.replied;
  connection.receiver_gone = {is_from_near_ && rfnm ? rfnm->number : message_.own.number,
                              connection.rules.closer() == Side::sender};
}

void Tracker::take_data() {
  const Passage& passage = record_->passage;
  Tracked* connection = find_data_connection();
  if (connection == nullptr) return;
  const host::Connection before = connection->rules;
  // A message that the IMP did not deliver spends no allocation.
  host::Connection unspent = before;
  const auto take = [&] {
    return (passage.has_failed() ? unspent = connection->rules : connection->rules)
        .take_data(passage.byte_size(), passage.counted_bits());
  };
  Verdict verdict = take();
  if (verdict == Verdict::not_open && assume_start_missed(*connection)) verdict = take();
  if (connection->start == Start::never) verdict = Verdict::not_open;
  if (!passage.has_failed()) connection->starved_since.reset();
  connection->set_perhaps_closed(false);
  connection->last_data = message_.own.number;
  update_ledger(*connection, Side::sender, true);
  const bool is_explained = passage.never_sent || connection->is_link_ambiguous ||
                            (passage.has_failed() && verdict == Verdict::beyond_allocation);
  if (!is_explained) checks_.judge(connection, verdict, nullptr, before);
  if (connection->entry == nullptr) return;
  if (!connection->is_link_ambiguous) {
    return ledger_.add_data(*connection->entry, *record_, host_pair_->key());
  }
  ledger_.leave_out(
      *connection->entry, passage,
      "both directions use its link, and the input shows no direction; it is left out");
}

Tracked* Tracker::find_data_connection() {
  const Passage& passage = record_->passage;
  const std::uint8_t link = passage.leader.link;
  if (Tracked* known = find_in(flow().by_link, link)) return known;
  // Five bytes of another protocol can pass for an NCP header. So data begins a connection only
  // with more evidence: between hosts that have sent control messages, a usual byte size or an
  // exact count; between others, a usual byte size and a link that NCP may use.
  const bool is_usual = ncp::is_usual_byte_size(passage.byte_size());
  const bool is_exact = !passage.has_trailing_bits && passage.missing_bits() == 0;
  const bool speaks_ncp = host_pair_->flows[0].speaks_ncp || host_pair_->flows[1].speaks_ncp;
  if (!(speaks_ncp ? is_usual || is_exact
                   : is_usual && link >= host::first_link && link <= host::last_link)) {
    return nullptr;
  }
  const bool is_stray =
      host_pair_->shows_every_start() ||
      (flow().closed_links[link] && !host_pair_->has_gap_since(host_pair_->host_link->first));
  Tracked& connection = begin_on(link, is_outward(Side::sender));
  if (is_stray) connection.start = Start::never;
  return &connection;
}

}  // namespace imp::analysis::detail
