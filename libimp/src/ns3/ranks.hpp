// A simulation that MPI splits among processes, its ranks. Each builds the whole network, and runs
// the nodes that have its number as their system id. Without MPI, one process runs them all.
#pragma once

#include <ns3/node.h>

#include <cstdint>
#include <string>
#include <vector>

namespace ns3 {

/// Whether this process runs the node.
bool IsOnThisRank(const Node& node);
/// Whether two different processes run the nodes.
bool AreOnTwoRanks(const Node& one, const Node& other);

/// Throws `imp::Error` if there are several ranks. `what` names the thing that needs one, because
/// all its hosts share its state.
void RequireOneRank(const std::string& what);
/// Throws `imp::Error` if no rank runs this IMP's node, or one of its lines cannot join two ranks.
void CheckRanks(const Node& node, std::uint16_t imp, const std::vector<Ptr<NetDevice>>& lines);

}  // namespace ns3
