// The third stage, across host links: joins the records that show one message.
#pragma once

#include "who_is_who/identity.hpp"

namespace imp::analysis::detail {

/// Holds records until it is known which of them show one message, and then releases them in the
/// capture's order. It drives the first two stages: `HostLinks` for each record, and `Identity` at
/// each review.
///
/// A review works out every join afresh from the addresses as they then stand, so a record that is
/// still held loses nothing by an address that is learnt late or withdrawn.
class Window {
 public:
  struct Observer {
    Correlator::Observer of_messages;
    /// Gets each record as it is released, after `on_passage` has had its message.
    std::function<void(const HeldRecord&)> on_record{};
    Identity::Withdrawal on_withdrawal{};
  };

  Window(Hosts& hosts, Era era, Observer observer)
      : hosts_(hosts),
        observer_(std::move(observer)),
        host_links_(hosts, era, observer_.of_messages.on_stray_reply),
        identity_(hosts, host_links_, observer_.on_withdrawal) {}

  /// Takes the capture's next message. `host` is `nobody` for one on a modem line.
  void add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded);
  /// Decides every guess, and releases all that is held.
  void finish();
  Hosts& hosts() noexcept { return hosts_; }
  HostLinks& host_links() noexcept { return host_links_; }

 private:
  /// Joins records and infers addresses, in turn, until nothing changes. `due_until` is as for
  /// `Identity::infer`.
  void review(std::uint64_t due_until);
  /// Undoes the joins, lists each held record in its conversation, and sets the mirrors.
  void list_held_records();
  /// Joins each conversation with its mirror, and with what modem lines show of it. False if that
  /// withdrew an address, so that the review must start again.
  bool join_all();
  /// Joins the matching records of the two, and marks the rest. False if that withdrew an address.
  bool join(Conversation& conversation, Conversation& mirror);
  /// Whether later records may still tell something about this one.
  [[nodiscard]] bool must_wait(const HeldRecord& record) const;
  /// Hands the oldest record to the observer, and drops it. `is_forced` means for lack of room.
  void release(bool is_forced);
  /// Makes the whole message's `Passage` in its first record, and copies the outcome to the others.
  void conclude(HeldRecord& first, bool is_forced);

  Hosts& hosts_;
  Observer observer_;
  HostLinks host_links_;
  Identity identity_;
  Comparison comparison_;
  /// The conversations that had a record to decide at the latest review.
  std::vector<Conversation*> active_;
  Sighting now_;
  /// When the latest review was, its `due_until`, and how many records it left held.
  Sighting reviewed_;
  std::uint64_t due_until_ = 0;
  std::size_t left_by_review_ = 0;
  std::size_t added_since_review_ = 0;
};

}  // namespace imp::analysis::detail
