// IMPs and NCP hosts, driven from an event queue of your own, over a subnet of your own.
// Five hosts run ten transfers, whose times are then compared with those of the library's own loop.
// docs/embedding.md explains the objects.
#include <deque>
#include <imp/link/ncp_host.hpp>
#include <imp/link/simulation.hpp>
#include <iostream>
#include <map>

using namespace imp::link;
using namespace std::chrono_literals;
using imp::Time;

// Stands for your simulator: it runs actions in the order of their times.
struct EventQueue {
  void at(Time time, std::function<void()> action) { events.emplace(time, std::move(action)); }
  void run() {
    while (!events.empty()) {
      const auto event = events.extract(events.begin());
      now = event.key();
      event.mapped()();
    }
  }

  Time now{};
  std::multimap<Time, std::function<void()>> events;
};

// What lies between the IMPs. Here everything takes 20 ms; a real study would route in `send`.
struct MySubnet : Subnet {
  explicit MySubnet(EventQueue& own) : queue(own) {}

  [[nodiscard]] bool reaches(std::uint16_t imp) const override { return imps.contains(imp); }
  void send(Time now, Transit transit) override {
    Imp& far = imps.at(transit.destination.imp);
    queue.at(now + 20ms, [this, &far, transit] { far.from_subnet(queue.now, transit); });
  }

  EventQueue& queue;
  std::map<std::uint16_t, Imp> imps;
};

// One IMP with one host. The interface's wake function must not call either of them, so it only
// schedules a step for the same instant.
struct Site {
  Site(MySubnet& subnet, const HostSpec& spec)
      : queue(subnet.queue),
        imp(subnet.imps.try_emplace(spec.address.imp, spec.address.imp, subnet).first->second),
        interface(imp, spec.address.host, interface_options(spec), [this] { step_at(queue.now); }),
        host(interface, ncp_options(spec)) {
    host.set_program([this](Time now, imp::host::Host& ncp) { return streams.work(now, ncp); });
    host.set_ready(queue.now, true);
    step_at(queue.now);
  }

  // Schedules the IMP and the host to run at `time`, unless they will run by then anyway.
  void step_at(Time time) {
    if (time >= due) return;
    due = time;
    queue.at(time, [this, time] {
      if (time != due) return;  // An earlier step has replaced this one.
      imp.advance(time);
      const auto next = earliest(host.step(time), imp.next_deadline());
      due = Time::max();
      if (next) step_at(*next);
    });
  }

  EventQueue& queue;
  Time due = Time::max();
  Imp& imp;
  HostInterface interface;
  NcpHost host;
  Streams streams;
};

int main() {
  // Each stream is {sender, receiver, byte size, bytes}.
  Scenario scenario{.network = {.delay = 20ms}};
  for (const unsigned bits : {16U, 18U, 32U, 36U, 48U}) {
    const auto number = static_cast<std::uint16_t>(scenario.hosts.size() + 1);
    scenario.hosts.push_back({.address = {0, number}, .word_size = imp::WordSize(bits)});
  }
  for (std::size_t i = 0; i < 10; ++i) {
    scenario.streams.push_back({i % 5, (i + 1 + i / 5) % 5, 36, 2000});
  }

  EventQueue queue;
  MySubnet subnet(queue);
  std::deque<Site> sites;
  for (const HostSpec& spec : scenario.hosts) sites.emplace_back(subnet, spec);
  std::deque<Transfer> transfers;
  for (const Stream& stream : scenario.streams) {
    const imp::HostAddress from = scenario.hosts[stream.from].address;
    const imp::HostAddress to = scenario.hosts[stream.to].address;
    const auto number = static_cast<std::uint32_t>(transfers.size());
    Transfer& transfer = transfers.emplace_back(number, to, stream.byte_size, stream.bytes, 1);
    sites[stream.from].streams.add_sending(transfer, to);
    sites[stream.to].streams.add_receiving(transfer, from);
  }
  queue.run();

  // Run the same scenario in the library's own loop, and compare.
  std::size_t index = 0;
  std::size_t equal = 0;
  simulate(scenario, {.on_stream = [&](const Stream& /*stream*/, const StreamOutcome& theirs) {
             const StreamOutcome& ours = transfers[index++].outcome();
             const bool is_right = ours.is_whole && !ours.wrong_bit;
             equal +=
                 is_right && ours.opened == theirs.opened && ours.ended == theirs.ended ? 1 : 0;
           }});
  std::cout << equal << " streams arrived bit for bit, at the times of simulate()\n";
  return equal == transfers.size() ? 0 : 1;
}
