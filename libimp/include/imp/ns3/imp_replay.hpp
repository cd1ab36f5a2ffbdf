// One host's part in a recording.
#pragma once

#include <ns3/application.h>

#include <memory>

#include "imp/link/playback.hpp"
#include "imp/ns3/imp_alarm.hpp"
#include "imp/ns3/imp_host.hpp"

namespace ns3 {

/// Sends a host's recorded messages through an `ImpHost`, each once its causes have come and no
/// earlier than its time after the application's start. `ImpHelper::AddRecording` makes these.
class ImpReplay : public Application {
 public:
  static TypeId GetTypeId();

  /// All hosts of a recording share one playback, which has the counts. It takes every regular
  /// message that reaches `host` for one of the recording's.
  void Setup(std::shared_ptr<imp::link::Playback> playback, Ptr<ImpHost> host);

 protected:
  void DoDispose() override;

 private:
  void StartApplication() override;
  void StopApplication() override;

  void Receive(const ImpMessage& message);
  void TakeControl(const ImpMessage& message);
  void StepAt(imp::Time time);
  void Step();

  std::shared_ptr<imp::link::Playback> m_playback;
  Ptr<ImpHost> m_host;
  imp::HostAddress m_address;
  std::optional<imp::Time> m_origin;  // While it runs.
  ImpAlarm m_step{[this] { Step(); }};
};

}  // namespace ns3
