/// @file
/// An IMP on an ns-3 node.
#pragma once

#include <ns3/net-device.h>
#include <ns3/nstime.h>
#include <ns3/object.h>
#include <ns3/packet.h>
#include <ns3/traced-callback.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "imp/link/imp.hpp"
#include "imp/link/resequencer.hpp"
#include "imp/link/topology.hpp"
#include "imp/ns3/imp_alarm.hpp"

namespace ns3 {

class ImpRouter;

/// @cond PLUMBING

/// What the routers of one network share. `ImpHelper` makes it.
struct ImpSubnet {
  explicit ImpSubnet(std::vector<imp::link::Line> lines = {},
                     const std::vector<imp::link::Outage>& outages = {})
      : topology(std::move(lines), outages) {}

  imp::link::Topology topology;
  /// The device that sends on each direction of each line, indexed by `Routes::Way`.
  std::vector<Ptr<NetDevice>> devices;
  std::map<std::uint16_t, Ptr<ImpRouter>> routers;
  /// Used only if there are outages. A packet's number in it is its ns-3 uid.
  imp::link::Resequencer resequencer;
  /// If it is set and returns true, that message or reply is lost on its way.
  std::function<bool(const imp::link::Transit&)> loses;
};

/// @endcond

/// The IMP of an ns-3 node. It runs an `imp::link::Imp` on the simulator's clock, and carries its
/// messages hop by hop, as ns-3 packets. `ImpHelper` makes one for each IMP, and aggregates it to
/// the node.
///
/// ```cpp
/// // Sends all from IMP 1 to IMP 2 by way of IMP 3.
/// arpanet.Connect(1, 2);
/// arpanet.Connect(3, 2);
/// const ns3::NetDeviceContainer detour = arpanet.Connect(1, 3);
/// arpanet.PopulateRoutes();
/// arpanet.GetNode(1)->GetObject<ns3::ImpRouter>()->SetRoute(2, detour.Get(0));
/// ```
///
/// Its attributes and its trace source:
///
/// - `Number`: the IMP's number.
/// - `Protocol`: the EtherType of its packets; by default 0x88b5. ns-3's point-to-point lines carry
///   only IP, so there it is IPv4's, unless it is set to IPv6's.
/// - `PacketTx`: traces each packet when it is queued for a line.
class ImpRouter : public Object, private imp::link::Subnet {
 public:
  /// Registers the class, its attributes and its trace source with ns-3.
  static TypeId GetTypeId();

  /// The IMP's number, which is the attribute `Number`.
  [[nodiscard]] std::uint16_t GetNumber() const { return m_number; }
  /// Takes the packets that arrive on a device of this node, which must lead to one other IMP. The
  /// limit of the device's queue is lifted, since the IMP limits what waits. `ImpHelper::AddLine`
  /// calls this for both ends.
  void AddLine(Ptr<NetDevice> device);
  /// Sends the packets for one destination IMP on this device, in place of the path of fewest hops.
  /// A later `ImpHelper::PopulateRoutes` undoes it, if that finds a path.
  void SetRoute(std::uint16_t destination, Ptr<NetDevice> device);

  /// @cond PLUMBING
  /// Joins the network whose routes and outages it is to follow. That undoes `SetRoute` for each
  /// IMP to which the network has a path.
  void SetSubnet(std::shared_ptr<ImpSubnet> subnet);
  /// The queue for one direction of a line that leads away from this IMP.
  imp::link::LineQueue& GetQueue(imp::link::Routes::Way way);
  /// @endcond

  /// The IMP itself, which is made at the first call. Only that call's options count, so to choose
  /// them, call it before any host starts.
  imp::link::Imp& GetImp(const imp::link::ImpOptions& options = {});

  /// @cond PLUMBING
  /// Sets the timer for the IMP's deadline. The router calls this itself whenever that changes.
  void ScheduleDeadline();
  /// Tells that a device has lost this packet, so that later ones do not wait for it.
  void Drop(Ptr<const Packet> bits);
  /// Stops the IMP or starts it again, at the beginning or the end of an outage.
  void SetRunning(bool isRunning);
  /// @endcond

  /// The simulator's present time, as libimp's classes take it.
  static imp::Time GetTime();
  /// The delay to give `Simulator::Schedule` for an event at this time, or 0 if the time has
  /// passed. It is rounded up to the simulator's resolution, so that the event never runs early.
  static Time GetDelayUntil(imp::Time time);

 protected:
  /// Checks, when the run starts, that the node and its lines suit the MPI ranks. Throws
  /// `imp::Error` if they do not.
  void DoInitialize() override;
  /// Cancels the router's timers and releases its lines, when ns-3 disposes of it.
  void DoDispose() override;

 private:
  [[nodiscard]] bool reaches(std::uint16_t imp) const override;
  [[nodiscard]] std::optional<imp::Time> dead_at(imp::Time now, std::uint16_t from,
                                                 std::uint16_t to, imp::Time limit) const override;
  void send(imp::Time now, imp::link::Transit transit) override;
  bool send_ahead(imp::Time now, const imp::link::Packet& packet) override;
  [[nodiscard]] bool has_end_to_end_limits() const override { return true; }
  void Launch(const imp::link::Packet& packet, bool isLost);
  /// Decides whether a packet is sent, held or lost. For one that is sent, it gives the device too.
  std::pair<imp::link::Move, Ptr<NetDevice>> Route(const imp::link::Packet& packet);
  void Carry(const imp::link::Move& move, Ptr<NetDevice> device, Ptr<Packet> bits);
  void Arrive(Ptr<const Packet> bits, std::uint32_t deviceIndex);
  void TakeArrivals();
  void Dispatch(Ptr<const Packet> bits);
  void Take(imp::link::Packet&& packet);
  [[nodiscard]] std::uint16_t GetProtocol(Ptr<NetDevice> device) const;
  void Transmit(Ptr<NetDevice> device, Ptr<Packet> bits) const;
  void Receive(Ptr<NetDevice> device, Ptr<const Packet> packet, std::uint16_t protocol,
               const Address& from, const Address& to, NetDevice::PacketType type);
  void Expire();

  std::uint16_t m_number = 0;
  std::uint16_t m_protocol = 0;
  std::unique_ptr<imp::link::Imp> m_imp;
  std::shared_ptr<ImpSubnet> m_subnet = std::make_shared<ImpSubnet>();
  std::vector<Ptr<NetDevice>> m_lines;
  std::map<std::uint16_t, Ptr<NetDevice>> m_routes;  // Only those of `SetRoute`.
  std::map<Ptr<NetDevice>, imp::link::LineQueue> m_queues;
  imp::link::Joiner m_joiner;
  /// The packets that have arrived at this instant, ordered by when each was last routed, and then
  /// by its device's index.
  std::multimap<std::pair<imp::Time, std::uint32_t>, Ptr<const Packet>> m_arrivals;
  ImpAlarm m_arrival{[this] { TakeArrivals(); }, ImpAlarm::Turn::packets};
  ImpAlarm m_deadline{[this] { Expire(); }, ImpAlarm::Turn::deadlines};
  TracedCallback<Ptr<const Packet>> m_packetTx;
};

}  // namespace ns3
