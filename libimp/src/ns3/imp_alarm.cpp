// A timer on ns-3's event queue, with an order among those of one instant.
#include "imp/ns3/imp_alarm.hpp"

#include <ns3/simulator.h>

#include "imp/ns3/imp_router.hpp"

namespace ns3 {

void ImpAlarm::Set(imp::Time time) {
  const Time delay = ImpRouter::GetDelayUntil(time);
  if (!m_event.IsExpired() && Simulator::GetDelayLeft(m_event) <= delay) return;
  Cancel();
  m_event = Simulator::Schedule(delay, &ImpAlarm::RingAfter, this, static_cast<unsigned>(m_turn));
}

/// Removes the event. One that was only cancelled would stay in the queue, and move the clock when
/// its time came.
void ImpAlarm::Cancel() { Simulator::Remove(m_event); }

void ImpAlarm::RingAfter(unsigned turns) {
  if (turns == 0) return m_ring();
  m_event = Simulator::ScheduleNow(&ImpAlarm::RingAfter, this, turns - 1);
}

}  // namespace ns3
