/// @file
/// Builds a network of IMPs, lines and hosts in ns-3.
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

/// Builds an ARPANET in ns-3, and is where a program starts. Each IMP is a node with an
/// `ImpRouter`, and its hosts are `ImpHost` applications on that node. An IMP is made when its
/// number is first mentioned.
///
/// ```cpp
/// ns3::ImpHelper arpanet;
/// arpanet.Connect(1, 2);
/// arpanet.PopulateRoutes();
/// const auto sigma7 = arpanet.AddHost({.host = 0, .imp = 1}, 32);
/// const auto sds940 = arpanet.AddHost({.host = 0, .imp = 2}, 24);
/// const auto transfer = arpanet.AddStream(sigma7, sds940, 8, 10000);
/// ns3::Simulator::Run();
/// std::cout << transfer->outcome().bits_per_second() << " bit/s\n";
/// ns3::Simulator::Destroy();
/// ```
class ImpHelper {
 public:
  ImpHelper();

  /// Makes a node of your own the IMP with this number, and returns its router. It aborts the
  /// program if that IMP exists already. It is needed only for a node that has its own system id,
  /// which is the MPI process, or rank, that runs it.
  Ptr<ImpRouter> Install(Ptr<Node> node, std::uint16_t number);
  /// The node of the IMP with this number, which is made if it does not exist yet.
  Ptr<Node> GetNode(std::uint16_t number);

  /// Joins two IMPs with a line, and returns its two devices. They are of type `SimpleNetDevice`,
  /// or between two MPI ranks `PointToPointNetDevice`.
  NetDeviceContainer Connect(std::uint16_t one, std::uint16_t other,
                             DataRate rate = DataRate(50000), const Time& delay = Time(0));
  /// Makes each line of a list, such as `imp::link::arpanet_lines` returns.
  void Connect(const std::vector<imp::link::Line>& lines);
  /// Takes two joined devices of your own, of any kind, as a line, and lifts the limit of their
  /// queues. It aborts the program unless there are two, each on an IMP's node, or if a scenario
  /// has been added.
  void AddLine(const NetDeviceContainer& devices);

  /// Sets an attribute of `ImpHost` for the hosts that are added from now on.
  void SetHostAttribute(const std::string& name, const AttributeValue& value);
  /// Adds a host with words of 1 to 64 bits to the node of the address's IMP.
  Ptr<ImpHost> AddHost(imp::HostAddress address, std::uint32_t wordBits);

  /// Has a recording's messages sent again. Each recorded host gets an `ImpReplay`, on the host
  /// that was added at its address, or else on a new one like the recorded one. The result counts
  /// what is sent, and what arrives bit for bit. Throws `imp::Error` on several MPI ranks.
  std::shared_ptr<const imp::link::Playback> AddRecording(imp::link::Recording recording);

  /// The host's NCP, which is made at the first call. If the IMP reports a message to a peer lost,
  /// the NCP ends its sessions with that peer. It does not send the message again, since a lossy
  /// device may have lost only the RFNM.
  Ptr<ImpNcp> AddNcp(Ptr<ImpHost> host);
  /// Sends so many bytes of `byteSize` bits by NCP, and checks every bit. The result has the
  /// outcome; under MPI, read it on the rank where `to` is local. Other programs on the two hosts
  /// must not call `imp::host::Host::next_changed`.
  std::shared_ptr<const imp::link::Transfer> AddStream(Ptr<ImpHost> from, Ptr<ImpHost> to,
                                                       unsigned byteSize, std::uint64_t bytes);

  /// Builds a scenario's whole network, with its routes and outages, and runs its hosts on it.
  /// `imp::link::Observer::before` is never called.
  ///
  /// Call it at time 0, on a helper that has no line, and add no line afterwards; otherwise the
  /// program aborts. Throws `imp::Error` for an impossible scenario, for one without lines, and on
  /// several MPI ranks.
  std::shared_ptr<ImpScenario> AddScenario(imp::link::Scenario scenario,
                                           imp::link::Observer observer = {});

  /// Gives every IMP the paths of fewest hops. Call it once the lines are in place. It has no
  /// effect after `AddScenario`.
  void PopulateRoutes() const;

 private:
  /// One host's ends of the streams. It keeps their transfers alive.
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
  std::vector<imp::link::Line> m_lines;   // Their rates and delays are the devices'.
  std::vector<Ptr<NetDevice>> m_devices;  // By `Routes::Way`.
  ObjectFactory m_hostFactory;
  bool m_hasScenario = false;
};

}  // namespace ns3
