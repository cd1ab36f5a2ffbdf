// How the tracker's connections begin, get their entries in the ledger, and end.
#include <algorithm>
#include <utility>

#include "tracker.hpp"

namespace imp::analysis::detail {
namespace {

constexpr std::size_t max_host_pairs = 2 * max_open_connections;

/// How the connection ended. What its own commands show comes first, then an interruption, and then
/// `otherwise`, which is the caller's reason for ending it now.
Ending ending_of(const Tracked& connection, Ending otherwise) noexcept {
  const host::Connection& rules = connection.rules;
  if (otherwise == Ending::limit || otherwise == Ending::undelivered) return otherwise;
  if (rules.closer() && !rules.was_opened()) {
    return rules.closer() == rules.asker() ? Ending::withdrawn : Ending::refused;
  }
  if (rules.state() == host::State::ended) return Ending::closed;
  if (const auto presumed = connection.presumed_ending()) return *presumed;
  if (rules.closer()) return Ending::half_closed;
  if (!rules.was_opened()) return otherwise == Ending::open ? Ending::unanswered : otherwise;
  return connection.host_pair->is_dead ? Ending::host_dead : otherwise;
}

/// Whether a lone request early in the capture was the answer to an unseen one after all. An RTS
/// was, if an ALL followed it. An STR was, if its host sent on a link that no request explains, or
/// if it came from a well-known socket, which only ever answers.
bool was_answer(const Tracked& connection) noexcept {
  if (!connection.may_be_answer() || connection.rules.was_opened() || connection.late_answer) {
    return false;
  }
  return connection.rules.asker() == Side::receiver
             ? connection.has_had_all
             : flow_of(connection).has_unexplained_link ||
                   !service_name(connection.sockets->send).empty();
}

}  // namespace

/// A CLS names only sockets, and data only a link, so for a connection that is older than the
/// capture nothing ties the two together. If just one connection is known only by its link, on
/// either host's host link, and no earlier CLS may have been its own, it is given these sockets.
/// Otherwise every candidate is marked as perhaps closed, and the CLS begins a connection of its
/// own. ICP's first connection is told from the rest by its well-known socket and its 32-bit bytes.
Tracked& Tracker::begin_at_cls(host::Sockets sockets, Side side) {
  const bool is_contact = !service_name(sockets.send).empty();
  const HostPair* mirror = find_mirror(*host_pair_);
  std::map<std::uint8_t, Tracked*> owners;
  std::vector<Tracked*> candidates;
  for (const Flow* own : {mirror != nullptr ? &mirror->flows[is_outward(side) ? 0 : 1] : nullptr,
                          &std::as_const(flow(side))}) {
    if (own == nullptr) continue;
    for (const auto& [link, one] : own->by_link) {
      if (one->start == Start::never ||
          is_contact != (one->rules.byte_size() == host::contact_byte_size)) {
        continue;
      }
      // These sockets fit it as well as those that it was given, so that inference is taken back.
      if (one->naming == Naming::inferred && one->sockets != sockets) {
        assume_start_missed(*one);
        one->set_perhaps_closed(true);
      }
      if (one->sockets) continue;
      owners[link] = one;
      candidates.push_back(one);
    }
  }
  const bool is_sure = owners.size() == 1 && std::ranges::count(candidates, Naming::perhaps_closed,
                                                                &Tracked::naming) == 0;
  Tracked* owner = is_sure ? owners.begin()->second : nullptr;
  for (Tracked* one : candidates) one->set_perhaps_closed(!is_sure);
  if (owner != nullptr && &flow_of(*owner) == &flow(side)) {
    owner->set_sockets(sockets, Naming::inferred);
    return *owner;
  }
  Tracked& connection = begin(is_outward(side));
  connection.assume_open();
  connection.set_sockets(sockets, Naming::stated);
  connection.is_listed_elsewhere |= owner != nullptr;
  return connection;
}

HostPair& Tracker::host_pair_of(const HeldRecord& record) {
  // On a modem line both directions make one host pair, with the lower address as the near host.
  const bool is_reversed = record.place == HeldRecord::crossed &&
                           record.far_conversation->key() < record.conversation->key();
  const Conversation& conversation = is_reversed ? *record.far_conversation : *record.conversation;
  if (host_pairs_.size() == max_host_pairs && !host_pairs_.contains(conversation.key())) {
    end_host_pair(host_pairs_.begin()->second, Ending::limit);
    host_pairs_.erase(host_pairs_.begin());
  }
  auto at = host_pairs_.find(conversation.key());
  if (at == host_pairs_.end()) {
    at = host_pairs_
             .emplace(conversation.key(),
                      HostPair{conversation.near, conversation.far, conversation.host_link,
                               record.place != HeldRecord::unknown})
             .first;
    at->second.has_overflowed = host_pairs_.size() == max_host_pairs;
  }
  host_pair_ = &at->second;
  host_pair_->mirror = record.mirror;
  record_ = &record;
  is_from_near_ = record.place != HeldRecord::arrived && !is_reversed;
  const Passage& passage = record.passage;
  message_ = {passage.first, record.at, passage.is_altered,
              passage.arrived || (passage.silence == Silence::none && !passage.never_arrived)};
  checks_.set_message(*host_pair_, record.passage, message_);
  return *host_pair_;
}

HostPair* Tracker::find_mirror(const HostPair& host_pair) {
  const auto found = host_pairs_.find(host_pair.mirror);
  return found == host_pairs_.end() ? nullptr : &found->second;
}

Tracked& Tracker::begin(bool is_outward) {
  while (by_age_.size() >= 2 * max_open_connections ||
         (record_->is_first && ledger_.open_count() >= max_open_connections)) {
    end(*by_age_.begin()->second, Ending::limit, message_.own);
  }
  const std::uint64_t serial = ++last_serial_;
  Tracked& connection =
      host_pair_->all.emplace(serial, Tracked{host_pair_, is_outward, serial, message_})
          .first->second;
  connection.is_listed_elsewhere = !record_->is_first;
  by_age_.emplace_hint(by_age_.end(), serial, &connection);
  return connection;
}

/// Early in a capture, a request may be the answer to one that was not captured. An RTS to a
/// well-known socket is not, since that is how ICP starts.
Tracked& Tracker::begin_at_request(host::Sockets sockets, Side side) {
  Tracked& connection = begin(is_outward(side));
  connection.set_sockets(sockets, Naming::stated);
  const bool may_be_answer =
      !host_pair_->shows_every_start() &&
      !has_passed(reply_timeout, host_pair_->host_link->first, message_.own) &&
      (side == Side::sender || service_name(sockets.send).empty());
  if (may_be_answer) connection.start = Start::perhaps_missed;
  return connection;
}

Tracked& Tracker::begin_on(std::uint8_t link, bool is_outward) {
  Tracked& connection = begin(is_outward);
  connection.assume_open();
  connection.set_link(link);
  flow_of(connection).by_link[link] = &connection;
  flow_of(connection).has_unexplained_link = true;
  return connection;
}

bool Tracker::assume_start_missed(Tracked& connection) {
  if (connection.naming == Naming::inferred) {
    // The CLS that gave it sockets was another connection's, of which the capture shows nothing
    // else.
    connection.forget_sockets();
    connection.rules = {};
  } else if (host_pair_->shows_every_start() || connection.rules.was_opened() ||
             connection.rules.state() == host::State::ended) {
    return false;
  }
  connection.assume_open();
  return true;
}

/// Only the host link that shows a message first makes an entry for it. The other looks here for
/// the counterpart that did so: by sockets if it has them, and otherwise by link.
void Tracker::find_entry(Tracked& connection, Side side) {
  HostPair* mirror = find_mirror(*host_pair_);
  if (mirror == nullptr) return;
  const Flow& flow = mirror->flows[connection.is_outward ? 0 : 1];
  const bool has_sockets = connection.naming == Naming::stated;
  const Tracked* counterpart =
      has_sockets ? find_in(flow.by_sockets, *connection.sockets) : nullptr;
  const bool is_new_request =
      connection.rules.asker() && connection.begun.own.number == message_.own.number;
  if (counterpart == nullptr && connection.link && !is_new_request) {
    counterpart = find_in(flow.by_link, *connection.link);
    if (counterpart != nullptr && has_sockets && counterpart->naming == Naming::stated) {
      return;
    }
  }
  if (counterpart == nullptr || counterpart->entry == nullptr) return;
  if (counterpart->naming == Naming::inferred && counterpart->link != connection.link) return;
  // Sockets and links are used again, so the counterpart may be an older connection. It is the same
  // one if this very message began it, or if this message is no new request, or answers its
  // request.
  const bool is_same = !record_->is_first
                           ? counterpart->begun.first.number == message_.first.number
                           : !is_new_request || (!counterpart->rules.has_asked(side) &&
                                                 !counterpart->rules.closer());
  if (is_same) connection.entry = &Ledger::share(*counterpart->entry);
}

void Tracker::update_ledger(Tracked& connection, Side side, bool is_data) {
  connection.check_invariants();
  if (connection.disproved_by() == side && connection.rules.state() != host::State::abandoned) {
    connection.interruption = Interruption::none;
    connection.receiver_gone.reset();
  }
  if (connection.rules.is_starved()) {
    if (!connection.starved_since) connection.starved_since = message_;
  } else if (!connection.rules.closer()) {
    connection.starved_since.reset();
  }
  const std::uint64_t key = host_pair_->key();
  // The entry's data comes from a host pair that is not this one's mirror any more, as after an
  // address is withdrawn. From here on, each of the two lists the connection by itself.
  if (connection.entry != nullptr && connection.entry->data_source != key &&
      connection.entry->data_source != host_pair_->mirror && is_data) {
    ledger_.release(*std::exchange(connection.entry, nullptr), std::nullopt);
    connection.miss_start();
  }
  if (connection.entry == nullptr) find_entry(connection, side);
  if (!record_->is_first && connection.entry == nullptr) return;
  if (connection.entry == nullptr) {
    if (connection.is_listed_elsewhere && !is_data) return;
    const bool is_outward = connection.is_outward;
    connection.entry = &ledger_.begin(host_pair_->host(is_outward),
                                      host_pair_->host(host_pair_->has_direction && !is_outward),
                                      host_pair_->has_direction, key, message_.first);
    connection.entry->may_lack_data =
        !connection.rules.asker() || connection.begun.own.number != message_.own.number;
  }
  LedgerEntry& entry = *connection.entry;
  ledger_.mention(entry, record_->passage);
  const bool is_first_cls =
      connection.closed.own.number == message_.own.number && connection.rules.closer() == side;
  if (record_->is_first && !entry.closed_by &&
      (is_data || is_first_cls || connection.begun.own.number == message_.own.number ||
       !entry.was_opened())) {
    entry.last = message_.first;
  }
  if (connection.naming != Naming::inferred) {
    ledger_.update(entry, connection.rules, connection.sockets, connection.link);
  }
}

void Tracker::end(Tracked& connection, Ending otherwise, const Sighting& now) {
  connection.check_invariants();
  if (was_answer(connection)) connection.assume_open();
  HostPair& host_pair = *connection.host_pair;
  const HostPair* mirror = find_mirror(host_pair);
  if (mirror != nullptr && mirror->is_dead && connection.rules.state() == host::State::open &&
      !connection.is_interrupted()) {
    connection.interruption = Interruption::host_dead;
  }
  const Ending ending = ending_of(connection, otherwise);
  checks_.ended(connection, ending, now);
  Flow& flow = flow_of(connection);
  if (ending == Ending::closed && connection.link) flow.closed_links[*connection.link] = true;
  host_pair.has_overflowed |= ending == Ending::limit;
  connection.unlist();
  if (LedgerEntry* entry = connection.entry) {
    entry->are_sockets_inferred |= connection.naming == Naming::inferred && !entry->send_socket;
    entry->is_start_missed |= connection.is_start_missed();
    entry->may_be_closed |= connection.naming == Naming::perhaps_closed;
    if (ending == Ending::broken_off && !entry->broken_by) entry->broken_by = connection.denied_by;
    entry->is_stray |= connection.start == Start::never;
    ledger_.update(*entry, connection.rules, connection.sockets, connection.link);
    ledger_.release(*entry, ending);
  }
  by_age_.erase(connection.serial);
  host_pair.all.erase(std::uint64_t{connection.serial});
}

void Tracker::end_host_pair(HostPair& host_pair, Ending otherwise) {
  while (!host_pair.all.empty()) {
    end(host_pair.all.begin()->second, otherwise, host_pair.host_link->clock->last);
  }
  checks_.give_up(host_pair);
}

void Tracker::finish() {
  while (!by_age_.empty()) {
    Tracked& oldest = *by_age_.begin()->second;
    end(oldest, Ending::open, oldest.host_pair->host_link->clock->last);
  }
  for (auto& [key, host_pair] : host_pairs_) end_host_pair(host_pair, Ending::open);
}

}  // namespace imp::analysis::detail
