// Sends a host's recorded messages as they come due, and shows the playback what arrives.
#include "imp/ns3/imp_replay.hpp"

#include <ns3/abort.h>

#include "ranks.hpp"

namespace ns3 {

NS_OBJECT_ENSURE_REGISTERED(ImpReplay);

TypeId ImpReplay::GetTypeId() {
  static const TypeId id = TypeId("ns3::ImpReplay")
                               .SetParent<Application>()
                               .SetGroupName("Imp")
                               .AddConstructor<ImpReplay>();
  return id;
}

void ImpReplay::Setup(std::shared_ptr<imp::link::Playback> playback, Ptr<ImpHost> host) {
  RequireOneRank("a recording");
  m_playback = std::move(playback);
  m_host = host;
  m_address = host->GetAddress();
  m_playback->set_wake(m_address, [this] { StepAt({}); });
  host->TraceConnectWithoutContext("Rx", MakeCallback(&ImpReplay::Receive, this));
  host->TraceConnectWithoutContext("Control", MakeCallback(&ImpReplay::TakeControl, this));
}

void ImpReplay::StartApplication() {
  NS_ABORT_MSG_UNLESS(m_playback, "An ImpReplay needs Setup");
  m_origin = ImpRouter::GetTime();
  StepAt({});
}

void ImpReplay::StopApplication() {
  m_origin.reset();
  m_step.Cancel();
}

void ImpReplay::DoDispose() {
  m_step.Cancel();
  if (m_playback) m_playback->set_wake(m_address, {});
  m_host = nullptr;
  Application::DoDispose();
}

void ImpReplay::Receive(const ImpMessage& message) {
  m_playback->arrived(m_address, message.leader, message.text);
  StepAt({});
}

void ImpReplay::TakeControl(const ImpMessage& message) {
  if (imp::is_final_reply(message.leader.type)) {
    m_playback->replied(m_address, message.leader);
  }
  StepAt({});
}

void ImpReplay::StepAt(imp::Time time) {
  if (m_origin) m_step.Set(time);
}

void ImpReplay::Step() {
  while (const imp::link::RecordedMessage* message = m_playback->next(m_address)) {
    if (*m_origin + message->time > ImpRouter::GetTime()) return StepAt(*m_origin + message->time);
    // If the host's queue is full, the next reply brings another try.
    if (!m_host->Send(leader_of(*message, {}), message->text)) return;
    m_playback->sent(m_address);
  }
}

}  // namespace ns3
