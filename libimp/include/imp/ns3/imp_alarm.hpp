// Wakes a part of the simulation at the earliest time that it has asked for.
#pragma once

#include <ns3/event-id.h>

#include <functional>
#include <utility>

#include "imp/message/record.hpp"

namespace ns3 {

/// As in `sim`, a packet that arrives at the same instant goes first.
class ImpAlarm {
 public:
  explicit ImpAlarm(std::function<void()> ring) : m_ring(std::move(ring)) {}

  /// No effect if it is set for that time or an earlier one.
  void Set(imp::Time time);
  void Cancel();

 private:
  void RingAfter(unsigned turns);

  std::function<void()> m_ring;
  EventId m_event;
};

}  // namespace ns3
