/// @file
/// NCP, the protocol between hosts, on an `ImpHost`.
#pragma once

#include <ns3/application.h>

#include <functional>
#include <list>

#include "imp/host/host.hpp"
#include "imp/ns3/imp_host.hpp"

namespace ns3 {

/// An application that gives an `ImpHost` an NCP, so that your programs can open sessions with
/// other hosts. The NCP takes every message on links 0 to 71, for as long as both this application
/// and its host run. `ImpHelper::AddNcp` makes one.
///
/// ```cpp
/// const auto host = arpanet.AddHost({.host = 0, .imp = 2}, 36);
/// arpanet.AddNcp(host)->AddProgram([](imp::Time now, imp::host::Host& ncp) {
///   if (!ncp.is_listening(13)) ncp.listen(13);
///   while (const auto session = ncp.accept(13)) {
///     ncp.write(*session, imp::parse_message("4c4f"));
///     ncp.close(now, *session);
///   }
/// });
/// ```
class ImpNcp : public Application {
 public:
  /// Software of the host, which opens, reads and writes sessions.
  using Program = std::function<void(imp::Time now, imp::host::Host& ncp)>;

  /// Registers the class with ns-3.
  static TypeId GetTypeId();

  /// Names the host and the NCP's options, and must be called before the application starts. The
  /// host's word size, leader format and leader padding replace those in the options.
  void Setup(Ptr<ImpHost> host, imp::host::Options options);
  /// Adds a program, which is called when the application starts, and after anything has happened
  /// to the NCP. A program may add another.
  void AddProgram(Program program);
  /// Has the programs called at the present simulated time, as when one of them has more to write.
  void Wake();

 protected:
  /// Stops the NCP and releases the programs, when ns-3 disposes of the application.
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
