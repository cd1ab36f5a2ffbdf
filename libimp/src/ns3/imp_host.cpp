// Runs a host's interface on ns-3's clock, and shares it between the host's queue and its NCP.
#include "imp/ns3/imp_host.hpp"

#include <ns3/abort.h>
#include <ns3/boolean.h>
#include <ns3/node.h>
#include <ns3/uinteger.h>

#include "ranks.hpp"
#include "refuse.hpp"

namespace ns3 {

NS_OBJECT_ENSURE_REGISTERED(ImpHost);

TypeId ImpHost::GetTypeId() {
  static const TypeId id =
      TypeId("ns3::ImpHost")
          .SetParent<Application>()
          .SetGroupName("Imp")
          .AddConstructor<ImpHost>()
          .AddAttribute("HostNumber", "The host's number on its IMP.", UintegerValue(0),
                        MakeUintegerAccessor(&ImpHost::m_hostNumber),
                        MakeUintegerChecker<std::uint8_t>(0, 251))
          .AddAttribute("WordBits", "The host's word size.", UintegerValue(36),
                        MakeUintegerAccessor(&ImpHost::m_wordBits),
                        MakeUintegerChecker<std::uint32_t>(1, 64))
          .AddAttribute("DataRate", "Of the host interface, each way.",
                        DataRateValue(DataRate(imp::link::default_bits_per_second)),
                        MakeDataRateAccessor(&ImpHost::m_dataRate), MakeDataRateChecker())
          .AddAttribute("LongLeader", "Whether it uses 96-bit leaders.", BooleanValue(false),
                        MakeBooleanAccessor(&ImpHost::m_longLeader), MakeBooleanChecker())
          .AddAttribute("LeaderPadding", "16-bit words after a long leader.", UintegerValue(0),
                        MakeUintegerAccessor(&ImpHost::m_leaderPadding),
                        MakeUintegerChecker<std::uint8_t>(0, 15))
          .AddAttribute("MaxQueued", "Messages that may wait to be sent.", UintegerValue(1024),
                        MakeUintegerAccessor(&ImpHost::m_maxQueued),
                        MakeUintegerChecker<std::uint32_t>(1))
          .AddTraceSource("Rx", "A regular message has arrived.",
                          MakeTraceSourceAccessor(&ImpHost::m_rx), "ns3::ImpHost::MessageCallback")
          .AddTraceSource("Control", "An RFNM or another control message has arrived.",
                          MakeTraceSourceAccessor(&ImpHost::m_control),
                          "ns3::ImpHost::MessageCallback")
          .AddTraceSource("Record", "Something has crossed the host interface.",
                          MakeTraceSourceAccessor(&ImpHost::m_record),
                          "ns3::ImpHost::RecordCallback");
  return id;
}

imp::HostAddress ImpHost::GetAddress() const {
  return {m_hostNumber, GetNode()->GetObject<ImpRouter>()->GetNumber()};
}

imp::link::HostSpec ImpHost::GetSpec() const {
  return {{},
          GetAddress(),
          imp::WordSize(m_wordBits),
          m_dataRate.GetBitRate(),
          GetLeaderFormat(),
          m_leaderPadding};
}

bool ImpHost::IsLocal() const { return !GetNode() || IsOnThisRank(*GetNode()); }

imp::LeaderFormat ImpHost::GetLeaderFormat() const {
  return m_longLeader ? imp::LeaderFormat::long_form : imp::LeaderFormat::short_form;
}

bool ImpHost::Send(imp::HostAddress destination, std::uint8_t link, imp::BitView text) {
  return Send({.address = destination, .link = link}, text);
}

bool ImpHost::Send(imp::Leader leader, imp::BitView text) {
  leader.format = GetLeaderFormat();
  return Enqueue(imp::build_message(leader, text, m_leaderPadding));
}

bool ImpHost::SendWords(std::span<const imp::Word> words) {
  return Enqueue(imp::pack(imp::WordSize(m_wordBits), words));
}

bool ImpHost::Enqueue(imp::BitString message) {
  if (!IsLocal() || m_queue.size() >= m_maxQueued || message.empty() ||
      message.bit_count() >= imp::max_record_bits) {
    return false;
  }
  m_queue.push_back(std::move(message));
  Wake();
  return true;
}

void ImpHost::Wake() {
  if (m_interface) m_step.Set(ImpRouter::GetTime());
}

void ImpHost::StartApplication() {
  if (!IsLocal()) return;
  m_router = GetNode()->GetObject<ImpRouter>();
  NS_ABORT_MSG_UNLESS(m_router, "An ImpHost needs an ImpRouter on its node");
  m_interface = std::make_unique<imp::link::HostInterface>(
      m_router->GetImp(), m_hostNumber, interface_options(GetSpec()), [this] { Wake(); });
  m_interface->set_tap([this](const imp::Record& record) { m_record(record); });
  m_interface->set_host_reading(true);
  if (m_longLeader) {
    // The IMP knows the format already. This NOP shows it to whoever reads a capture.
    m_queue.push_front(imp::build_message(
        {.format = GetLeaderFormat(), .type = imp::MessageType::nop, .subtype = m_leaderPadding}));
  }
  m_interface->set_host_ready(ImpRouter::GetTime(), true);
  Step();
}

void ImpHost::StopApplication() {
  if (m_interface) m_interface->set_host_ready(ImpRouter::GetTime(), false);
  Wake();
}

void ImpHost::StartNcp(imp::host::Options options, imp::link::NcpHost::Program program) {
  if (m_ncpProgram) imp::refuse("host " + to_string(GetAddress()) + " has an NCP already");
  m_ncp.reset();
  m_ncpOptions = std::move(options);
  m_ncpProgram = std::move(program);
  Wake();
}

void ImpHost::StopNcp() {
  m_ncpProgram = {};
  Wake();
}

imp::link::NcpHost* ImpHost::FindNcp() {
  if (!m_ncpProgram) return nullptr;
  if (!m_ncp) m_ncp.emplace(*m_interface, m_ncpOptions).set_program(m_ncpProgram);
  return &*m_ncp;
}

void ImpHost::DoDispose() {
  m_step.Cancel();
  m_interface.reset();
  m_router = nullptr;
  Application::DoDispose();
}

void ImpHost::Step() {
  const imp::Time now = ImpRouter::GetTime();
  imp::link::NcpHost* const ncp = FindNcp();
  std::optional<imp::Time> next;
  for (bool moved = true; moved;) {
    moved = m_interface->pump(now);
    if (ncp) next = ncp->work(now);
    if (const auto taken = m_interface->to_host().receive(now)) {
      if (!taken->error) {
        if (ncp) ncp->take(now, taken->bits);
        Deliver(taken->bits);
      }
      moved = true;
    } else if (ncp && ncp->send(now)) {
      moved = true;
    } else if (!m_queue.empty() && !m_interface->to_imp().send(now, m_queue.front())) {
      m_queue.pop_front();
      moved = true;
    }
  }
  next = imp::earliest(next, m_interface->next_event(now));
  if (next) m_step.Set(*next);
  m_router->GetImp().review_deadline();
}

void ImpHost::Deliver(imp::BitView bits) {
  const imp::WordSize size(m_wordBits);
  ImpMessage message{imp::parse_leader(bits).value(), unpack(size, bits), {}};
  const imp::Leader& leader = message.leader;
  if (!leader.carries_text(imp::Era::of_1974)) return m_control(message);
  message.text.append(strip(size, message.words).message, leader.text_start(m_leaderPadding));
  m_rx(message);
}

}  // namespace ns3
