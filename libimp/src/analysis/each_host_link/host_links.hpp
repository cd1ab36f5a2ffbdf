// The first step of the first stage: keeps the records that carry text, and gives each its reply.
//
// A reply comes back on the host link that its message left by, and names the same far host. So
// none of this needs a host link's own address. The later stages work on the types defined here.
#pragma once

#include <array>
#include <bitset>
#include <deque>
#include <unordered_map>
#include <vector>

#include "imp/analysis/correlator.hpp"

namespace imp::analysis::detail {

using namespace std::chrono_literals;

/// How long a message is taken to last where a capture has no times.
inline constexpr Time untimed_message = 30ms;

/// Whether `until` is a later message than `since`, by more than `limit`. If either has no time,
/// each message counts as `untimed_message`.
constexpr bool has_passed(Time limit, const Sighting& since, const Sighting& until) noexcept {
  if (until.number <= since.number) return false;
  const auto time = time_between(since, until);
  return time ? *time > limit
              : until.number - since.number > static_cast<std::uint64_t>(limit / untimed_message);
}

struct HeldRecord;

/// What the capture has shown so far of one host link: the attachment between a host and its IMP. A
/// `Sighting` with the number 0 means that no such message has come.
struct HostLink {
  /// A stand-in for all the host links that share this one's clock: those of one log, or else the
  /// whole capture. Its `first` and `last` tell when that was recorded. It also serves as the host
  /// link of records from modem lines, and it is its own `clock`.
  HostLink* clock = nullptr;
  /// The first and the latest message, in either direction.
  Sighting first{};
  Sighting last{};
  /// The latest message that is not known to be the host's.
  Sighting last_from_imp{};
  /// The IMP's latest interface reset (type 10).
  Sighting last_reset{};
  /// The latest message at or near which the capture lost something.
  Sighting last_gap{};
  /// The host's latest message, of any type. An error in a leader (type 1) refers to it.
  std::optional<Sighting> last_sent{};
  /// The record of `last_sent`, if that has text and is still held.
  HeldRecord* last_sent_text = nullptr;
  /// The longest that a message has waited for its RFNM; 0 if none has been timed.
  Time slowest_rfnm{};
  /// How many texts the host has sent since the IMP last sent anything, and the first of them.
  std::uint64_t texts_since_imp = 0;
  Sighting first_since_imp{};
  /// How many NOPs the IMP has sent.
  std::uint64_t nops = 0;
  /// How many texts the host has sent since the IMP's last reply, and the number of the first.
  std::uint64_t texts_since_reply = 0;
  std::uint64_t first_since_reply = 0;
  /// How many of `texts_since_reply` were followed by a NOP, as if that were their reply. The IMP's
  /// first three NOPs are its greeting, and do not count.
  std::uint64_t nops_for_replies = 0;
  /// The IMP has replied to a message that the capture shows.
  bool has_replied = false;
  bool has_carried_text = false;
  /// The host sent a NOP before any text, as one does that has just started. So it has no
  /// connections from before the capture.
  bool has_host_started = false;
  /// Before any text, the host started or the IMP reset the interface. So no message was under way
  /// when the capture began.
  bool began_idle = false;
  /// Its messages have matched another host link's only with an offset between their clocks.
  bool is_skewed = false;

  /// How long a message and its reply may take here before that counts as long.
  [[nodiscard]] Time reply_wait() const noexcept {
    return 2s + 4 * std::max<Time>(slowest_rfnm, 125ms);
  }
  /// How far apart in time two host links' records of one message may be, with clocks that differ.
  [[nodiscard]] Time match_wait() const noexcept { return 2s + reply_wait(); }
  /// Whether the capture would show what happened here up to `margin` before `when`.
  [[nodiscard]] bool is_captured_at(const Sighting& when, Time margin) const noexcept {
    return began_idle ? first.number < when.number : has_passed(margin, first, when);
  }
};

/// The messages between one host and one far address, as that host's host link shows them.
///
/// If the far host's host link is in the capture too, it has a conversation in which the same
/// messages go the other way. Each of the two is the other's *mirror*.
struct Conversation {
  /// The host whose host link this is. For what modem lines show, it is an address.
  HostId near;
  /// The address in the leaders.
  HostAddress far;
  HostLink* host_link;
  /// How many held records point here. It is not forgotten until this is 0.
  std::size_t held_count = 0;
  /// The near host's messages that await a reply, oldest first.
  std::vector<HeldRecord*> unreplied{};
  /// The longest that one of its messages has waited for an RFNM.
  std::optional<Time> slowest_rfnm{};
  /// The links that were in use so soon after the capture began that an earlier message on them may
  /// still have been under way.
  std::bitset<256> early_links{};
  /// The number of its first RRP. By then, all that was sent before the capture had come.
  std::uint64_t reset_by = UINT64_MAX;

  /// The held records that the near host sent, and that it received, less those that the IMP did
  /// not deliver. `Window` fills both at each review, sorted by link and then by number.
  std::vector<HeldRecord*> sent{};
  std::vector<HeldRecord*> arrived{};
  /// Null unless the addresses of both host links are known.
  Conversation* mirror = nullptr;
  /// It is in `Window::active_`.
  bool is_active = false;
  /// Some conversation may yet prove to be its mirror, so its records should wait.
  bool has_candidate = false;
  /// A message has shown both here and in its mirror, so the two were captured at the same time.
  bool has_shared = false;
  /// Its latest record that left the window without a match, perhaps before the mirror was known.
  Sighting last_released_alone{};

  /// A key that sorts all of one near host's conversations together.
  static constexpr std::uint64_t key_of(HostId near, HostAddress far) noexcept {
    return static_cast<std::uint64_t>(near) << 32 |
           static_cast<std::uint64_t>(Hosts::by_address(far));
  }
  [[nodiscard]] std::uint64_t key() const noexcept { return key_of(near, far); }
  /// Whether `when` is so far into the capture that a message too few or too many on `link` cannot
  /// be one that was under way at the start.
  [[nodiscard]] bool is_clear_of_start(std::uint8_t link, const Sighting& when) const noexcept {
    return !early_links[link] || reset_by < when.number ||
           has_passed(reply_timeout, host_link->first, when);
  }
};

/// A record with text, kept until its reply and the other records of its message are known. A
/// host's restart is held too, so that the tracker meets it in its order.
struct HeldRecord {
  /// Where the message was seen: leaving its sender, crossing a modem line, or arriving at its
  /// receiver. `unknown` is for a record with no direction. The first three index `parts`.
  enum Place : std::uint8_t { sent, crossed, arrived, unknown, restart };

  Place place;
  Sighting at;
  Conversation* conversation;
  /// The text and the leader are this record's own. The rest describes the whole message, once
  /// `is_concluded` is set.
  Passage passage{};
  bool awaits_reply = false;
  /// How often a later message took a reply that might have been this one's: 0, 1, or 2 for more.
  std::uint8_t times_passed_over = 0;

  /// On a modem line, the destination's conversation; `conversation` is then the source's.
  Conversation* far_conversation = nullptr;
  /// By `Place`, the records that show the same message, including this one.
  std::array<HeldRecord*, 3> parts{};
  /// The far host's host link should show the message, and does not.
  bool is_missed = false;
  /// The capture may lack the far host's host link at this point.
  bool is_far_uncaptured = false;
  /// `passage` is final.
  bool is_concluded = false;
  /// No host link showed the message earlier.
  bool is_first = true;
  /// The key of its conversation's mirror, if the capture shows that at this point; otherwise 0.
  std::uint64_t mirror = 0;
};

/// Owns the host links, their conversations and the held records, and matches replies to messages.
class HostLinks {
 public:
  HostLinks(Hosts& hosts, Era era, std::function<void(const StrayReply&)> on_stray_reply)
      : hosts_(hosts), era_(era), on_stray_reply_(std::move(on_stray_reply)) {}

  /// Takes the capture's next message. `host` is `nobody` for one on a modem line.
  void add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded);
  /// Holds a mark that this host has restarted.
  void add_restart(HostId host, const Sighting& now);
  /// Stops waiting for the record's reply, and says why there was none. `is_forced` means that it
  /// is pushed out for lack of room.
  Silence give_up(HeldRecord& record, bool is_forced);
  /// Drops the oldest held record.
  void pop();

  /// The host link of this host, for which `has_shown` must hold.
  HostLink& of(HostId host) { return host_links_[Hosts::link_index(host)]; }
  [[nodiscard]] bool has_shown(HostId host) const noexcept {
    return Hosts::link_index(host) < host_links_.size();
  }
  /// Finds the conversation, or makes it on `host_link`.
  Conversation& conversation(HostId near, HostAddress far, HostLink& host_link);
  /// Null if there is none.
  Conversation* find(HostId near, HostAddress far);
  /// Forgets the conversations that have no held record, once there are very many.
  void forget_idle();
  /// Whether the capture is made of several logs, whose times and order cannot be compared.
  [[nodiscard]] bool has_logs() const noexcept { return !logs_.empty(); }
  /// Whether a message on a modem line has come.
  [[nodiscard]] bool has_lines() const noexcept { return has_lines_; }

  /// In the capture's order. Other records and the conversations point into it.
  std::deque<HeldRecord> held;

 private:
  HostLink& clock_of(const std::string& channel);
  void add_text(HostId host, HostLink& host_link, const Record& record, const Decoded& decoded);
  /// `is_at_edge` means that the capture began within the record, so it may not be a reply at all.
  void take_reply(HostId host, const Leader& reply, bool is_at_edge);
  static HeldRecord* find_answered(const Conversation& conversation, const Leader& reply);

  Hosts& hosts_;
  Era era_;
  std::function<void(const StrayReply&)> on_stray_reply_;
  Sighting now_;
  /// Indexed by `Hosts::link_index`.
  std::deque<HostLink> host_links_;
  /// The stand-ins for `HostLink::clock`: one for each log, and one for everything else.
  HostLink clock_;
  std::map<std::string, HostLink, std::less<>> logs_;
  std::unordered_map<std::uint64_t, Conversation> conversations_;
  bool has_lines_ = false;
};

}  // namespace imp::analysis::detail
