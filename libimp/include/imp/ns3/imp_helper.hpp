// Builds a network of IMPs, lines and hosts.
#pragma once

#include <ns3/data-rate.h>
#include <ns3/net-device-container.h>
#include <ns3/node.h>
#include <ns3/nstime.h>
#include <ns3/object-factory.h>

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "imp/link/playback.hpp"
#include "imp/link/stream.hpp"
#include "imp/ns3/imp_host.hpp"
#include "imp/ns3/imp_ncp.hpp"
#include "imp/ns3/imp_router.hpp"
#include "imp/ns3/imp_scenario.hpp"

namespace ns3 {

class ImpHelper {
 public:
  ImpHelper();

  /// Makes `node` IMP `number`. Only a node with its own system id, its MPI rank, needs this.
  Ptr<ImpRouter> Install(Ptr<Node> node, std::uint16_t number);
  /// The node of an IMP, which exists from its first mention.
  Ptr<Node> GetNode(std::uint16_t number);

  /// Joins two IMPs with a line of `SimpleNetDevice`s, and returns those. Between two ranks
  /// they are `PointToPointNetDevice`s.
  NetDeviceContainer Connect(std::uint16_t one, std::uint16_t other,
                             DataRate rate = DataRate(50000), const Time& delay = Time(0));
  /// The same for each of a network's lines, such as those of `imp::link::arpanet_lines`.
  void Connect(const std::vector<imp::link::Line>& lines);
  /// Takes two devices of any kind, on two IMPs' nodes, as a line.
  void AddLine(const NetDeviceContainer& devices);

  /// For the hosts added after it.
  void SetHostAttribute(const std::string& name, const AttributeValue& value);
  Ptr<ImpHost> AddHost(imp::HostAddress address, std::uint32_t wordBits);

  /// Gives each recorded host an `ImpReplay`, on the host that was added at its address or else on
  /// a new one like it. The result counts what was sent, and what arrived bit for bit.
  /// Throws `imp::Error` on several ranks.
  std::shared_ptr<const imp::link::Playback> AddRecording(imp::link::Recording recording);

  /// The host's NCP, which is made at the first call. It ends a peer's sessions where the IMP
  /// reports a message lost, since a lossy device may have lost the RFNM instead.
  Ptr<ImpNcp> AddNcp(Ptr<ImpHost> host);
  /// Sends that many bytes by NCP, and checks every bit. The result has the outcome, on the rank
  /// where `to` is local. The two NCPs' `next_changed` is then not for other programs.
  std::shared_ptr<const imp::link::Transfer> AddStream(Ptr<ImpHost> from, Ptr<ImpHost> to,
                                                       unsigned byteSize, std::uint64_t bytes);

  /// Builds a scenario's whole network, with its routes and outages, and runs its hosts on it from
  /// time 0. The helper must have no line, and can get no more. Throws `imp::Error` for an
  /// impossible scenario, for one without lines, and on several ranks.
  std::shared_ptr<ImpScenario> AddScenario(imp::link::Scenario scenario,
                                           imp::link::Observer observer = {});

  /// Gives every IMP the paths of fewest hops. Call it once the lines are in place.
  void PopulateRoutes() const;

 private:
  struct StreamEnds {
    imp::link::Streams streams;
    std::vector<std::shared_ptr<imp::link::Transfer>> transfers;
  };

  StreamEnds& GetStreamEnds(Ptr<ImpHost> host);
  [[nodiscard]] std::shared_ptr<ImpSubnet> ShareSubnet(
      std::vector<imp::link::Line> lines, const std::vector<imp::link::Outage>& outages) const;

  std::map<std::uint16_t, Ptr<ImpRouter>> m_routers;
  std::map<imp::HostAddress, Ptr<ImpHost>> m_hosts;
  std::map<imp::HostAddress, Ptr<ImpNcp>> m_ncps;
  std::uint32_t m_streamCount = 0;
  std::map<imp::HostAddress, std::shared_ptr<StreamEnds>> m_streamEnds;
  std::vector<imp::link::Line> m_lines;   // Only their ends count.
  std::vector<Ptr<NetDevice>> m_devices;  // By `Routes::Way`.
  ObjectFactory m_hostFactory;
  bool m_hasScenario = false;
};

}  // namespace ns3
