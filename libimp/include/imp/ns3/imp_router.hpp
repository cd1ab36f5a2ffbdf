// An IMP on an ns-3 node.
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

/// What the routers of one network share. `ImpHelper` makes it.
struct ImpSubnet {
  explicit ImpSubnet(std::vector<imp::link::Line> lines = {},
                     const std::vector<imp::link::Outage>& outages = {})
      : topology(std::move(lines), outages) {}

  imp::link::Topology topology;
  /// By `Routes::Way`.
  std::vector<Ptr<NetDevice>> devices;
  std::map<std::uint16_t, Ptr<ImpRouter>> routers;
  /// Only with outages. A packet's number is its uid.
  imp::link::Resequencer resequencer;
  /// As for `Network::set_loss`.
  std::function<bool(const imp::link::Transit&)> loses;
};

/// Runs `imp::link::Imp` on the simulator's clock, and carries its traffic hop by hop in packets.
/// Aggregate it to a node, as `ImpHelper` does.
///
/// Attributes: Number, Protocol. Trace source: PacketTx.
class ImpRouter : public Object, private imp::link::Subnet {
 public:
  static TypeId GetTypeId();

  [[nodiscard]] std::uint16_t GetNumber() const { return m_number; }
  /// Listens on a device of this node that leads to one other IMP. Its queue loses its limit.
  void AddLine(Ptr<NetDevice> device);
  /// In place of the subnet's route, if that has one.
  void SetRoute(std::uint16_t destination, Ptr<NetDevice> device);
  /// Takes its routes, in place of those that were set to the same IMPs, and its outages.
  void SetSubnet(std::shared_ptr<ImpSubnet> subnet);
  /// The queue of one of this IMP's ways in the subnet.
  imp::link::LineQueue& GetQueue(imp::link::Routes::Way way);

  /// For hosts. The options count only at the first call.
  imp::link::Imp& GetImp(const imp::link::ImpOptions& options = {});
  /// The router calls this by itself whenever the IMP's deadline changes.
  void ScheduleDeadline();
  /// Tells it that a device has lost this packet, so that later ones do not wait for it.
  void Drop(Ptr<const Packet> bits);
  /// As the subnet's outages say.
  void SetRunning(bool isRunning);

  /// The simulator's time, as the state machines take it.
  static imp::Time GetTime();
  /// Rounded up to the simulator's resolution, so that the time has come when the event runs.
  static Time GetDelayUntil(imp::Time time);

 protected:
  void DoInitialize() override;
  void DoDispose() override;

 private:
  [[nodiscard]] bool reaches(std::uint16_t imp) const override;
  [[nodiscard]] std::optional<imp::Time> dead_at(imp::Time now, std::uint16_t from,
                                                 std::uint16_t to, imp::Time limit) const override;
  void send(imp::Time now, imp::link::Transit transit) override;
  bool send_ahead(imp::Time now, const imp::link::Packet& packet) override;
  [[nodiscard]] bool has_end_to_end_limits() const override { return true; }
  void Launch(const imp::link::Packet& packet, bool isLost);
  /// With the device for a packet that is sent.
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
  /// This instant's packets, by when each was last routed and then by its device's index.
  std::multimap<std::pair<imp::Time, std::uint32_t>, Ptr<const Packet>> m_arrivals;
  ImpAlarm m_arrival{[this] { TakeArrivals(); }, ImpAlarm::Turn::packets};
  ImpAlarm m_deadline{[this] { Expire(); }, ImpAlarm::Turn::deadlines};
  TracedCallback<Ptr<const Packet>> m_packetTx;
};

}  // namespace ns3
