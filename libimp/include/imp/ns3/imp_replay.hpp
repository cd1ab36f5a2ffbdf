/// @file
/// One host's part of a recording, played in ns-3.
#pragma once

#include <ns3/application.h>

#include <memory>

#include "imp/link/playback.hpp"
#include "imp/ns3/imp_alarm.hpp"
#include "imp/ns3/imp_host.hpp"

namespace ns3 {

/// An application that sends one host's recorded messages through an `ImpHost`. Each waits for what
/// that host had received before it in the recording, and for its own time, which counts from the
/// application's start. `ImpHelper::AddRecording` makes one for each recorded host.
///
/// ```cpp
/// const auto playback = arpanet.AddRecording(recording);
/// ns3::Simulator::Run();
/// std::cout << playback->counts().delivered << " delivered\n";
/// ```
class ImpReplay : public Application {
 public:
  /// Registers the class with ns-3.
  static TypeId GetTypeId();

  /// Names the playback and the host, and must be called before the application starts. All hosts
  /// of a recording share one playback, which has the counts. Any regular message that reaches
  /// `host` and is not the recording's counts as wrong. Throws `imp::Error` on several MPI ranks.
  void Setup(std::shared_ptr<imp::link::Playback> playback, Ptr<ImpHost> host);

 protected:
  /// Cancels the application's timer and releases its host, when ns-3 disposes of it.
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
  /// When the application started. It is set only while it runs.
  std::optional<imp::Time> m_origin;
  ImpAlarm m_step{[this] { Step(); }};
};

}  // namespace ns3
