// Makes the nodes, devices and applications of an ARPANET in ns-3.
#include "imp/ns3/imp_helper.hpp"

#include <ns3/boolean.h>
#include <ns3/mac48-address.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simple-channel.h>
#include <ns3/simple-net-device.h>
#include <ns3/simulator.h>
#include <ns3/uinteger.h>

#include <array>
#include <tuple>

#include "imp/ns3/imp_replay.hpp"
#include "ranks.hpp"

namespace ns3 {
namespace {

NetDeviceContainer MakeSimpleLine(Ptr<Node> one, Ptr<Node> other, DataRate rate,
                                  const Time& delay) {
  const auto channel = CreateObjectWithAttributes<SimpleChannel>("Delay", TimeValue(delay));
  NetDeviceContainer devices;
  for (const Ptr<Node>& node : {one, other}) {
    const auto device =
        CreateObjectWithAttributes<SimpleNetDevice>("DataRate", DataRateValue(rate));
    device->SetAddress(Mac48Address::Allocate());
    device->SetChannel(channel);
    node->AddDevice(device);
    devices.Add(device);
  }
  return devices;
}

NetDeviceContainer MakePppLine(Ptr<Node> one, Ptr<Node> other, DataRate rate, const Time& delay) {
  PointToPointHelper line;
  line.SetDeviceAttribute("DataRate", DataRateValue(rate));
  line.SetChannelAttribute("Delay", TimeValue(delay));
  return line.Install(one, other);
}

}  // namespace

ImpHelper::ImpHelper() { m_hostFactory.SetTypeId(ImpHost::GetTypeId()); }

Ptr<ImpRouter> ImpHelper::Install(Ptr<Node> node, std::uint16_t number) {
  NS_ABORT_MSG_IF(m_routers.contains(number), "IMP " << number << " exists already");
  const auto router = CreateObjectWithAttributes<ImpRouter>("Number", UintegerValue(number));
  node->AggregateObject(router);
  return m_routers[number] = router;
}

Ptr<Node> ImpHelper::GetNode(std::uint16_t number) {
  if (!m_routers.contains(number)) Install(CreateObject<Node>(), number);
  return m_routers[number]->GetObject<Node>();
}

NetDeviceContainer ImpHelper::Connect(std::uint16_t one, std::uint16_t other, DataRate rate,
                                      const Time& delay) {
  const Ptr<Node> first = GetNode(one);
  const Ptr<Node> second = GetNode(other);
  // Only ns-3's point-to-point channels lead from one rank to another.
  const auto make = AreOnTwoRanks(*first, *second) ? MakePppLine : MakeSimpleLine;
  NetDeviceContainer devices = make(first, second, rate, delay);
  AddLine(devices);
  return devices;
}

void ImpHelper::Connect(const std::vector<imp::link::Line>& lines) {
  for (const auto& [from, to, rate, delay] : lines) {
    Connect(from, to, DataRate(rate), NanoSeconds(delay.count()));
  }
}

void ImpHelper::AddLine(const NetDeviceContainer& devices) {
  NS_ABORT_MSG_UNLESS(devices.GetN() == 2, "A line has two ends");
  NS_ABORT_MSG_IF(m_hasScenario, "A scenario has all its lines");
  std::array<std::uint16_t, 2> numbers{};
  for (const std::uint32_t end : {0U, 1U}) {
    const auto router = devices.Get(end)->GetNode()->GetObject<ImpRouter>();
    NS_ABORT_MSG_UNLESS(router, "A line joins two IMPs");
    router->AddLine(devices.Get(end));
    m_devices.push_back(devices.Get(end));
    numbers[end] = router->GetNumber();
  }
  m_lines.push_back({numbers[0], numbers[1]});
}

void ImpHelper::SetHostAttribute(const std::string& name, const AttributeValue& value) {
  m_hostFactory.Set(name, value);
}

Ptr<ImpHost> ImpHelper::AddHost(imp::HostAddress address, std::uint32_t wordBits) {
  const auto host = m_hostFactory.Create<ImpHost>();
  host->SetAttribute("HostNumber", UintegerValue(address.host));
  host->SetAttribute("WordBits", UintegerValue(wordBits));
  GetNode(address.imp)->AddApplication(host);
  return m_hosts[address] = host;
}

std::shared_ptr<const imp::link::Playback> ImpHelper::AddRecording(imp::link::Recording recording) {
  const auto shared = std::make_shared<const imp::link::Recording>(std::move(recording));
  const auto playback = std::make_shared<imp::link::Playback>(shared);
  for (const imp::link::HostSpec& spec : shared->hosts) {
    if (!m_hosts.contains(spec.address)) {
      const auto host = AddHost(spec.address, spec.word_size.bits());
      host->SetAttribute("LongLeader",
                         BooleanValue(spec.leader_format == imp::LeaderFormat::long_form));
      host->SetAttribute("LeaderPadding", UintegerValue(spec.leader_padding));
    }
    const auto replay = CreateObject<ImpReplay>();
    GetNode(spec.address.imp)->AddApplication(replay);
    replay->Setup(playback, m_hosts[spec.address]);
  }
  return playback;
}

Ptr<ImpNcp> ImpHelper::AddNcp(Ptr<ImpHost> host) {
  Ptr<ImpNcp>& ncp = m_ncps[host->GetAddress()];
  if (ncp) return ncp;
  imp::host::Options options = imp::link::ncp_options(host->GetSpec());
  options.resends_lost = false;
  ncp = CreateObject<ImpNcp>();
  host->GetNode()->AddApplication(ncp);
  ncp->Setup(host, options);
  return ncp;
}

std::shared_ptr<const imp::link::Transfer> ImpHelper::AddStream(Ptr<ImpHost> from, Ptr<ImpHost> to,
                                                                unsigned byteSize,
                                                                std::uint64_t bytes) {
  const auto transfer =
      std::make_shared<imp::link::Transfer>(m_streamCount++, to->GetAddress(), byteSize, bytes, 1);
  StreamEnds& receiver = GetStreamEnds(to);
  receiver.transfers.push_back(transfer);
  receiver.streams.add_receiving(*transfer, from->GetAddress());
  StreamEnds& sender = GetStreamEnds(from);
  sender.transfers.push_back(transfer);
  sender.streams.add_sending(*transfer, to->GetAddress());
  return transfer;
}

/// The host's ends of the streams, which are made at the first call. It also wakes the host's NCP,
/// for the stream that is about to be added.
ImpHelper::StreamEnds& ImpHelper::GetStreamEnds(Ptr<ImpHost> host) {
  std::shared_ptr<StreamEnds>& ends = m_streamEnds[host->GetAddress()];
  if (!ends) {
    ends = std::make_shared<StreamEnds>();
    AddNcp(host)->AddProgram(
        [ends](imp::Time now, imp::host::Host& ncp) { ends->streams.work(now, ncp); });
  }
  AddNcp(host)->Wake();
  return *ends;
}

std::shared_ptr<ImpScenario> ImpHelper::AddScenario(imp::link::Scenario scenario,
                                                    imp::link::Observer observer) {
  NS_ABORT_MSG_UNLESS(m_lines.empty(), "A scenario brings all its lines");
  NS_ABORT_MSG_UNLESS(Simulator::Now().IsZero(), "A scenario starts at time 0");
  RequireOneRank("a scenario");
  const imp::link::NetworkOptions& network = scenario.network;
  if (network.lines.empty()) {
    throw imp::Error(imp::Errc::invalid_argument, "in ns-3 a network needs lines");
  }
  for (std::size_t i = 0; i < network.outages.size(); ++i) check_outage(scenario, i);
  Connect(network.lines);
  m_hasScenario = true;
  for (const imp::link::HostSpec& host : scenario.hosts) GetNode(host.address.imp);
  for (const std::uint16_t number : scenario.imps) GetNode(number);
  for (const auto& [number, router] : m_routers) router->GetImp(network.imp);

  const auto subnet = ShareSubnet(network.lines, network.outages);
  auto running = std::make_shared<ImpScenario>(std::move(scenario), std::move(observer), subnet);
  // This keeps the scenario alive, since the IMPs call its hosts even if the caller drops it.
  Simulator::ScheduleDestroy([running] {});
  for (const Ptr<NetDevice>& device : m_devices) {
    device->TraceConnectWithoutContext(
        "PhyRxDrop",
        MakeCallback(&ImpRouter::Drop, PeekPointer(device->GetNode()->GetObject<ImpRouter>())));
  }
  for (const auto& [time, number, isUp] : subnet->topology.imp_changes()) {
    Simulator::Schedule(ImpRouter::GetDelayUntil(time), &ImpRouter::SetRunning,
                        m_routers.at(number), isUp);
  }
  return running;
}

std::shared_ptr<ImpSubnet> ImpHelper::ShareSubnet(
    std::vector<imp::link::Line> lines, const std::vector<imp::link::Outage>& outages) const {
  auto subnet = std::make_shared<ImpSubnet>(std::move(lines), outages);
  subnet->devices = m_devices;
  subnet->routers = m_routers;
  for (const auto& [number, router] : m_routers) router->SetSubnet(subnet);
  return subnet;
}

void ImpHelper::PopulateRoutes() const {
  if (!m_hasScenario) std::ignore = ShareSubnet(m_lines, {});
}

}  // namespace ns3
