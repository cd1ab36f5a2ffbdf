// Which peers and sessions have work to do, so that a message costs the same however many there
// are.
#pragma once

#include <map>

#include "imp/message/record.hpp"

namespace imp::host {

inline constexpr Time never = Time::max();

/// `start + length`, or `never` if that would overflow.
constexpr Time after(Time start, Time length) noexcept {
  return length >= never - std::max(start, Time()) ? never : start + length;
}

/// First in, first out. An item stands in it at most once, and leaves it when it is destroyed.
template <class Item>
class WorkQueue {
 public:
  /// A member of the item: its place in one such queue.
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

  void push(Place& place) noexcept {
    if (place.behind_ != &place) return;
    place.before_ = ring_.before_;
    place.behind_ = &ring_;
    ring_.before_->behind_ = &place;
    ring_.before_ = &place;
  }

  /// Null if it is empty.
  Item* pop() noexcept {
    Place& front = *ring_.behind_;
    front.leave();
    return front.item_;
  }

 private:
  Place ring_{nullptr};
};

/// The items that want a review: those that something has happened to, and those whose deadline
/// has come. It must outlive them.
template <class Item>
class Agenda {
 public:
  /// A member of the item.
  class Entry {
   public:
    Entry(Agenda& agenda, Item* item) noexcept
        : agenda_(agenda), place_(item), deadline_(agenda.deadlines_.end()) {}
    Entry(const Entry&) = delete;
    Entry& operator=(const Entry&) = delete;
    ~Entry() { set_deadline(never); }

    void wake() noexcept { agenda_.woken_.push(place_); }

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

  void wake_due(Time now) {
    for (auto at = deadlines_.begin(); at != deadlines_.end() && at->first <= now; ++at) {
      at->second->wake();
    }
  }

  /// Null if none has been woken.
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
