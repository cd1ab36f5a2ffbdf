// Plays a capture over the ARPANET of May 1973, in ns-3: ns3_replay trace.pcap
#include <ns3/simulator.h>

#include <imp/link/arpanet.hpp>
#include <imp/ns3/imp_helper.hpp>
#include <imp/replay/recording.hpp>
#include <iostream>

int main(int argc, char** argv) {
  imp::capture::Reader reader(argc > 1 ? argv[1] : "trace.pcap");
  ns3::ImpHelper arpanet;
  arpanet.Connect(imp::link::arpanet_lines("may-1973"));
  arpanet.AddHost({.host = 0, .imp = 3}, 48);  // In place of the recorded host 3.
  const auto playback = arpanet.AddRecording(imp::replay::read_recording(reader));
  arpanet.PopulateRoutes();
  ns3::Simulator::Run();
  ns3::Simulator::Destroy();

  const auto& counts = playback->counts();
  std::cout << counts.sent << " sent, " << counts.delivered - counts.wrong
            << " arrived bit for bit\n";
  return playback->is_over() && counts.wrong == 0 ? 0 : 1;
}
