#include "imp/ns3/imp_router.hpp"

#include <ns3/data-rate.h>
#include <ns3/node.h>
#include <ns3/simulator.h>
#include <ns3/uinteger.h>

namespace ns3 {

NS_OBJECT_ENSURE_REGISTERED(ImpRouter);

namespace {

using imp::link::Move;
using imp::link::packet_overhead_bits;
using imp::link::Transit;

constexpr unsigned expiry_bits = 40;
constexpr std::uint64_t no_expiry = (std::uint64_t{1} << expiry_bits) - 1;

/// Shows `visit(member, bit_count)` each field of the 168 bits that a packet cost, for reading and
/// writing alike. The layout is this adapter's, not BBN's.
template <class AnyPacket, class Visit>
void ForEachField(AnyPacket& packet, std::uint64_t& expiryMilliseconds, Visit visit) {
  auto& transit = packet.transit;
  visit(transit.destination.imp, 16);
  visit(transit.destination.host, 8);
  visit(transit.source.imp, 16);
  visit(transit.source.host, 8);
  visit(transit.type, 7);
  visit(transit.padding, 1);
  visit(transit.status, 16);
  visit(transit.serial, 32);
  if (transit.is_reply()) {
    visit(transit.dead_host_status, 16);
  } else {
    visit(transit.octal, 8);
    visit(transit.handling, 8);
  }
  visit(packet.index, 7);
  visit(packet.is_last, 1);
  visit(expiryMilliseconds, expiry_bits);
}

Ptr<Packet> Encode(const imp::link::Packet& packet) {
  std::uint64_t expiry = std::min<std::uint64_t>(
      std::chrono::floor<std::chrono::milliseconds>(packet.transit.expiry).count(), no_expiry);
  imp::BitString bits;
  ForEachField(packet, expiry, [&](auto value, unsigned count) {
    bits.append_word(static_cast<imp::Word>(value), count);
  });
  imp::BitString data = packet.transit.text;
  if (packet.is_last && !packet.transit.is_reply()) append_padding(data);
  bits.append(data);
  return Create<Packet>(bits.bytes().data(), static_cast<std::uint32_t>(bits.bytes().size()));
}

imp::link::Packet Decode(const Packet& received) {
  std::vector<std::uint8_t> bytes(received.GetSize());
  received.CopyData(bytes.data(), received.GetSize());
  const imp::BitView bits(bytes);
  imp::link::Packet packet;
  std::uint64_t expiry = 0;
  std::size_t offset = 0;
  ForEachField(packet, expiry, [&]<class Field>(Field& value, unsigned count) {
    value = static_cast<Field>(bits.read(offset, count));
    offset += count;
  });
  packet.transit.expiry =
      expiry == no_expiry ? imp::Time::max() : imp::Time(std::chrono::milliseconds(expiry));
  const imp::BitView data = bits.after_bytes(packet_overhead_bits / 8);
  packet.transit.text.assign(packet.is_last ? without_padding(data).value_or(data) : data);
  return packet;
}

/// 0 for a device that does not tell; it then queues packets by itself.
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
          .AddAttribute("Protocol",
                        "The EtherType on its lines. Point-to-point devices need 0x0800.",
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
  device->GetNode()->RegisterProtocolHandler(MakeCallback(&ImpRouter::Receive, this), m_protocol,
                                             device);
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

void ImpRouter::DoDispose() {
  m_deadline.Cancel();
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
  const Ptr<Packet> bits = Encode(packet);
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
  if (move.kind == Move::Kind::held) {
    Simulator::Schedule(GetDelayUntil(move.slot.end), &ImpRouter::Arrive, this, bits);
    return;
  }
  m_packetTx(bits);
  Simulator::Schedule(GetDelayUntil(move.slot.start), &ImpRouter::Transmit, this, device, bits);
}

void ImpRouter::Drop(Ptr<const Packet> bits) {
  if (!m_subnet->topology.has_outages()) return;
  for (imp::link::Packet& packet : m_subnet->resequencer.lost(bits->GetUid(), Decode(*bits))) {
    m_subnet->routers.at(packet.transit.destination.imp)->Take(std::move(packet));
  }
}

void ImpRouter::Transmit(Ptr<NetDevice> device, Ptr<Packet> bits) const {
  device->Send(bits, device->GetBroadcast(), m_protocol);
}

void ImpRouter::Receive(Ptr<NetDevice> /*device*/, Ptr<const Packet> packet,
                        std::uint16_t /*protocol*/, const Address& /*from*/, const Address& /*to*/,
                        NetDevice::PacketType /*type*/) {
  Arrive(packet);
}

void ImpRouter::Arrive(Ptr<const Packet> bits) {
  imp::link::Packet packet = Decode(*bits);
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
