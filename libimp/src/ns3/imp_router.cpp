// Carries an IMP's packets over ns-3's devices, and runs its deadlines on ns-3's clock.
#include "imp/ns3/imp_router.hpp"

#include <ns3/data-rate.h>
#include <ns3/node.h>
#include <ns3/point-to-point-net-device.h>
#include <ns3/pointer.h>
#include <ns3/queue.h>
#include <ns3/simulator.h>
#include <ns3/uinteger.h>

#include "line_packet.hpp"
#include "ranks.hpp"

namespace ns3 {

NS_OBJECT_ENSURE_REGISTERED(ImpRouter);

namespace {

using imp::link::Move;
using imp::link::Transit;

constexpr std::uint32_t no_device = UINT32_MAX;
constexpr std::uint16_t ipv4_protocol = 0x0800;
constexpr std::uint16_t ipv6_protocol = 0x86dd;
constexpr std::uint32_t ppp_header_bytes = 2;
static_assert(ppp_header_bytes <= framing_bytes);

bool IsPpp(Ptr<NetDevice> device) { return DynamicCast<PointToPointNetDevice>(device) != nullptr; }

/// The device's rate. It is 0 for a device that does not tell, which then queues packets by itself.
std::uint64_t GetBitRate(const NetDevice& device) {
  DataRateValue rate;
  return device.GetAttributeFailSafe("DataRate", rate) ? rate.Get().GetBitRate() : 0;
}

bool HasPath(const ImpSubnet& subnet, std::uint16_t from, std::uint16_t to) {
  return !subnet.devices.empty() && from != to && subnet.topology.hops(from, to);
}

}  // namespace

TypeId ImpRouter::GetTypeId() {
  static const TypeId id =
      TypeId("ns3::ImpRouter")
          .SetParent<Object>()
          .SetGroupName("Imp")
          .AddConstructor<ImpRouter>()
          .AddAttribute("Number", "The IMP's number.", UintegerValue(1),
                        MakeUintegerAccessor(&ImpRouter::m_number),
                        MakeUintegerChecker<std::uint16_t>())
          .AddAttribute(
              "Protocol",
              "The EtherType on its lines, but for point-to-point ones, which get IPv4's.",
              UintegerValue(0x88b5), MakeUintegerAccessor(&ImpRouter::m_protocol),
              MakeUintegerChecker<std::uint16_t>())
          .AddTraceSource("PacketTx", "A packet is queued for a line.",
                          MakeTraceSourceAccessor(&ImpRouter::m_packetTx),
                          "ns3::Packet::TracedCallback");
  return id;
}

imp::Time ImpRouter::GetTime() { return imp::Time(Simulator::Now().GetNanoSeconds()); }

Time ImpRouter::GetDelayUntil(imp::Time time) {
  const imp::Time wait = std::max(time - GetTime(), imp::Time(0));
  const Time delay = NanoSeconds(wait.count());
  return delay.GetNanoSeconds() < wait.count() ? delay + TimeStep(1) : delay;
}

imp::link::Imp& ImpRouter::GetImp(const imp::link::ImpOptions& options) {
  if (!m_imp) {
    m_imp = std::make_unique<imp::link::Imp>(m_number, static_cast<Subnet&>(*this), options);
    m_imp->watch_deadline([this] { ScheduleDeadline(); });
  }
  return *m_imp;
}

void ImpRouter::AddLine(Ptr<NetDevice> device) {
  m_lines.push_back(device);
  device->GetNode()->RegisterProtocolHandler(MakeCallback(&ImpRouter::Receive, this),
                                             GetProtocol(device), device);
  // The IMP limits what waits. A device that is slower than its rate says, or has none, must not
  // drop what it is then handed.
  if (PointerValue queue; device->GetAttributeFailSafe("TxQueue", queue) && queue.GetObject()) {
    queue.Get<QueueBase>()->SetMaxSize(QueueSize(QueueSizeUnit::PACKETS, UINT32_MAX - 1));
  }
}

/// The protocol number of the packets on this device. ns-3's PPP carries nothing but IP.
std::uint16_t ImpRouter::GetProtocol(Ptr<NetDevice> device) const {
  return IsPpp(device) && m_protocol != ipv6_protocol ? ipv4_protocol : m_protocol;
}

void ImpRouter::SetRoute(std::uint16_t destination, Ptr<NetDevice> device) {
  m_routes[destination] = device;
}

void ImpRouter::SetSubnet(std::shared_ptr<ImpSubnet> subnet) {
  m_subnet = std::move(subnet);
  std::erase_if(m_routes,
                [this](const auto& route) { return HasPath(*m_subnet, m_number, route.first); });
}

imp::link::LineQueue& ImpRouter::GetQueue(imp::link::Routes::Way way) {
  const Ptr<NetDevice> device = m_subnet->devices.at(way);
  const auto [queue, isNew] = m_queues.try_emplace(device);
  if (isNew) queue->second = m_subnet->topology.make_queue(way, GetBitRate(*device));
  return queue->second;
}

void ImpRouter::SetRunning(bool isRunning) {
  if (isRunning) return GetImp().start(GetTime());
  GetImp().stop();
  m_joiner = {};
  m_subnet->resequencer.forget(m_number);
}

/// A line's attributes may change until the run starts, so it is checked only now.
void ImpRouter::DoInitialize() {
  if (const auto node = GetObject<Node>()) CheckRanks(*node, m_number, m_lines);
  Object::DoInitialize();
}

void ImpRouter::DoDispose() {
  m_arrival.Cancel();
  m_deadline.Cancel();
  m_arrivals.clear();
  m_lines.clear();
  m_routes.clear();
  m_queues.clear();
  m_subnet = std::make_shared<ImpSubnet>();
  Object::DoDispose();
}

bool ImpRouter::reaches(std::uint16_t imp) const {
  return m_routes.contains(imp) || HasPath(*m_subnet, m_number, imp);
}

std::optional<imp::Time> ImpRouter::dead_at(imp::Time now, std::uint16_t from, std::uint16_t to,
                                            imp::Time limit) const {
  return m_subnet->topology.dead_at(now, from, to, limit);
}

void ImpRouter::send(imp::Time /*now*/, Transit transit) {
  const bool isLost = m_subnet->loses && m_subnet->loses(transit);
  split(std::move(transit), [&](const imp::link::Packet& packet) { Launch(packet, isLost); });
}

bool ImpRouter::send_ahead(imp::Time /*now*/, const imp::link::Packet& packet) {
  Launch(packet, false);
  return true;
}

void ImpRouter::Launch(const imp::link::Packet& packet, bool isLost) {
  const auto [move, device] = Route(packet);
  if (move.kind == Move::Kind::lost || isLost) return;
  const Ptr<Packet> bits = EncodePacket(packet);
  if (m_subnet->topology.has_outages()) m_subnet->resequencer.sent(bits->GetUid(), packet);
  Carry(move, device, bits);
}

std::pair<Move, Ptr<NetDevice>> ImpRouter::Route(const imp::link::Packet& packet) {
  const imp::Time now = GetTime();
  const std::uint16_t destination = packet.transit.destination.imp;
  imp::link::Topology& topology = m_subnet->topology;
  const auto set = m_routes.find(destination);
  if (set == m_routes.end()) {
    const auto way = topology.toward(now, m_number, destination);
    if (!way) return {topology.await_route(now, m_number, packet), nullptr};
    return {topology.send(now, *way, GetQueue(*way), packet), m_subnet->devices[*way]};
  }
  const Ptr<NetDevice> device = set->second;
  if (topology.has_outages()) {
    const auto& devices = m_subnet->devices;
    const auto way =
        static_cast<imp::link::Routes::Way>(std::ranges::find(devices, device) - devices.begin());
    if (way < devices.size()) return {topology.send(now, way, GetQueue(way), packet), device};
  }
  if (!m_queues.contains(device)) m_queues.emplace(device, GetBitRate(*device));
  const auto slot = m_queues.at(device).reserve(now, packet);
  return {slot ? Move{Move::Kind::sent, *slot} : Move{}, device};
}

void ImpRouter::Carry(const Move& move, Ptr<NetDevice> device, Ptr<Packet> bits) {
  if (move.kind == Move::Kind::lost) return Drop(bits);
  SetRoutingTime(*bits, GetTime());
  if (move.kind == Move::Kind::held) {
    Simulator::Schedule(GetDelayUntil(move.slot.end), &ImpRouter::Arrive, this, bits, no_device);
    return;
  }
  m_packetTx(bits);
  Simulator::Schedule(GetDelayUntil(move.slot.start), &ImpRouter::Transmit, this, device, bits);
}

void ImpRouter::Drop(Ptr<const Packet> bits) {
  if (!m_subnet->topology.has_outages()) return;
  for (imp::link::Packet& packet :
       m_subnet->resequencer.lost(bits->GetUid(), DecodePacket(*bits))) {
    m_subnet->routers.at(packet.transit.destination.imp)->Take(std::move(packet));
  }
}

void ImpRouter::Transmit(Ptr<NetDevice> device, Ptr<Packet> bits) const {
  if (IsPpp(device)) {
    // PPP's header replaces two bytes of framing, so the packet takes as long as on any other line.
    bits = bits->Copy();
    bits->RemoveAtEnd(ppp_header_bytes);
  }
  device->Send(bits, device->GetBroadcast(), GetProtocol(device));
}

void ImpRouter::Receive(Ptr<NetDevice> device, Ptr<const Packet> packet, std::uint16_t /*protocol*/,
                        const Address& /*from*/, const Address& /*to*/,
                        NetDevice::PacketType /*type*/) {
  const Ptr<Packet> bits = packet->Copy();
  if (IsPpp(device)) bits->AddPaddingAtEnd(ppp_header_bytes);
  Arrive(bits, device->GetIfIndex());
}

/// ns-3 orders one instant's events by when they were scheduled, which for a packet from another
/// rank is a matter of chance. So the IMP gathers them, and puts them in an order of its own.
void ImpRouter::Arrive(Ptr<const Packet> bits, std::uint32_t deviceIndex) {
  m_arrivals.emplace(std::pair(GetRoutingTime(*bits), deviceIndex), bits);
  m_arrival.Set(GetTime());
}

void ImpRouter::TakeArrivals() {
  for (const auto& [order, bits] : std::exchange(m_arrivals, {})) Dispatch(bits);
}

void ImpRouter::Dispatch(Ptr<const Packet> bits) {
  imp::link::Packet packet = DecodePacket(*bits);
  if (packet.transit.destination.imp != m_number) {
    const auto [move, device] = Route(packet);
    return Carry(move, device, bits->Copy());
  }
  if (!m_subnet->topology.has_outages()) return Take(std::move(packet));
  for (imp::link::Packet& one : m_subnet->resequencer.arrived(bits->GetUid(), std::move(packet))) {
    Take(std::move(one));
  }
}

void ImpRouter::Take(imp::link::Packet&& packet) {
  auto transit = m_joiner.add(std::move(packet));
  if (transit) GetImp().from_subnet(GetTime(), std::move(*transit));
}

void ImpRouter::ScheduleDeadline() {
  m_deadline.Cancel();
  if (const auto deadline = GetImp().next_deadline()) m_deadline.Set(*deadline);
}

void ImpRouter::Expire() {
  GetImp().advance(GetTime());
  ScheduleDeadline();
}

}  // namespace ns3
