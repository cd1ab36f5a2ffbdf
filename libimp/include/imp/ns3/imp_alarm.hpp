// Plumbing, not API: the timer that the ns-3 adapter's classes hold as a member.
#pragma once

#include <ns3/event-id.h>

#include <cstdint>
#include <functional>
#include <utility>

#include "imp/message/record.hpp"

namespace ns3 {

/// Calls a function once, at the earliest of the times that it has been set for.
class ImpAlarm {
 public:
  /// The order of alarms within one instant. As in `imp::link::simulate`, an IMP takes its packets,
  /// then its deadlines pass, and then its hosts act.
  ///
  /// ns-3's events have no priorities, so an alarm goes to the back of the instant's queue as many
  /// times as its value says. The gap after `packets` is there because a line without delay brings
  /// a packet one turn late, and the alarm that the packet sets needs two more.
  enum class Turn : std::uint8_t { packets = 1, deadlines = 4, hosts = 5 };

  explicit ImpAlarm(std::function<void()> ring, Turn turn = Turn::hosts)
      : m_ring(std::move(ring)), m_turn(turn) {}

  /// Sets the alarm for this time, or for now if that has passed. It has no effect if the alarm is
  /// already set for that time or an earlier one.
  void Set(imp::Time time);
  /// Unsets the alarm, and leaves no event in ns-3's queue.
  void Cancel();

 private:
  void RingAfter(unsigned turns);

  std::function<void()> m_ring;
  Turn m_turn;
  EventId m_event;
};

}  // namespace ns3
