// Asks MPI which process this is, and checks that a network can be split as its nodes say.
#include "ranks.hpp"

#include <ns3/channel.h>
#include <ns3/data-rate.h>
#include <ns3/simulator-impl.h>
#include <ns3/simulator.h>

#include <optional>

#include "refuse.hpp"

#ifdef NS3_MPI
#include <ns3/mpi-interface.h>
#endif

namespace ns3 {
namespace {

struct Ranks {
  std::uint32_t own;
  std::uint32_t count;
};

std::optional<Ranks> FindRanks() {
#ifdef NS3_MPI
  if (MpiInterface::IsEnabled()) return Ranks{MpiInterface::GetSystemId(), MpiInterface::GetSize()};
#endif
  return std::nullopt;
}

void CheckLineBetweenRanks(const NetDevice& device, const std::string& line) {
  const Ptr<Channel> channel = device.GetChannel();
  if (channel->GetInstanceTypeId().GetName() != "ns3::PointToPointRemoteChannel") {
    imp::refuse(line + " must be point-to-point, and made after MpiInterface::Enable");
  }
  DataRateValue rate;
  device.GetAttribute("DataRate", rate);
  if (rate.Get().GetBitRate() == 0) imp::refuse(line + " needs a rate");
  TimeValue delay;
  channel->GetAttribute("Delay", delay);
  const std::string scheduler = Simulator::GetImplementation()->GetInstanceTypeId().GetName();
  if (delay.Get().IsZero() && scheduler == "ns3::NullMessageSimulatorImpl") {
    imp::refuse(line + " has no delay, so the null-message scheduler would never advance");
  }
}

}  // namespace

bool IsOnThisRank(const Node& node) {
  const auto ranks = FindRanks();
  return !ranks || node.GetSystemId() == ranks->own;
}

bool AreOnTwoRanks(const Node& one, const Node& other) {
  return FindRanks() && one.GetSystemId() != other.GetSystemId();
}

void RequireOneRank(const std::string& what) {
  if (const auto ranks = FindRanks(); ranks && ranks->count > 1) {
    imp::refuse(what + " cannot run on several ranks, since its hosts share their checks");
  }
}

void CheckRanks(const Node& node, std::uint16_t imp, const std::vector<Ptr<NetDevice>>& lines) {
  const std::string name = "IMP " + std::to_string(imp);
  if (const auto ranks = FindRanks(); ranks && node.GetSystemId() >= ranks->count) {
    imp::refuse(name + " is on rank " + std::to_string(node.GetSystemId()) + ", but the last is " +
                std::to_string(ranks->count - 1));
  }
  for (const Ptr<NetDevice>& device : lines) {
    const Ptr<Channel> channel = device->GetChannel();
    for (std::size_t end = 0; channel && end < channel->GetNDevices(); ++end) {
      const Ptr<Node> other = channel->GetDevice(end)->GetNode();
      if (!AreOnTwoRanks(node, *other)) continue;
      CheckLineBetweenRanks(
          *device, "the line from " + name + " to rank " + std::to_string(other->GetSystemId()));
    }
  }
}

}  // namespace ns3
