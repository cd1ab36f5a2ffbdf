/// @file
/// A host of any word size in ns-3, attached to the IMP of its node.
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

/// A message as an `ImpHost` has received it.
struct ImpMessage {
  /// The leader, whose address is that of the sender.
  imp::Leader leader;
  /// The whole message in the host's words, with leader and padding.
  std::vector<imp::Word> words;
  /// The bits between the leader and the padding. It is empty for a control message, such as an
  /// RFNM.
  imp::BitString text;
};

/// A host that sends and receives messages through the `ImpRouter` of its node. Its ready line is
/// up while the application runs. `ImpHelper::AddHost` makes one.
///
/// ```cpp
/// const auto sigma7 = arpanet.AddHost({.host = 0, .imp = 1}, 32);
/// const auto pdp10 = arpanet.AddHost({.host = 0, .imp = 2}, 36);
/// const ns3::ImpHost::MessageCallback print = [](const ns3::ImpMessage& message) {
///   std::cout << message.text.bit_count() << " bits of text\n";
/// };
/// pdp10->TraceConnectWithoutContext("Rx", ns3::MakeCallback(print));
/// sigma7->Send(pdp10->GetAddress(), 2, imp::parse_message("4c4f"));
/// ```
///
/// Its attributes, which are to be set before the application starts:
///
/// - `HostNumber`: its number on its IMP, from 0 (the default) to 251.
/// - `WordBits`: its word size, from 1 to 64; by default 36.
/// - `DataRate`: the rate of its interface in each direction; by default 100 kbit/s.
/// - `LongLeader`: whether its leaders have 96 bits; by default they have 32.
/// - `LeaderPadding`: the 16-bit words after a long leader, from 0 (the default) to 15.
/// - `MaxQueued`: how many messages may wait to be sent; by default 1,024.
///
/// Its trace sources:
///
/// - `Rx`: a message from a host has arrived.
/// - `Control`: an RFNM or another message of the IMP's has arrived.
/// - `Record`: a message or a change of a ready line has crossed the interface, either way.
class ImpHost : public Application {
 public:
  /// The signature of the trace sources `Rx` and `Control`.
  using MessageCallback = void (*)(const ImpMessage& message);
  /// The signature of the trace source `Record`, whose records can be written to a capture.
  using RecordCallback = void (*)(const imp::Record& record);

  /// Registers the class, its attributes and its trace sources with ns-3.
  static TypeId GetTypeId();

  /// The host's address. The application must be on an IMP's node.
  [[nodiscard]] imp::HostAddress GetAddress() const;
  /// The host's address and attributes as a `HostSpec`. The application must be on an IMP's node.
  [[nodiscard]] imp::link::HostSpec GetSpec() const;
  /// Whether this process runs the host. If another MPI rank runs its node, neither the host nor
  /// its NCP does anything here.
  [[nodiscard]] bool IsLocal() const;

  /// Queues a regular message, also before the application has started. Returns false, and queues
  /// nothing, if `MaxQueued` messages are waiting, if the message would reach
  /// `imp::max_record_bits`, or if the host is not local. Throws `imp::Error` if the host's leaders
  /// cannot hold the address.
  bool Send(imp::HostAddress destination, std::uint8_t link, imp::BitView text);
  /// Queues a message with any leader, whose format is changed to this host's. Returns false if the
  /// queue is full, the message too long or the host not local. Throws `imp::Error` if a field does
  /// not fit that format.
  bool Send(imp::Leader leader, imp::BitView text);
  /// Queues a message that is given in the host's words, leader and all. Returns false if the queue
  /// is full, the message empty or too long, or the host not local. Throws `imp::Error` for a word
  /// that is too wide.
  bool SendWords(std::span<const imp::Word> words);

 protected:
  /// Cancels the host's timer and releases its interface, when ns-3 disposes of it.
  void DoDispose() override;

 private:
  friend class ImpNcp;

  void StartApplication() override;
  void StopApplication() override;

  /// Has an NCP share the interface, from the host's next step on.
  void StartNcp(imp::host::Options options, imp::link::NcpHost::Program program);
  void StopNcp();
  /// The running NCP, which is made at the first call after `StartNcp`. Null while none runs.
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
