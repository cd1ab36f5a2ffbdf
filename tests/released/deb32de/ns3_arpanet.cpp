// The ARPANET of December 1969 or May 1973 in ns-3. Every host sends to every other.
//   ns3_arpanet --year=1973 --capture=run.impcap
#include <ns3/command-line.h>
#include <ns3/simulator.h>

#include <fstream>
#include <imp/capture/writer.hpp>
#include <imp/codec/message_file.hpp>
#include <imp/link/simulation.hpp>
#include <imp/ns3/imp_helper.hpp>
#include <iostream>

namespace {

imp::BitString greeting(imp::HostAddress from, imp::HostAddress to) {
  return imp::parse_message("HELLO " + to_string(to) + " FROM " + to_string(from),
                            imp::MessageFormat::raw);
}

std::size_t exact_arrivals = 0;

void check(imp::HostAddress receiver, const ns3::ImpMessage& message) {
  if (message.text == greeting(message.leader.address, receiver)) ++exact_arrivals;
}

std::vector<ns3::Ptr<ns3::ImpHost>> build(const imp::link::Scenario& network) {
  ns3::ImpHelper arpanet;
  arpanet.Connect(network.network.lines);
  std::vector<ns3::Ptr<ns3::ImpHost>> hosts;
  hosts.reserve(network.hosts.size());
  for (const imp::link::HostSpec& host : network.hosts) {
    hosts.push_back(arpanet.AddHost(host.address, host.word_size.bits()));
  }
  arpanet.PopulateRoutes();
  return hosts;
}

}  // namespace

int main(int argc, char** argv) {
  unsigned year = 1969;
  std::string path = "arpanet.impcap";
  ns3::CommandLine options;
  options.AddValue("year", "1969 or 1973", year);
  options.AddValue("capture", "The .impcap file to write", path);
  options.Parse(argc, argv);
  NS_ABORT_MSG_UNLESS(year == 1969 || year == 1973, "--year is 1969 or 1973");

  std::ofstream file(path, std::ios::binary);
  const auto capture = imp::capture::write_impcap([&](std::string_view bytes) { file << bytes; });
  const auto hosts = build(imp::link::named_scenario(std::to_string(year)).value());
  for (const auto& host : hosts) {
    host->TraceConnectWithoutContext("Rx", ns3::MakeBoundCallback(check, host->GetAddress()));
    host->TraceConnectWithoutContext(
        "Record", ns3::MakeCallback(&imp::capture::Writer::write, capture.get()));
    for (const auto& peer : hosts) {
      if (peer != host) {
        host->Send(peer->GetAddress(), 2, greeting(host->GetAddress(), peer->GetAddress()));
      }
    }
  }
  ns3::Simulator::Run();
  ns3::Simulator::Destroy();

  const std::size_t sent = hosts.size() * (hosts.size() - 1);
  std::cout << hosts.size() << " hosts: " << exact_arrivals << " of " << sent
            << " texts arrived bit for bit\n";
  if (!file.flush()) std::cerr << "cannot write " << path << '\n';
  return exact_arrivals == sent && file ? 0 : 1;
}
