#include <ns3/simulator.h>

#include <imp/codec/message_file.hpp>
#include <imp/ns3/imp_helper.hpp>
#include <iostream>

void print(const ns3::ImpMessage& message) {
  std::cout << to_hex(message.text) << " in " << message.words.size() << " words after "
            << ns3::Simulator::Now().GetMicroSeconds() << " us\n";
}

int main() {
  ns3::ImpHelper arpanet;
  arpanet.Connect(1, 2);
  arpanet.Connect(2, 4);
  arpanet.PopulateRoutes();
  const auto sigma7 = arpanet.AddHost({.host = 0, .imp = 1}, 32);
  const auto pdp10 = arpanet.AddHost({.host = 0, .imp = 4}, 36);
  pdp10->TraceConnectWithoutContext("Rx", ns3::MakeCallback(print));
  sigma7->Send(pdp10->GetAddress(), 2, imp::parse_message("4c4f"));
  ns3::Simulator::Run();
  ns3::Simulator::Destroy();
}
