// What one link shows of NCP between its host and one address.
#pragma once

#include <map>

#include "across_host_links/ledger.hpp"
#include "host_links.hpp"

namespace imp::analysis::detail {

/// A message: where any link first showed it, which names it, and where this link did.
struct MessageRef {
  Sighting first{};
  Sighting own{};
  /// It arrived as something else, which explains what follows.
  bool is_altered = false;
  /// The far host got it, as far as the capture shows.
  bool is_delivered = true;
};

struct HostPair;

/// A connection, as that link shows it.
struct Tracked {
  HostPair* host_pair;
  /// The link's own host is its sender.
  bool is_outward;
  std::uint64_t serial;
  MessageRef begun;
  host::Connection rules{};
  std::optional<host::Sockets> sockets{};
  std::optional<std::uint8_t> link{};
  LedgerEntry* entry = nullptr;

  /// Its first CLS; an answer that crossed that; an RST; an unanswered GVB or RAS; and since when
  /// its sender has had no allocation.
  MessageRef closed{};
  std::optional<Sighting> late_answer{};
  std::optional<Sighting> reset_at{};
  std::optional<std::pair<MessageRef, ncp::Opcode>> pending_command{};
  std::optional<MessageRef> starved_since{};
  /// What has befallen it, and excuses what follows; unless the `disproved_by` goes on with it.
  std::optional<Ending> presumed_ending{};
  std::optional<Side> disproved_by{};
  /// Which end first said, with NXS or NXR, that it has no such connection.
  std::optional<Side> denied_by{};
  /// Its receiver has given it up, by an NXR or a restart, though its sender may go on.
  struct ReceiverGone {
    /// Data after this message cannot have crossed that news.
    std::uint64_t known_by;
    bool has_sender_closed = false;
  };
  std::optional<ReceiverGone> receiver_gone{};
  /// The number of its latest data.
  std::uint64_t last_data = 0;

  bool is_start_missed = false;
  /// Its one request may be the answer to one from before the capture.
  bool may_be_answer = false;
  bool are_sockets_inferred = false;
  /// It is known only by its link, and since its last data a CLS has come that may be its own.
  bool may_be_closed = false;
  /// It is only data that no request explains, though the link would show one.
  bool is_stray = false;
  /// A connection the other way has the same link, and the capture shows no direction.
  bool is_link_ambiguous = false;
  bool has_had_all = false;
  /// The far host's link showed its start first.
  bool is_listed_elsewhere = false;
};

/// What one of the two hosts sends.
struct Flow {
  struct Echo {
    MessageRef sent;
    std::uint32_t data;
    /// An RST or an RRP has answered it, though an ERP may follow.
    bool is_settled = false;
  };

  std::map<host::Sockets, Tracked*> by_sockets{};
  std::map<std::uint8_t, Tracked*> by_link{};
  std::bitset<256> closed_links{};
  std::vector<Echo> echoes{};
  /// Its RST, until the RRP; and how many it has sent with nothing else between.
  std::optional<MessageRef> reset{};
  unsigned resets_in_a_row = 0;
  /// How many of its RSTs have ended a request of the other host's, since a connection last opened.
  unsigned requests_reset = 0;
  /// The number of the latest CLS, from either end, for any of its connections.
  std::uint64_t last_cls = 0;
  bool speaks_ncp = false;
  bool has_unexplained_link = false;
};

struct HostPair {
  HostId near;
  HostAddress far;
  const HostLink* host_link;
  bool has_direction;
  /// The far host's, and the near one's. Without a direction, all is in the first.
  std::array<Flow, 2> flows{};
  std::map<std::uint64_t, Tracked> all{};
  /// Since this message, an RRP, no connection is older than the capture.
  std::uint64_t known_since = 0;
  /// The IMP's latest word, and whether it has said so since that RRP.
  bool is_dead = false;
  bool was_dead = false;
  bool has_overflowed = false;
  /// The latest message that its mirror shows, and it lacks.
  std::uint64_t last_miss = 0;
  /// As `HeldRecord` has it.
  std::uint64_t mirror = 0;

  [[nodiscard]] std::uint64_t key() const noexcept { return Conversation::key_of(near, far); }
  [[nodiscard]] HostId host(bool is_near) const noexcept {
    return is_near ? near : Hosts::by_address(far);
  }
  [[nodiscard]] bool is_resetting() const noexcept { return flows[0].reset || flows[1].reset; }
  [[nodiscard]] std::uint64_t last_gap() const noexcept {
    return std::max(host_link->last_gap.number, last_miss);
  }
  [[nodiscard]] bool has_gap_since(const Sighting& when) const noexcept {
    return last_gap() >= when.number;
  }
  /// Whether the link would show the start of any connection between the two.
  [[nodiscard]] bool shows_every_start() const noexcept {
    return !is_resetting() && !has_overflowed &&
           (known_since != 0 || host_link->has_host_started) && last_gap() <= known_since;
  }
  /// An answer may queue behind other commands, each of which awaits its RFNM.
  [[nodiscard]] Time answer_wait() const noexcept { return 2s + 8 * host_link->slowest_rfnm; }
};

inline Flow& flow_of(const Tracked& connection) noexcept {
  return connection.host_pair->flows[connection.is_outward ? 1 : 0];
}

template <class Key>
Tracked* find_in(const std::map<Key, Tracked*>& map, const Key& key) {
  const auto found = map.find(key);
  return found == map.end() ? nullptr : found->second;
}

/// A `Flow` lists a connection only under the sockets and the link that it has now, since that is
/// where its end looks for it. So these alone may change them.
void set_sockets(Tracked& connection, std::optional<host::Sockets> sockets);
void set_link(Tracked& connection, std::optional<std::uint8_t> link);
void miss_start(Tracked& connection) noexcept;

}  // namespace imp::analysis::detail
