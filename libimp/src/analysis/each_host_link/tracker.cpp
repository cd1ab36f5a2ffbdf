// The tracker's side of the commands and the data. tracked.cpp keeps its tables.
#include "tracker.hpp"

#include <algorithm>
#include <utility>

namespace imp::analysis::detail {

using host::State;
using host::Verdict;
using ncp::Opcode;

void Tracker::add(const Seen& seen) {
  if (seen.place == Seen::restart) return restart(seen);
  const Passage& passage = seen.passage;
  const bool is_on_link = Hosts::has_link(passage.from) || Hosts::has_link(passage.to);
  if (passage.leader.type != MessageType::regular || passage.leader.address.is_fake() ||
      (seen.place == Seen::crossed && (is_on_link || seen.talk->far.is_fake()))) {
    return;
  }
  View& view = view_of(seen);
  if (View* mirror = seen.is_missed ? find_mirror(view) : nullptr) {
    mirror->last_miss = seen.at.number;
  }
  if (seen.place == Seen::arrived || passage.reply) {
    view.is_dead = passage.reply && passage.reply->type == MessageType::destination_dead;
    view.was_dead |= view.is_dead;
  }
  const bool is_control = passage.leader.link == ncp::control_link;
  if (!passage.is_ncp) {
    Tracked* connection = find_in(way().by_link, passage.leader.link);
    if (connection != nullptr && connection->listed != nullptr && seen.is_first) {
      ledger_.leave_out(*connection->listed, passage, "it has no NCP header, and is left out");
    }
    const bool is_ncps = is_control ? way().speaks_ncp : connection != nullptr;
    if (is_ncps && passage.damage == Damage::none) checks_.no_header();
  } else if (!is_control) {
    take_data();
  } else if (passage.byte_size() == 8) {
    way().speaks_ncp = true;
    read_commands();
  } else if (way().speaks_ncp || ncp::is_usual_byte_size(passage.byte_size())) {
    checks_.wrong_byte_size(8);
  }
}

void Tracker::read_commands() {
  const Passage& passage = seen_->passage;
  ncp::CommandReader reader(passage.data());
  while (const auto command = reader.next()) {
    const auto side = host::side_of(*command);
    if (!checks_.is_readable(*command)) continue;
    if (command->op == Opcode::rts || command->op == Opcode::str) {
      request(*command, *side);
    } else if (passage.has_failed()) {
      continue;
    } else if (!side) {
      obey(*command);
    } else if (command->op == Opcode::cls) {
      close(*command, *side);
    } else {
      use_link(*command, *side);
    }
    if (side) view_->ways[0].resets_in_a_row = view_->ways[1].resets_in_a_row = 0;
  }
  checks_.check_control_message(reader);
}

/// The commands that concern no one connection.
void Tracker::obey(const ncp::Command& command) {
  constexpr std::size_t most_echoes = 16;
  Way& own = way();
  Way& back = way(Side::receiver);
  if (command.op == Opcode::rst || command.op == Opcode::rrp) {
    for (Way::Echo& echo : back.echoes) echo.is_settled = true;
  }
  if (command.op == Opcode::err) {
    checks_.ncp_error(command);
  } else if (command.op == Opcode::rst) {
    reset();
  } else if (command.op == Opcode::rrp) {
    const bool was_resetting = std::exchange(back.reset, std::nullopt).has_value();
    if (view_->is_resetting()) return;
    for (auto next = view_->all.begin(); was_resetting && next != view_->all.end();) {
      Tracked& connection = (next++)->second;
      if (connection.rules.state() == State::abandoned) end(connection, Ending::reset, now_.own);
    }
    if (!was_resetting && !view_->all.empty()) return;
    view_->known_since = now_.own.number;
    view_->was_dead = view_->has_overflowed = false;
  } else if (command.op == Opcode::eco && view_->has_direction) {
    if (own.echoes.size() == most_echoes) {
      checks_.give_up_echoes(*view_, is_from_near_, 1, now_.own);
    }
    own.echoes.push_back({now_, command.data});
  } else if (command.op == Opcode::erp && view_->has_direction) {
    const auto asked = std::ranges::find(back.echoes, command.data, &Way::Echo::data);
    const bool is_known = asked != back.echoes.end();
    if (!is_known && !checks_.wrong_erp(command, back)) return;
    checks_.give_up_echoes(*view_, !is_from_near_, is_known ? asked - back.echoes.begin() : 0,
                           now_.own);
    back.echoes.erase(back.echoes.begin());
  }
}

void Tracker::reset() {
  std::vector<const Tracked*> lost;
  bool ends_request = false;
  for (auto next = view_->all.begin(); next != view_->all.end();) {
    Tracked& connection = (next++)->second;
    // Two RSTs may cross, and so may what was sent before either.
    if (connection.rules.state() == State::abandoned) {
      if (way().reset) end(connection, Ending::reset, now_.own);
      continue;
    }
    if (!connection.fate && !connection.rules.closer()) {
      lost.push_back(&connection);
      const auto asker = connection.rules.asker();
      ends_request |= view_->has_direction && asker && !connection.rules.was_opened() &&
                      !connection.may_be_answer && connection.is_outward != is_outward(*asker);
    }
    if (connection.rules.state() == State::ended) continue;
    if (connection.listed != nullptr) ledger_.mention(*connection.listed, seen_->passage);
    connection.rules.abandon();
    connection.reset_at = now_.own;
    if (!connection.fate || connection.fate == Ending::superseded) connection.fate = Ending::reset;
    connection.suspect.reset();
  }
  for (Way& one : view_->ways) one.closed_links.reset();
  ++way().resets_in_a_row;
  checks_.reset(lost);
  if (ends_request) checks_.thwarted(++way().requests_reset);
  if (!way().reset) way().reset = now_;
}

/// The far host does not know, so its link's view goes on as before; but that is excused.
void Tracker::restart(const Seen& seen) {
  const HostId host = seen.talk->near;
  std::vector<const Tracked*> lost;
  const auto forget = [&](View& view, bool is_own) {
    for (auto& [serial, connection] : view.all) {
      if (connection.fate || connection.rules.state() == State::ended) continue;
      connection.fate = Ending::forgotten;
      connection.suspect = connection.is_outward == is_own ? Side::sender : Side::receiver;
      if (connection.suspect == Side::receiver) connection.disowned = {seen.at.number};
      if (is_own) lost.push_back(&connection);
    }
  };
  for (auto at = views_.lower_bound(Talk::key_of(host, {}));
       at != views_.end() && at->second.near == host; ++at) {
    forget(at->second, true);
    if (View* mirror = find_mirror(at->second)) forget(*mirror, false);
  }
  checks_.restart(host, seen.at, lost);
}

void Tracker::request(const ncp::Command& command, Side side) {
  const host::Sockets sockets = *host::sockets_of(command);
  const bool has_failed = seen_->passage.has_failed();
  const auto link = static_cast<std::uint8_t>(command.link);
  Tracked* known = find_in(way(side).by_sockets, sockets);
  if (known != nullptr && has_failed) return;
  if (side == Side::receiver && !has_failed) {
    checks_.check_link(find_in(way(side).by_link, link), known, link);
  }
  // Its sender has not yet answered an RST, so it may not have had that.
  const bool may_cross_reset = way(Side::receiver).reset.has_value();
  if (known != nullptr) {
    const Verdict verdict = host::Connection(known->rules).take(command);
    const bool is_doubted = known->fate || view_->was_dead ||
                            view_->has_gap_since(known->begun.own) ||
                            (side == Side::receiver && known->link != link);
    if (verdict == Verdict::repeated && !is_doubted) return checks_.repeated(*known, command);
    // Only an answer can cross an ending. A second request from one end is a new connection.
    const bool is_crossing = verdict == Verdict::crossed && !known->rules.has_asked(side) &&
                             (known->rules.state() != State::abandoned || may_cross_reset);
    if (is_crossing) known->late_answer = now_.own;
    if ((verdict != Verdict::legal && !is_crossing) || known->are_sockets_inferred) {
      end(*std::exchange(known, nullptr), Ending::superseded, now_.own);
    }
  }
  Tracked& connection = known != nullptr ? *known : begin(is_outward(side));
  if (known == nullptr) {
    set_sockets(connection, sockets);
    // ICP starts with an RTS to a well-known socket.
    connection.may_be_answer = !view_->shows_all() &&
                               !has_passed(reply_timeout, view_->link->first, now_.own) &&
                               (side == Side::sender || service_name(sockets.send).empty());
  }
  const bool was_opened = connection.rules.was_opened();
  connection.rules.take(command);
  if (side == Side::receiver) set_link(connection, link);
  note(connection, side);
  if (has_failed) return end(connection, Ending::undelivered, now_.own);
  if (known == nullptr && may_cross_reset) {
    connection.fate = Ending::reset;
    connection.suspect = other(side);
  }
  if (connection.link) ask_for_link(connection);
  if (was_opened || !connection.rules.was_opened()) return;
  checks_.check_sockets(connection);
  for (Way& one : view_->ways) one.requests_reset = 0;
}

/// A request that is never granted must not take the link from a connection that is using it.
void Tracker::ask_for_link(Tracked& connection) {
  Tracked* holder = find_in(way_of(connection).by_link, *connection.link);
  if (holder == &connection) return;
  const bool is_in_use =
      holder != nullptr && holder->sockets && !holder->fate && !holder->are_sockets_inferred;
  if (is_in_use && !view_->has_direction && !holder->rules.closer()) {
    holder->is_entangled = connection.is_entangled = true;
  } else if (is_in_use && holder->rules.was_opened()) {
    if (!connection.rules.was_opened()) return;
    if (!holder->rules.closer()) holder->fate = Ending::superseded;
  } else if (holder != nullptr && !is_in_use) {
    end(*holder, Ending::superseded, now_.own);
  }
  way_of(connection).by_link[*connection.link] = &connection;
}

void Tracker::close(const ncp::Command& command, Side side) {
  const host::Sockets sockets = *host::sockets_of(command);
  Tracked* connection = find_in(way(side).by_sockets, sockets);
  way(side).last_cls = now_.own.number;
  if (connection == nullptr) {
    if (view_->is_resetting()) return;
    if (view_->shows_all()) return checks_.judge(nullptr, Verdict::not_open, &command);
    connection = &begin_at_cls(sockets, side);
    set_sockets(*connection, sockets);
  }
  if (!connection->rules.closer()) connection->closed = now_;
  if (!connection->link && connection->may_be_answer) {
    for (const auto& [link, one] : way(side).by_link) one->may_be_closed = !one->sockets;
  }
  if (connection->disowned && side == Side::sender) connection->disowned->has_sender_closed = true;
  // A host that had forgotten it could not name its sockets.
  if (connection->denier == side) connection->fate = Ending::broken_off;
  if (connection->rules.take(command) != Verdict::legal) return;
  note(*connection, side);
  if (connection->rules.state() == State::ended && !connection->are_sockets_inferred) {
    end(*connection, Ending::closed, now_.own);
  }
}

void Tracker::use_link(const ncp::Command& command, Side side) {
  const auto link = static_cast<std::uint8_t>(command.link);
  const bool is_denial = command.op == Opcode::nxr || command.op == Opcode::nxs;
  Tracked* connection = find_in(way(side).by_link, link);
  if (connection == nullptr) {
    if (is_denial || view_->is_resetting() ||
        (command.op == Opcode::all && way(side).closed_links[link])) {
      return;
    }
    if (view_->shows_all() || link == ncp::control_link) {
      return checks_.judge(nullptr, Verdict::not_open, &command);
    }
    connection = &begin_on(link, is_outward(side));
  }
  const host::Connection before = connection->rules;
  Verdict verdict = connection->rules.take(command);
  if (verdict == Verdict::not_open && doubt_state(*connection)) {
    verdict = connection->rules.take(command);
  }
  checks_.judge(connection, verdict, &command, before);
  note(*connection, side);
  if (verdict == Verdict::crossed || verdict == Verdict::not_open) return;
  connection->has_had_all |= command.op == Opcode::all;
  if (is_denial) {
    deny(*connection, side);
  } else if (command.op == Opcode::ras || (command.op == Opcode::gvb && !connection->asked)) {
    connection->asked = {now_, command.op};
  } else if (!connection->rules.owed() && connection->rules.state() != State::resyncing) {
    connection->asked.reset();
  }
}

void Tracker::deny(Tracked& connection, Side side) {
  const bool has_closed = connection.rules.closer() == side;
  connection.fate = has_closed ? Ending::broken_off : Ending::forgotten;
  connection.suspect.reset();
  connection.denier = side;
  connection.disowned.reset();
  if (side == Side::sender) return;
  const auto& rfnm = seen_->passage.replied;
  connection.disowned = {is_from_near_ && rfnm ? rfnm->number : now_.own.number,
                         connection.rules.closer() == Side::sender};
}

void Tracker::take_data() {
  const Passage& passage = seen_->passage;
  Tracked* connection = find_carrier();
  if (connection == nullptr) return;
  const host::Connection before = connection->rules;
  // A message that the IMP did not deliver spends no allocation.
  host::Connection unspent = before;
  const auto take = [&] {
    return (passage.has_failed() ? unspent = connection->rules : connection->rules)
        .take_data(passage.byte_size(), passage.counted_bits());
  };
  Verdict verdict = take();
  if (verdict == Verdict::not_open && doubt_state(*connection)) verdict = take();
  if (connection->is_stray) verdict = Verdict::not_open;
  if (!passage.has_failed()) connection->starved.reset();
  connection->may_be_closed = false;
  connection->last_data = now_.own.number;
  note(*connection, Side::sender, true);
  const bool is_explained = passage.never_sent || connection->is_entangled ||
                            (passage.has_failed() && verdict == Verdict::beyond_allocation);
  if (!is_explained) checks_.judge(connection, verdict, nullptr, before);
  if (connection->listed == nullptr) return;
  if (!connection->is_entangled) return ledger_.add_data(*connection->listed, *seen_, view_->key());
  ledger_.leave_out(
      *connection->listed, passage,
      "both directions use its link, and the input shows no direction; it is left out");
}

Tracked* Tracker::find_carrier() {
  const Passage& passage = seen_->passage;
  const std::uint8_t link = passage.leader.link;
  if (Tracked* known = find_in(way().by_link, link)) return known;
  // Five bytes of some other protocol can pass for an NCP header.
  const bool is_usual = ncp::is_usual_byte_size(passage.byte_size());
  const bool is_exact = !passage.has_trailing_bits && passage.missing_bits() == 0;
  const bool speaks_ncp = view_->ways[0].speaks_ncp || view_->ways[1].speaks_ncp;
  if (!(speaks_ncp ? is_usual || is_exact
                   : is_usual && link >= host::first_link && link <= host::last_link)) {
    return nullptr;
  }
  const bool is_stray =
      view_->shows_all() || (way().closed_links[link] && !view_->has_gap_since(view_->link->first));
  Tracked& connection = begin_on(link, is_outward(Side::sender));
  connection.is_stray = is_stray;
  return &connection;
}

}  // namespace imp::analysis::detail
