// How the tracker's connections begin, are listed, and end.
#include <algorithm>
#include <utility>

#include "tracker.hpp"

namespace imp::analysis::detail {
namespace {

constexpr std::size_t max_views = 2 * max_open_connections;

template <class Key>
void unmap(std::map<Key, Tracked*>& map, const std::optional<Key>& key, const Tracked& connection) {
  if (key && find_in(map, *key) == &connection) map.erase(*key);
}

Ending ending_of(const Tracked& connection, Ending otherwise) noexcept {
  const host::Connection& rules = connection.rules;
  if (otherwise == Ending::limit || otherwise == Ending::undelivered) return otherwise;
  if (rules.closer() && !rules.was_opened()) {
    return rules.closer() == rules.asker() ? Ending::withdrawn : Ending::refused;
  }
  if (rules.state() == host::State::ended) return Ending::closed;
  if (connection.fate) return *connection.fate;
  if (rules.closer()) return Ending::half_closed;
  if (!rules.was_opened()) return otherwise == Ending::open ? Ending::unanswered : otherwise;
  return connection.view->is_dead ? Ending::host_dead : otherwise;
}

/// A lone request was an answer after all, if what can only follow an answer did.
bool was_answer(const Tracked& connection) noexcept {
  if (!connection.may_be_answer || connection.rules.was_opened() || connection.late_answer) {
    return false;
  }
  return connection.rules.asker() == Side::receiver
             ? connection.has_had_all
             : way_of(connection).has_unexplained_link ||
                   !service_name(connection.sockets->send).empty();
}

}  // namespace

void set_sockets(Tracked& connection, std::optional<host::Sockets> sockets) {
  unmap(way_of(connection).by_sockets, std::exchange(connection.sockets, sockets), connection);
  if (sockets) way_of(connection).by_sockets[*sockets] = &connection;
}

void set_link(Tracked& connection, std::optional<std::uint8_t> link) {
  if (link == connection.link) return;
  unmap(way_of(connection).by_link, std::exchange(connection.link, link), connection);
}

void miss_start(Tracked& connection) noexcept {
  connection.is_start_missed = true;
  connection.rules.assume_open();
}

/// A CLS names sockets alone. If just one connection is known only by its link, on either host's
/// link, they are taken to be that one's.
Tracked& Tracker::begin_at_cls(host::Sockets sockets, Side side) {
  const bool is_contact = !service_name(sockets.send).empty();
  const View* mirror = find_mirror(*view_);
  std::map<std::uint8_t, Tracked*> owners;
  std::vector<Tracked*> candidates;
  for (const Way* own : {mirror != nullptr ? &mirror->ways[is_outward(side) ? 0 : 1] : nullptr,
                         &std::as_const(way(side))}) {
    if (own == nullptr) continue;
    for (const auto& [link, one] : own->by_link) {
      if (one->is_stray || is_contact != (one->rules.byte_size() == host::contact_byte_size)) {
        continue;
      }
      // These sockets fit it as well as those that it was given.
      if (one->are_sockets_inferred && one->sockets != sockets) {
        one->may_be_closed = doubt_state(*one);
      }
      if (one->sockets) continue;
      owners[link] = one;
      candidates.push_back(one);
    }
  }
  const bool is_sure =
      owners.size() == 1 && std::ranges::none_of(candidates, &Tracked::may_be_closed);
  Tracked* owner = is_sure ? owners.begin()->second : nullptr;
  for (Tracked* one : candidates) one->may_be_closed = !is_sure;
  if (owner != nullptr && &way_of(*owner) == &way(side)) {
    owner->are_sockets_inferred = true;
    return *owner;
  }
  Tracked& connection = begin(is_outward(side));
  miss_start(connection);
  connection.is_listed_elsewhere |= owner != nullptr;
  return connection;
}

View& Tracker::view_of(const Seen& seen) {
  // On a line both directions make one view, as if from the lower address.
  const bool is_turned = seen.place == Seen::crossed && seen.far_talk->key() < seen.talk->key();
  const Talk& talk = is_turned ? *seen.far_talk : *seen.talk;
  if (views_.size() == max_views && !views_.contains(talk.key())) {
    end_view(views_.begin()->second, Ending::limit);
    views_.erase(views_.begin());
  }
  auto at = views_.find(talk.key());
  if (at == views_.end()) {
    at = views_
             .emplace(talk.key(), View{talk.near, talk.far, talk.link, seen.place != Seen::unknown})
             .first;
    at->second.has_overflowed = views_.size() == max_views;
  }
  view_ = &at->second;
  view_->mirror = seen.mirror;
  seen_ = &seen;
  is_from_near_ = seen.place != Seen::arrived && !is_turned;
  const Passage& passage = seen.passage;
  now_ = {passage.first, seen.at, passage.is_altered,
          passage.arrived || (passage.silence == Silence::none && !passage.never_arrived)};
  checks_.turn_to(*view_, seen.passage, now_);
  return *view_;
}

View* Tracker::find_mirror(const View& view) {
  const auto found = views_.find(view.mirror);
  return found == views_.end() ? nullptr : &found->second;
}

Tracked& Tracker::begin(bool is_outward) {
  while (by_age_.size() >= 2 * max_open_connections ||
         (seen_->is_first && ledger_.open_count() >= max_open_connections)) {
    end(*by_age_.begin()->second, Ending::limit, now_.own);
  }
  const std::uint64_t serial = ++last_serial_;
  Tracked& connection =
      view_->all.emplace(serial, Tracked{view_, is_outward, serial, now_}).first->second;
  connection.is_listed_elsewhere = !seen_->is_first;
  by_age_.emplace_hint(by_age_.end(), serial, &connection);
  return connection;
}

Tracked& Tracker::begin_on(std::uint8_t link, bool is_outward) {
  Tracked& connection = begin(is_outward);
  miss_start(connection);
  set_link(connection, link);
  way_of(connection).by_link[link] = &connection;
  way_of(connection).has_unexplained_link = true;
  return connection;
}

bool Tracker::doubt_state(Tracked& connection) {
  if (std::exchange(connection.are_sockets_inferred, false)) {
    // The CLS was another connection's, of which the capture shows nothing else.
    set_sockets(connection, std::nullopt);
    connection.rules = {};
  } else if (view_->shows_all() || connection.rules.was_opened() ||
             connection.rules.state() == host::State::ended) {
    return false;
  }
  miss_start(connection);
  return true;
}

/// Only the link that shows a message first can add to the list; the other finds what it made.
void Tracker::find_listing(Tracked& connection, Side side) {
  View* mirror = find_mirror(*view_);
  if (mirror == nullptr) return;
  const Way& way = mirror->ways[connection.is_outward ? 0 : 1];
  const bool has_sockets = connection.sockets && !connection.are_sockets_inferred;
  const Tracked* twin = has_sockets ? find_in(way.by_sockets, *connection.sockets) : nullptr;
  const bool is_new_request =
      connection.rules.asker() && connection.begun.own.number == now_.own.number;
  if (twin == nullptr && connection.link && !is_new_request) {
    twin = find_in(way.by_link, *connection.link);
    if (twin != nullptr && has_sockets && twin->sockets && !twin->are_sockets_inferred) return;
  }
  if (twin == nullptr || twin->listed == nullptr) return;
  if (twin->are_sockets_inferred && twin->link != connection.link) return;
  const bool is_same =
      !seen_->is_first ? twin->begun.first.number == now_.first.number
                       : !is_new_request || (!twin->rules.has_asked(side) && !twin->rules.closer());
  if (is_same) connection.listed = &Ledger::share(*twin->listed);
}

void Tracker::note(Tracked& connection, Side side, bool is_data) {
  if (connection.suspect == side && connection.rules.state() != host::State::abandoned) {
    connection.fate.reset();
    connection.suspect.reset();
    connection.disowned.reset();
  }
  if (connection.rules.is_starved()) {
    if (!connection.starved) connection.starved = now_;
  } else if (!connection.rules.closer()) {
    connection.starved.reset();
  }
  const std::uint64_t key = view_->key();
  // What joined the two views has fallen, so each lists its own.
  if (connection.listed != nullptr && connection.listed->owner != key &&
      connection.listed->owner != view_->mirror && is_data) {
    ledger_.leave(*std::exchange(connection.listed, nullptr), std::nullopt);
    connection.is_start_missed = true;
  }
  if (connection.listed == nullptr) find_listing(connection, side);
  if (!seen_->is_first && connection.listed == nullptr) return;
  if (connection.listed == nullptr) {
    if (connection.is_listed_elsewhere && !is_data) return;
    const bool is_outward = connection.is_outward;
    connection.listed =
        &ledger_.begin(view_->host(is_outward), view_->host(view_->has_direction && !is_outward),
                       view_->has_direction, key, now_.first);
    connection.listed->may_lack_data =
        !connection.rules.asker() || connection.begun.own.number != now_.own.number;
  }
  Listed& listed = *connection.listed;
  ledger_.mention(listed, seen_->passage);
  const bool is_first_cls =
      connection.closed.own.number == now_.own.number && connection.rules.closer() == side;
  if (seen_->is_first && !listed.closed_by &&
      (is_data || is_first_cls || connection.begun.own.number == now_.own.number ||
       !listed.was_opened())) {
    listed.last = now_.first;
  }
  if (!connection.are_sockets_inferred) {
    ledger_.describe(listed, connection.rules, connection.sockets, connection.link);
  }
}

void Tracker::end(Tracked& connection, Ending otherwise, const Sighting& now) {
  if (was_answer(connection)) miss_start(connection);
  View& view = *connection.view;
  const View* mirror = find_mirror(view);
  if (mirror != nullptr && mirror->is_dead && connection.rules.state() == host::State::open &&
      !connection.fate) {
    connection.fate = Ending::host_dead;
  }
  const Ending ending = ending_of(connection, otherwise);
  checks_.ended(connection, ending, now);
  Way& way = way_of(connection);
  if (ending == Ending::closed && connection.link) way.closed_links[*connection.link] = true;
  view.has_overflowed |= ending == Ending::limit;
  unmap(way.by_sockets, connection.sockets, connection);
  unmap(way.by_link, connection.link, connection);
  if (Listed* listed = connection.listed) {
    listed->are_sockets_inferred |= connection.are_sockets_inferred && !listed->send_socket;
    listed->is_start_missed |= connection.is_start_missed;
    listed->may_be_closed |= connection.may_be_closed;
    if (ending == Ending::broken_off && !listed->broken_by) listed->broken_by = connection.denier;
    listed->is_stray |= connection.is_stray;
    ledger_.describe(*listed, connection.rules, connection.sockets, connection.link);
    ledger_.leave(*listed, ending);
  }
  by_age_.erase(connection.serial);
  view.all.erase(std::uint64_t{connection.serial});
}

void Tracker::end_view(View& view, Ending otherwise) {
  while (!view.all.empty()) end(view.all.begin()->second, otherwise, view.link->clock->last);
  checks_.give_up(view);
}

void Tracker::finish() {
  while (!by_age_.empty()) {
    Tracked& oldest = *by_age_.begin()->second;
    end(oldest, Ending::open, oldest.view->link->clock->last);
  }
  for (auto& [key, view] : views_) end_view(view, Ending::open);
}

}  // namespace imp::analysis::detail
