// Wakes a part of the simulation at the earliest time that it has asked for.
#pragma once

#include <ns3/event-id.h>

#include <cstdint>
#include <functional>
#include <utility>

#include "imp/message/record.hpp"

namespace ns3 {

class ImpAlarm {
 public:
  /// As in `sim`, at one instant an IMP takes its packets, then its deadlines pass, and then its
  /// hosts act. ns-3 has no priorities, so an alarm goes to the back of the instant's queue this
  /// many times. A line without delay brings a packet one turn late, and the alarm that the packet
  /// sets needs two more.
  enum class Turn : std::uint8_t { packets = 1, deadlines = 4, hosts = 5 };

  explicit ImpAlarm(std::function<void()> ring, Turn turn = Turn::hosts)
      : m_ring(std::move(ring)), m_turn(turn) {}

  /// No effect if it is set for that time or an earlier one.
  void Set(imp::Time time);
  void Cancel();

 private:
  void RingAfter(unsigned turns);

  std::function<void()> m_ring;
  Turn m_turn;
  EventId m_event;
};

}  // namespace ns3
