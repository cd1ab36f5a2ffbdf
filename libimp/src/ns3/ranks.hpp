// A simulation that MPI splits among processes, its ranks. Each builds the whole network, and runs
// the nodes that have its number as their system id. Without MPI, one process runs them all.
#pragma once

#include <ns3/node.h>

#include <cstdint>
#include <string>
#include <vector>

namespace ns3 {

bool IsOnThisRank(const Node& node);
bool AreOnTwoRanks(const Node& one, const Node& other);

/// Throws `imp::Error` if there are several ranks. `what` has state that all its hosts share.
void RequireOneRank(const std::string& what);
/// Throws `imp::Error` if no rank runs this IMP's node, or one of its lines cannot join two ranks.
void CheckRanks(const Node& node, std::uint16_t imp, const std::vector<Ptr<NetDevice>>& lines);

}  // namespace ns3
