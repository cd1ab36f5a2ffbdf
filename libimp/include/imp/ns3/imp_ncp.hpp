// NCP on an `ImpHost`.
#pragma once

#include <ns3/application.h>

#include <functional>
#include <list>

#include "imp/host/host.hpp"
#include "imp/ns3/imp_host.hpp"

namespace ns3 {

/// Runs an `imp::link::NcpHost`, which takes every message on links 0 to 71, for as long as both
/// this application and its host run. `ImpHelper::AddNcp` makes these.
class ImpNcp : public Application {
 public:
  using Program = std::function<void(imp::Time now, imp::host::Host& ncp)>;

  static TypeId GetTypeId();

  /// The word size and the leaders are the host's, whatever the options say.
  void Setup(Ptr<ImpHost> host, imp::host::Options options);
  /// Called at the start, and after anything has happened to the NCP.
  void AddProgram(Program program);
  /// Calls the programs soon, as when one has more to write.
  void Wake();

 protected:
  void DoDispose() override;

 private:
  void StartApplication() override;
  void StopApplication() override;

  Ptr<ImpHost> m_host;
  imp::host::Options m_options;
  std::list<Program> m_programs;  // A program may add another.
  bool m_isRunning = false;
};

}  // namespace ns3
