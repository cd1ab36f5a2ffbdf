// A host of any word size, attached to the IMP of its node.
#pragma once

#include <ns3/application.h>
#include <ns3/data-rate.h>
#include <ns3/traced-callback.h>

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "imp/link/host_interface.hpp"
#include "imp/link/host_spec.hpp"
#include "imp/link/ncp_host.hpp"
#include "imp/ns3/imp_alarm.hpp"
#include "imp/ns3/imp_router.hpp"

namespace ns3 {

/// A message as the host received it.
struct ImpMessage {
  imp::Leader leader;
  /// With leader and padding.
  std::vector<imp::Word> words;
  /// Found in those words; empty for a control message.
  imp::BitString text;
};

/// Its ready line is up while the application runs.
///
/// Attributes: HostNumber, WordBits, DataRate, LongLeader, LeaderPadding, MaxQueued.
/// Trace sources: Rx (regular messages), Control (RFNMs and the rest), Record (for captures).
class ImpHost : public Application {
 public:
  using MessageCallback = void (*)(const ImpMessage& message);
  using RecordCallback = void (*)(const imp::Record& record);

  static TypeId GetTypeId();

  [[nodiscard]] imp::HostAddress GetAddress() const;
  /// Its attributes.
  [[nodiscard]] imp::link::HostSpec GetSpec() const;
  /// False if another MPI rank runs its node. It then does nothing here, and nor does its NCP.
  [[nodiscard]] bool IsLocal() const;

  /// Queues a regular message. False if `MaxQueued` are waiting, the text is longer than an
  /// interface takes, or the host is not local. Throws `imp::Error` if the leader cannot hold the
  /// address.
  bool Send(imp::HostAddress destination, std::uint8_t link, imp::BitView text);
  /// The same with any leader, which is given this host's format.
  bool Send(imp::Leader leader, imp::BitView text);
  /// The same for a message that the caller made, leader and all, in the host's words.
  bool SendWords(std::span<const imp::Word> words);

 protected:
  void DoDispose() override;

 private:
  friend class ImpNcp;

  void StartApplication() override;
  void StopApplication() override;

  /// The NCP shares the interface, from the first step that the host takes after this call.
  void StartNcp(imp::host::Options options, imp::link::NcpHost::Program program);
  void StopNcp();
  /// Null while no NCP runs.
  imp::link::NcpHost* FindNcp();
  void Wake();
  [[nodiscard]] imp::LeaderFormat GetLeaderFormat() const;
  bool Enqueue(imp::BitString message);
  void Step();
  void Deliver(imp::BitView bits);

  std::uint8_t m_hostNumber = 0;
  std::uint32_t m_wordBits = 0;
  DataRate m_dataRate;
  bool m_longLeader = false;
  std::uint8_t m_leaderPadding = 0;
  std::uint32_t m_maxQueued = 0;

  Ptr<ImpRouter> m_router;
  std::unique_ptr<imp::link::HostInterface> m_interface;
  std::deque<imp::BitString> m_queue;
  imp::host::Options m_ncpOptions;
  imp::link::NcpHost::Program m_ncpProgram;  // Only while the NCP runs.
  std::optional<imp::link::NcpHost> m_ncp;
  ImpAlarm m_step{[this] { Step(); }};
  TracedCallback<const ImpMessage&> m_rx;
  TracedCallback<const ImpMessage&> m_control;
  TracedCallback<const imp::Record&> m_record;
};

}  // namespace ns3
