// The tracker's state: what one host link shows of NCP between its host and one far address.
//
// A `HostPair` has two `Flow`s, one for each sender, and owns a `Tracked` for each connection.
#pragma once

#include <map>

#include "across_host_links/ledger.hpp"
#include "host_links.hpp"

namespace imp::analysis::detail {

/// Refers to a message after its record has gone, so that a later finding can cite it.
struct MessageRef {
  /// Where any host link first showed it. Findings cite this, so both host links cite the same.
  Sighting first{};
  /// Where this host link showed it. Waits are measured from this.
  Sighting own{};
  /// It arrived with another text. That explains any fault in it, so none is reported.
  bool is_altered = false;
  /// The far host got it, as far as the capture shows.
  bool is_delivered = true;
};

struct HostPair;

/// How much of a connection's opening the capture shows. Only `Tracked::miss_start` changes it
/// later: `shown` to `missed`, and `perhaps_missed` to `answer_only`.
enum class Start : std::uint8_t {
  shown,           ///< Its first RTS or STR is in the capture.
  perhaps_missed,  ///< Its first RTS or STR here may answer one from before the capture.
  answer_only,     ///< It was `perhaps_missed`, and has since behaved as an open connection.
  missed,          ///< It was opened unseen, so its allocation is not known.
  never,           ///< It is data that no request explains, though the capture would show one.
};

/// How a connection's sockets are known. Data names only a link and a CLS only sockets, so for a
/// connection that is older than the capture, nothing but inference can tie the two together.
enum class Naming : std::uint8_t {
  link_only,       ///< It is known by its link alone.
  perhaps_closed,  ///< It is known by its link alone, and a CLS since its last data may be its own.
  inferred,        ///< It was given the sockets of a CLS that fitted no other connection.
  stated,          ///< It began with an RTS, an STR or a CLS, which named its sockets.
};

/// What has cut a connection short, other than a CLS each way. Such a connection is still tracked,
/// so that messages that were under way are not taken for faults.
enum class Interruption : std::uint8_t {
  none,
  superseded,  ///< Another connection has opened on its link.
  host_dead,   ///< The far host's own host link shows that the near host is dead.
  reset,       ///< An RST has gone between its hosts.
  /// It was asked for while the other host's RST was unanswered. If that host goes on with it, the
  /// request came after the RST, and the state is `none` again.
  crossed_reset,
  /// Its sender seems to have restarted. If the sender goes on with it, the state is `none` again.
  sender_restarted,
  /// Its receiver seems to have restarted. If the receiver goes on with it, it is `none` again.
  receiver_restarted,
  restarted_and_reset,  ///< One of its hosts restarted, and an RST has followed.
  denied,               ///< One end has said, with NXR or NXS, that it has no such connection.
  broken_off,           ///< One end has sent both an NXR or NXS and a CLS.
};

/// One connection, as one host link shows it. `rules` has the state that NCP defines. The three
/// enums add what only an observer needs, and `check_invariants` says how they fit together.
struct Tracked {
  /// Its receiver has given it up, by an NXR or a restart, though its sender may go on.
  struct ReceiverGone {
    /// The number of the message after which no data can have crossed that news.
    std::uint64_t known_by;
    bool has_sender_closed = false;
  };

  HostPair* host_pair;
  /// The near host is its sender.
  bool is_outward;
  /// Its key in `HostPair::all`. Older connections have lower ones.
  std::uint64_t serial;
  /// The first message that showed it.
  MessageRef begun;

  host::Connection rules{};
  Start start = Start::shown;
  Naming naming = Naming::link_only;
  Interruption interruption = Interruption::none;

  /// A `Flow` lists a connection under its sockets and its link, so these two change only through
  /// `set_sockets`, `forget_sockets` and `set_link`.
  std::optional<host::Sockets> sockets{};
  std::optional<std::uint8_t> link{};
  /// Its entry in the `Ledger`, which the far host's host link may share. Null until it has one.
  LedgerEntry* entry = nullptr;

  /// Its first CLS, if `rules` has a closer.
  MessageRef closed{};
  /// An RTS or STR that answered its request only after a CLS or an RST had ended that.
  std::optional<Sighting> late_answer{};
  /// The RST that abandoned it.
  std::optional<Sighting> reset_at{};
  /// A GVB or an RAS that has had no answer.
  std::optional<std::pair<MessageRef, ncp::Opcode>> pending_command{};
  /// The message since which its sender has had no allocation.
  std::optional<MessageRef> starved_since{};
  /// The end that sent the NXR or NXS, if it is `denied` or `broken_off`.
  std::optional<Side> denied_by{};
  std::optional<ReceiverGone> receiver_gone{};
  /// The number of its latest message of data.
  std::uint64_t last_data = 0;

  // These three facts are independent of the states, and of each other.
  /// Another connection has the same link, and the capture has no directions to tell them apart.
  bool is_link_ambiguous = false;
  bool has_had_all = false;
  /// The far host's host link showed its start first, and so is the one to list it.
  bool is_listed_elsewhere = false;

  [[nodiscard]] bool is_start_missed() const noexcept {
    return start != Start::shown && start != Start::perhaps_missed;
  }
  [[nodiscard]] bool may_be_answer() const noexcept {
    return start == Start::perhaps_missed || start == Start::answer_only;
  }
  [[nodiscard]] bool is_interrupted() const noexcept { return interruption != Interruption::none; }
  /// The ending that its interruption stands for, if it has one.
  [[nodiscard]] std::optional<Ending> presumed_ending() const noexcept;
  /// The end that would disprove its interruption by going on with the connection, if any would.
  [[nodiscard]] std::optional<Side> disproved_by() const noexcept;

  /// Records that its opening was not seen whole. It leaves `rules` as they are.
  void miss_start() noexcept;
  /// Records that its opening was not seen whole, and has `rules` take it as open.
  void assume_open() noexcept;
  /// Says whether a CLS since its last data may be its own. Does nothing if it has sockets.
  void set_perhaps_closed(bool is_so) noexcept;
  /// Takes an RST between its hosts, which came in the message `when`.
  void take_reset(const Sighting& when) noexcept;
  /// `how` is `Naming::stated` or `Naming::inferred`.
  void set_sockets(host::Sockets own, Naming how);
  /// Takes back sockets that were inferred.
  void forget_sockets();
  /// Does not list it under the new link, which another connection may still hold.
  void set_link(std::uint8_t own);
  /// Removes it from the indexes of its `Flow`.
  void unlist() const;
  /// Asserts what holds between one event and the next.
  void check_invariants() const noexcept;
};

/// What one host of a pair sends: the connections whose sender it is, and its ECOs and RSTs.
struct Flow {
  /// An ECO that awaits its ERP.
  struct Echo {
    MessageRef sent;
    std::uint32_t data;
    /// An RST or an RRP has answered it, though an ERP may follow.
    bool is_settled = false;
  };

  /// Its connections, for the commands that name sockets (RTS, STR and CLS).
  std::map<host::Sockets, Tracked*> by_sockets{};
  /// The connection that holds each link, for data and the other commands.
  std::map<std::uint8_t, Tracked*> by_link{};
  /// The links on which a connection has been closed both ways since the last RST.
  std::bitset<256> closed_links{};
  std::vector<Echo> echoes{};
  /// Its RST, until the RRP comes.
  std::optional<MessageRef> reset{};
  /// How many RSTs it has sent since either host last sent a command about a connection.
  unsigned resets_in_a_row = 0;
  /// How many of its RSTs have ended a request of the other host's, since a connection last opened.
  unsigned requests_reset = 0;
  /// The number of the latest CLS, from either end, for any of its connections.
  std::uint64_t last_cls = 0;
  /// It has sent a control message, so other text on the control link is a fault.
  bool speaks_ncp = false;
  /// A link was in use that no request in the capture had named.
  bool has_unexplained_link = false;
};

/// NCP's state between the host of one host link (the near host) and one far address. It has the
/// key of the matching `Conversation`, but outlives that one's records.
struct HostPair {
  HostId near;
  HostAddress far;
  const HostLink* host_link;
  bool has_direction;
  /// What the far host sends, and then what the near one does. Without a direction, all is in the
  /// first.
  std::array<Flow, 2> flows{};
  /// The connections that have not ended, by their serial.
  std::map<std::uint64_t, Tracked> all{};
  /// The number of the RRP since which no connection can be older than the capture; or 0.
  std::uint64_t known_since = 0;
  /// The latest news of the far host is the reply "destination dead" (type 7).
  bool is_dead = false;
  /// The far host has been dead since `known_since`, and so may have lost its connections.
  bool was_dead = false;
  /// A limit made the tracker drop something, so there may be connections that it does not know.
  bool has_overflowed = false;
  /// The number of the latest message that its mirror shows and it lacks. That counts as a gap.
  std::uint64_t last_miss = 0;
  /// The key of the same two hosts' `HostPair` on the far host's host link; or 0.
  std::uint64_t mirror = 0;

  [[nodiscard]] std::uint64_t key() const noexcept { return Conversation::key_of(near, far); }
  [[nodiscard]] HostId host(bool is_near) const noexcept {
    return is_near ? near : Hosts::by_address(far);
  }
  /// Whether an RST, in either direction, awaits its RRP.
  [[nodiscard]] bool is_resetting() const noexcept { return flows[0].reset || flows[1].reset; }
  [[nodiscard]] std::uint64_t last_gap() const noexcept {
    return std::max(host_link->last_gap.number, last_miss);
  }
  /// Whether a message may be missing from `when` on, so that the state cannot be trusted.
  [[nodiscard]] bool has_gap_since(const Sighting& when) const noexcept {
    return last_gap() >= when.number;
  }
  /// Whether the capture would show the opening of any connection that the two hosts have. Only
  /// then is it a fault to use a connection that was not seen to open.
  [[nodiscard]] bool shows_every_start() const noexcept {
    return !is_resetting() && !has_overflowed &&
           (known_since != 0 || host_link->has_host_started) && last_gap() <= known_since;
  }
  /// How long a host may take to answer a command. The answer may queue behind other commands, each
  /// of which awaits its RFNM.
  [[nodiscard]] Time answer_wait() const noexcept { return 2s + 8 * host_link->slowest_rfnm; }
};

/// The flow of the connection's sender.
inline Flow& flow_of(const Tracked& connection) noexcept {
  return connection.host_pair->flows[connection.is_outward ? 1 : 0];
}

/// Null if the index lacks the key.
template <class Key>
Tracked* find_in(const std::map<Key, Tracked*>& map, const Key& key) {
  const auto found = map.find(key);
  return found == map.end() ? nullptr : found->second;
}

}  // namespace imp::analysis::detail
