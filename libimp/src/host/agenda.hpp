// Keeps track of which peers and sessions have work to do, so that a message costs the same however
// many there are. An item is woken when something happens to it or its deadline comes, and the host
// then reviews it: it calls the item's `review`, which does whatever has become possible.
#pragma once

#include <map>

#include "imp/message/record.hpp"

namespace imp::host {

/// A time that never comes, for a deadline that is not set.
inline constexpr Time never = Time::max();

/// `start + length`, or `never` if that would overflow.
constexpr Time after(Time start, Time length) noexcept {
  return length >= never - std::max(start, Time()) ? never : start + length;
}

/// A first-in, first-out queue of items that it does not own. It allocates nothing, since it is a
/// ring through the items' own `Place`s. An item stands in it at most once, and leaves it when it
/// is destroyed.
template <class Item>
class WorkQueue {
 public:
  /// An item's place in one queue. The item has it as a member.
  class Place {
   public:
    explicit Place(Item* item) noexcept : item_(item) {}
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;
    ~Place() { leave(); }

   private:
    friend WorkQueue;

    void leave() noexcept {
      before_->behind_ = behind_;
      behind_->before_ = before_;
      before_ = behind_ = this;
    }

    Item* item_;
    Place* before_ = this;
    Place* behind_ = this;
  };

  [[nodiscard]] bool empty() const noexcept { return ring_.behind_ == &ring_; }

  /// Appends the item, unless it is in the queue already.
  void push(Place& place) noexcept {
    if (place.behind_ != &place) return;
    place.before_ = ring_.before_;
    place.behind_ = &ring_;
    ring_.before_->behind_ = &place;
    ring_.before_ = &place;
  }

  /// Removes and returns the oldest item; null if there is none.
  Item* pop() noexcept {
    Place& front = *ring_.behind_;
    front.leave();
    return front.item_;
  }

 private:
  Place ring_{nullptr};
};

/// The items that need a review: those that something has happened to, and those whose deadline has
/// come. The agenda must outlive its items.
template <class Item>
class Agenda {
 public:
  /// An item's handle on the agenda. The item has it as a member.
  class Entry {
   public:
    Entry(Agenda& agenda, Item* item) noexcept
        : agenda_(agenda), place_(item), deadline_(agenda.deadlines_.end()) {}
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() { set_deadline(never); }

    void wake() noexcept { agenda_.woken_.push(place_); }

    /// Replaces the item's one deadline. `never` removes it.
    void set_deadline(Time time) {
      auto& all = agenda_.deadlines_;
      if (deadline_ != all.end()) {
        if (deadline_->first == time) return;
        all.erase(deadline_);
      }
      deadline_ = time == never ? all.end() : all.emplace(time, this);
    }

   private:
    Agenda& agenda_;
    typename WorkQueue<Item>::Place place_;
    typename std::multimap<Time, Entry*>::iterator deadline_;
  };

  /// Wakes each item whose deadline has come.
  void wake_due(Time now) {
    for (auto at = deadlines_.begin(); at != deadlines_.end() && at->first <= now; ++at) {
      at->second->wake();
    }
  }

  /// Takes the item that was woken first; null if there is none.
  Item* next_woken() noexcept { return woken_.pop(); }

  [[nodiscard]] Time next_deadline(Time now) const noexcept {
    if (!woken_.empty()) return now;
    return deadlines_.empty() ? never : deadlines_.begin()->first;
  }

 private:
  WorkQueue<Item> woken_;
  std::multimap<Time, Entry*> deadlines_;
};

}  // namespace imp::host
