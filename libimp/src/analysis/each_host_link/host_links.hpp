// Each link by itself: its records that carry text, each with its reply. It needs no own address.
#pragma once

#include <array>
#include <bitset>
#include <deque>
#include <unordered_map>
#include <vector>

#include "imp/analysis/correlator.hpp"

namespace imp::analysis::detail {

using namespace std::chrono_literals;

inline constexpr Time untimed_message = 30ms;

/// Without times, a message counts as 30 ms.
constexpr bool has_passed(Time limit, const Sighting& since, const Sighting& until) noexcept {
  if (until.number <= since.number) return false;
  const auto time = time_between(since, until);
  return time ? *time > limit
              : until.number - since.number > static_cast<std::uint64_t>(limit / untimed_message);
}

struct HeldRecord;

struct HostLink {
  /// All that shares its clock, taken as one link. That also stands for the modem lines there.
  HostLink* clock = nullptr;
  Sighting first{};
  Sighting last{};
  Sighting last_from_imp{};
  Sighting last_reset{};
  /// The capture lost something just before this.
  Sighting last_gap{};
  /// The host's latest message; and the same while it is held, if it has text.
  std::optional<Sighting> last_sent{};
  HeldRecord* last_sent_text = nullptr;
  Time slowest_rfnm{};
  /// The host's texts since the IMP last sent anything, and the first of them.
  std::uint64_t texts_since_imp = 0;
  Sighting first_since_imp{};
  /// The IMP's NOPs; the host's texts since the IMP's last reply, and the first of them; and how
  /// many of those a NOP has followed, other than the IMP's first three, which greet the host.
  std::uint64_t nops = 0;
  std::uint64_t texts_since_reply = 0;
  std::uint64_t first_since_reply = 0;
  std::uint64_t nops_for_replies = 0;
  bool has_replied = false;
  bool has_carried_text = false;
  /// Before any text, its host sent a NOP: it has no older connections.
  bool has_host_started = false;
  /// That, or the IMP reset it: nothing was under way.
  bool began_idle = false;
  bool is_skewed = false;

  /// How long a message and its reply may take there.
  [[nodiscard]] Time reply_wait() const noexcept {
    return 2s + 4 * std::max<Time>(slowest_rfnm, 125ms);
  }
  [[nodiscard]] Time match_wait() const noexcept { return 2s + reply_wait(); }
  /// Whether it would show what happened up to `margin` before `when`.
  [[nodiscard]] bool is_captured_at(const Sighting& when, Time margin) const noexcept {
    return began_idle ? first.number < when.number : has_passed(margin, first, when);
  }
};

/// What one link shows of its host's exchange with one address.
struct Conversation {
  /// For what modem lines show, an address.
  HostId near;
  HostAddress far;
  HostLink* host_link;
  std::size_t held_count = 0;
  std::vector<HeldRecord*> unreplied{};
  std::optional<Time> slowest_rfnm{};
  /// The leader's links that may have had a message under way when the capture began.
  std::bitset<256> early_links{};
  /// By this message, an RRP, all of those had come.
  std::uint64_t reset_by = UINT64_MAX;

  /// The rest is for the later stages. These are sorted by the leader's link, and then by number.
  std::vector<HeldRecord*> sent{};
  std::vector<HeldRecord*> arrived{};
  /// The same exchange on the far host's link.
  Conversation* mirror = nullptr;
  bool is_active = false;
  /// Some other talk may yet prove to be its mirror.
  bool has_candidate = false;
  /// A message has shown on both, so their links overlap in time.
  bool has_shared = false;
  /// Its latest record that was let out alone, perhaps before its pair was known.
  Sighting last_released_alone{};

  static constexpr std::uint64_t key_of(HostId near, HostAddress far) noexcept {
    return static_cast<std::uint64_t>(near) << 32 |
           static_cast<std::uint64_t>(Hosts::by_address(far));
  }
  [[nodiscard]] std::uint64_t key() const noexcept { return key_of(near, far); }
  /// Whether a message too few or too many there cannot be put down to the capture's start.
  [[nodiscard]] bool is_clear_of_start(std::uint8_t link, const Sighting& when) const noexcept {
    return !early_links[link] || reset_by < when.number ||
           has_passed(reply_timeout, host_link->first, when);
  }
};

/// A record with text, or a host's restart.
struct HeldRecord {
  enum Place : std::uint8_t { sent, crossed, arrived, unknown, restart };

  Place place;
  Sighting at;
  Conversation* conversation;
  /// The text and the leader are this record's. The rest is the whole message's, once concluded.
  Passage passage{};
  bool awaits_reply = false;
  std::uint8_t times_passed_over = 0;

  /// On a line, the talk of its destination.
  Conversation* far_conversation = nullptr;
  /// By place, the records that show the same message.
  std::array<HeldRecord*, 3> parts{};
  /// The far host's link should show it, and does not.
  bool is_missed = false;
  /// The capture lacks that link at this point.
  bool is_far_uncaptured = false;
  bool is_concluded = false;
  /// No host link showed the message earlier.
  bool is_first = true;
  /// The key of its talk's mirror, if that shows the same exchange at this point.
  std::uint64_t mirror = 0;
};

class HostLinks {
 public:
  HostLinks(Hosts& hosts, Era era, std::function<void(const StrayReply&)> on_stray_reply)
      : hosts_(hosts), era_(era), on_stray_reply_(std::move(on_stray_reply)) {}

  void add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded);
  void add_restart(HostId host, const Sighting& now);
  /// Why it has no reply, if it is given up now.
  Silence give_up(HeldRecord& record, bool is_forced);
  void pop();

  /// The link must have had a record.
  HostLink& of(HostId host) { return host_links_[Hosts::link_index(host)]; }
  [[nodiscard]] bool has_shown(HostId host) const noexcept {
    return Hosts::link_index(host) < host_links_.size();
  }
  /// `host_link` is for a talk that is new.
  Conversation& conversation(HostId near, HostAddress far, HostLink& host_link);
  Conversation* find(HostId near, HostAddress far);
  /// Forgets talks that hold nothing, once there are very many.
  void forget_idle();
  [[nodiscard]] bool has_logs() const noexcept { return !logs_.empty(); }
  [[nodiscard]] bool has_lines() const noexcept { return has_lines_; }

  std::deque<HeldRecord> held;

 private:
  HostLink& clock_of(const std::string& channel);
  void add_text(HostId host, HostLink& host_link, const Record& record, const Decoded& decoded);
  void take_reply(HostId host, const Leader& reply, bool is_at_edge);
  static HeldRecord* find_answered(const Conversation& conversation, const Leader& reply);

  Hosts& hosts_;
  Era era_;
  std::function<void(const StrayReply&)> on_stray_reply_;
  Sighting now_;
  std::deque<HostLink> host_links_;
  HostLink clock_;
  std::map<std::string, HostLink, std::less<>> logs_;
  std::unordered_map<std::uint64_t, Conversation> conversations_;
  bool has_lines_ = false;
};

}  // namespace imp::analysis::detail
