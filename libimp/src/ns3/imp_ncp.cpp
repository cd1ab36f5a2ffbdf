// Starts and stops a host's NCP with its application, and calls its programs.
#include "imp/ns3/imp_ncp.hpp"

#include <ns3/abort.h>

#include <utility>

namespace ns3 {

NS_OBJECT_ENSURE_REGISTERED(ImpNcp);

TypeId ImpNcp::GetTypeId() {
  static const TypeId id =
      TypeId("ns3::ImpNcp").SetParent<Application>().SetGroupName("Imp").AddConstructor<ImpNcp>();
  return id;
}

void ImpNcp::Setup(Ptr<ImpHost> host, imp::host::Options options) {
  m_host = host;
  m_options = std::move(options);
}

void ImpNcp::AddProgram(Program program) {
  m_programs.push_back(std::move(program));
  Wake();
}

void ImpNcp::Wake() {
  if (m_isRunning) m_host->Wake();
}

void ImpNcp::StartApplication() {
  NS_ABORT_MSG_UNLESS(m_host, "An ImpNcp needs Setup");
  m_host->StartNcp(m_options, [this](imp::Time now, imp::host::Host& ncp) {
    for (const Program& program : m_programs) program(now, ncp);
    return std::optional<imp::Time>();
  });
  m_isRunning = true;
}

void ImpNcp::StopApplication() {
  if (std::exchange(m_isRunning, false)) m_host->StopNcp();
}

void ImpNcp::DoDispose() {
  StopApplication();
  m_programs.clear();
  m_host = nullptr;
  Application::DoDispose();
}

}  // namespace ns3
