// One simulation, and its cost as a line of JSON.
// Usage: sim_bench ring|outages|ns3 IMPS MESSAGES, or sim_bench streams COUNT BYTES
#include <sys/resource.h>

#include <cstdio>
#include <ctime>
#include <random>
#include <stdexcept>
#include <string>

#include "imp/link/simulation.hpp"

#ifdef IMP_HAS_NS3
#include <ns3/simulator.h>

#include "imp/ns3/imp_helper.hpp"
#endif

namespace {

using namespace imp::link;
using namespace std::chrono_literals;

/// A host on each IMP, and a chord for every two IMPs.
Scenario ring_with_chords(unsigned imps) {
  if (imps < 4) throw std::runtime_error("a ring with chords needs four IMPs");
  Scenario scenario;
  std::mt19937_64 random(imps);
  const auto add_line = [&](std::uint64_t one, std::uint64_t other) {
    scenario.network.lines.push_back({static_cast<std::uint16_t>(one % imps + 1),
                                      static_cast<std::uint16_t>(other % imps + 1),
                                      default_line_bits_per_second, 1ms});
  };
  for (unsigned i = 0; i < imps; ++i) {
    scenario.hosts.push_back({.name = std::to_string(i + 1),
                              .address = {0, static_cast<std::uint16_t>(i + 1)},
                              .word_size = imp::WordSize(i % 2 == 0 ? 36 : 32),
                              .leader_format = imp::LeaderFormat::long_form});
    add_line(i, i + 1);
  }
  for (unsigned i = 0; i < imps / 2; ++i) {
    const std::uint64_t one = random() % imps;
    add_line(one, one + 2 + random() % (imps - 3));
  }
  return scenario;
}

/// Each host sends a message a second, to any other.
Scenario random_traffic(unsigned imps, std::uint64_t messages) {
  Scenario scenario = ring_with_chords(imps);
  scenario.traffic.push_back({.from = any_host,
                              .to = any_host,
                              .count = messages,
                              .per_second = static_cast<double>(imps),
                              .lengths = rfc618_lengths()});
  return scenario;
}

/// Ten lines fail for good, at even intervals.
Scenario with_outages(Scenario scenario) {
  const auto seconds = scenario.traffic[0].count / scenario.hosts.size();
  for (std::size_t i = 0; i < 10; ++i) {
    const Line& line = scenario.network.lines[i * scenario.hosts.size() / 10];
    scenario.network.outages.push_back({.imp = line.from,
                                        .other_imp = line.to,
                                        .start = static_cast<std::int64_t>(seconds * i) * 100ms});
  }
  return scenario;
}

/// Each from a host of its own, one hop from the receiver.
Scenario streams_to_one_host(unsigned count, std::uint64_t bytes) {
  Scenario scenario = ring_with_chords(count + 1);
  scenario.network.lines.clear();
  scenario.hosts[0].bits_per_second = 10'000'000;  // So that no message waits until it is lost.
  for (std::size_t i = 1; i <= count; ++i) scenario.streams.push_back({.from = i, .bytes = bytes});
  return scenario;
}

Outcome run_in_ns3([[maybe_unused]] const Scenario& scenario,
                   [[maybe_unused]] const Observer& observer) {
#ifdef IMP_HAS_NS3
  const auto running = ns3::ImpHelper().AddScenario(scenario, observer);
  ns3::Simulator::Run();
  running->Finish();
  ns3::Simulator::Destroy();
  return running->GetOutcome();
#else
  throw std::runtime_error("built without ns-3");
#endif
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4) throw std::runtime_error("three arguments are needed");
  const std::string kind = argv[1];
  const auto size = static_cast<unsigned>(std::stoul(argv[2]));
  const std::uint64_t amount = std::stoull(argv[3]);
  Scenario scenario =
      kind == "streams" ? streams_to_one_host(size, amount) : random_traffic(size, amount);
  if (kind == "outages") scenario = with_outages(std::move(scenario));

  std::uint64_t hops = 0;
  bool is_whole = true;
  Observer observer;
  observer.on_stream = [&](const Stream&, const StreamOutcome& one) { is_whole &= one.is_whole; };
  observer.on_results = [&](const Results& results) {
    for (const LineResult& line : results.lines) hops += line.packets;
  };
  const std::clock_t start = std::clock();
  const Outcome outcome =
      kind == "ns3" ? run_in_ns3(scenario, observer) : simulate(scenario, observer);
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  if (!is_whole || outcome.wrong != 0 || (kind != "outages" && outcome.failures != 0)) {
    throw std::runtime_error("not everything arrived");
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("{\"seconds\": %f, \"hops\": %s, \"kilobytes\": %ld}\n", seconds,
              std::to_string(hops).c_str(), usage.ru_maxrss);
} catch (const std::exception& error) {
  std::fprintf(stderr, "sim_bench: %s\n", error.what());
  return 1;
}
