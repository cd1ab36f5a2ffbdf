// A square grid of IMPs, split among MPI's ranks by rows. Each host sends a checked stream to the
// host three rows further on.
//   mpiexec -n 2 ns3_ranks_example --side=32 --bytes=20000
// Where ns-3 has no MPI, it runs in one process.
#include <ns3/boolean.h>
#include <ns3/command-line.h>
#include <ns3/simulator.h>

#include <imp/ns3/imp_helper.hpp>
#include <iostream>

#ifdef NS3_MPI
#include <ns3/mpi-interface.h>
#endif

namespace {

/// Builds and runs the grid, and returns whether every stream to this rank's hosts arrived exactly.
/// Every rank makes the same calls, and runs only its own nodes.
bool run(std::uint16_t side, const ns3::Time& delay, std::uint64_t bytes, unsigned ranks) {
  const auto count = static_cast<std::uint16_t>(side * side);
  ns3::ImpHelper grid;
  grid.SetHostAttribute("LongLeader", ns3::BooleanValue(true));  // For IMPs above 63.
  std::vector<ns3::Ptr<ns3::ImpHost>> hosts;
  for (std::uint16_t imp = 1; imp <= count; ++imp) {
    const unsigned row = (imp - 1) / side;
    const unsigned rank = row * ranks / side;
    grid.Install(ns3::CreateObject<ns3::Node>(rank), imp);
    hosts.push_back(grid.AddHost({.host = 0, .imp = imp}, imp % 2 == 0 ? 36 : 32));
    if ((imp - 1) % side != 0) grid.Connect(imp - 1, imp, ns3::DataRate(50'000), delay);
    if (row != 0) grid.Connect(imp - side, imp, ns3::DataRate(50'000), delay);
  }
  grid.PopulateRoutes();

  std::vector<std::shared_ptr<const imp::link::Transfer>> arriving;
  for (std::size_t i = 0; i < count; ++i) {
    const auto receiver = hosts[(i + std::size_t{3} * side) % count];
    const auto stream = grid.AddStream(hosts[i], receiver, 8, bytes);
    if (receiver->IsLocal()) arriving.push_back(stream);
  }
  ns3::Simulator::Run();

  std::size_t exact = 0;
  imp::Time last{};
  for (const auto& stream : arriving) {
    if (stream->outcome().is_whole && !stream->outcome().wrong_bit) ++exact;
    last = std::max(last, stream->outcome().ended);
  }
  std::cout << "rank " << ns3::Simulator::GetSystemId() << ": " << exact << " of "
            << arriving.size() << " streams arrived bit for bit, the last at " << last.count()
            << " ns\n";
  ns3::Simulator::Destroy();
  return exact == arriving.size();
}

}  // namespace

int main(int argc, char** argv) {
  std::uint16_t side = 4;
  unsigned delay_us = 1000;
  std::uint64_t bytes = 2000;
  ns3::CommandLine options;
  options.AddValue("side", "IMPs in a row, from 4 to 255", side);
  options.AddValue("delay", "Of each line, in microseconds", delay_us);
  options.AddValue("bytes", "In each stream", bytes);
  options.Parse(argc, argv);
  NS_ABORT_MSG_IF(side < 4 || side > 255, "--side is from 4 to 255");

  unsigned ranks = 1;
#ifdef NS3_MPI
  ns3::MpiInterface::Enable(&argc, &argv);
  ranks = ns3::MpiInterface::GetSize();
#endif
  const bool is_exact = run(side, ns3::MicroSeconds(delay_us), bytes, ranks);
#ifdef NS3_MPI
  ns3::MpiInterface::Disable();
#endif
  return is_exact ? 0 : 1;
}
