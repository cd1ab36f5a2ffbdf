// The event loop: it joins each host's programs to its interface, and those to the network.
#include "imp/link/simulation.hpp"

#include <deque>
#include <queue>
#include <utility>

#include "imp/link/host_interface.hpp"
#include "imp/link/workload.hpp"
#include "simulated_ncp.hpp"

namespace imp::link {
namespace {

constexpr unsigned greeting_nops = 3;

struct Host {
  Host(const HostSpec& own_spec, Imp& imp, std::function<void()> wake)
      : spec(own_spec),
        interface(imp, spec.address.host,
                  {spec.word_size,
                   Intake::message,
                   spec.bits_per_second,
                   {spec.leader_format, spec.leader_padding}},
                  std::move(wake)) {}

  const HostSpec& spec;
  HostInterface interface;
  std::unique_ptr<Ncp> ncp;
  unsigned nops_left = greeting_nops;
  bool is_up = true;
  bool was_reset = false;
  Time reads_from{};
  Time scheduled = Time::max();
};

class Simulation {
 public:
  Simulation(const Scenario& scenario, const Observer& observer)
      : scenario_(scenario),
        observer_(observer),
        network_(scenario.network),
        workload_(
            scenario, observer,
            [this](std::uint16_t from, std::uint16_t to) { return network_.hops(from, to); },
            [this](std::size_t index) { wake(index); }) {
    network_.limit_end_to_end();
    for (const HostSpec& spec : scenario.hosts) {
      const std::size_t index = hosts_.size();
      hosts_.emplace_back(spec, network_.imp(spec.address.imp), [this, index] { wake(index); });
      hosts_.back().interface.set_tap(observer.on_record);
    }
    for (const std::uint16_t number : scenario.imps) network_.imp(number);
    for (const Line& line : scenario.network.lines) {
      network_.imp(line.from);
      network_.imp(line.to);
    }
    for (std::size_t i = 0; i < scenario.streams.size(); ++i) add_stream(i);
    if (scenario.faults.lost_in_subnet > 0) {
      network_.set_loss([this](const Transit& transit) {
        return transit.type == MessageType::regular &&
               workload_.happens(scenario_.faults.lost_in_subnet);
      });
    }
  }

  Outcome run() {
    for (std::size_t index = 0; index < hosts_.size(); ++index) {
      hosts_[index].interface.set_host_ready(now_, true);
      wake(index);
    }
    const Workload::Ending ending = run_events();
    for (std::size_t i = 0; i < transfers_.size() && observer_.on_stream; ++i) {
      observer_.on_stream(scenario_.streams[i], transfers_[i].outcome());
    }
    return workload_.finish(ending, ending == Workload::Ending::complete ? last_of_streams_ : now_,
                            [this](Time until) { return network_.line_results(until); });
  }

 private:
  Workload::Ending run_events() {
    for (;;) {
      const Time for_workload = workload_.next_event().value_or(Time::max());
      const Time for_hosts = std::min(for_workload, next_appointment());
      // With no host due and no reply owed, only stale deadlines are left. But a message whose
      // sender has gone down is owed no reply, and may still be on its way.
      if (for_hosts == Time::max() && !workload_.awaits_replies() &&
          scenario_.network.outages.empty()) {
        return Workload::Ending::complete;
      }
      const Time for_network = network_.next_event().value_or(Time::max());
      const Time next = std::min(for_network, for_hosts);
      if (next == Time::max()) return Workload::Ending::complete;
      if (next > now_ && observer_.before && !observer_.before(next)) {
        return Workload::Ending::interrupted;
      }
      now_ = std::max(now_, next);
      if (for_network <= now_) network_.advance(now_);
      if (for_workload <= now_) workload_.advance(now_);
      while (next_appointment() <= now_) {
        const std::size_t index = agenda_.top().second;
        agenda_.pop();
        step(index);
      }
    }
  }

  void add_stream(std::size_t index) {
    check_stream(scenario_, index);
    const Stream& stream = scenario_.streams[index];
    Host& sender = hosts_[stream.from];
    Host& receiver = hosts_[stream.to];
    Transfer& transfer =
        transfers_.emplace_back(static_cast<std::uint32_t>(index), receiver.spec.address,
                                stream.byte_size, stream.bytes, scenario_.seed);
    for (Host* host : {&sender, &receiver}) {
      if (!host->ncp) host->ncp = std::make_unique<Ncp>(ncp_options(host->spec, scenario_.network));
      host->nops_left = 0;
    }
    sender.ncp->streams.add_sending(transfer, receiver.spec.address, stream.start);
    receiver.ncp->streams.add_receiving(transfer, sender.spec.address);
  }

  Time next_appointment() {
    while (!agenda_.empty() && agenda_.top().first != hosts_[agenda_.top().second].scheduled) {
      agenda_.pop();
    }
    return agenda_.empty() ? Time::max() : agenda_.top().first;
  }

  void wake(std::size_t index) { schedule(index, now_); }

  void schedule(std::size_t index, Time time) {
    if (time >= hosts_[index].scheduled) return;
    hosts_[index].scheduled = time;
    agenda_.emplace(time, index);
  }

  void step(std::size_t index) {
    Host& host = hosts_[index];
    if (host.is_up != workload_.is_host_up(index)) switch_host(host);
    std::optional<Time> next;
    do {
      host.interface.set_host_reading(now_ >= host.reads_from);
      host.interface.pump(now_);
      if (host.ncp) next = host.ncp->work(now_);
    } while (receive(index) || send(index));

    host.scheduled = Time::max();
    next = earliest(next,
                    earliest(host.interface.next_event(now_), workload_.next_start(now_, index)));
    if (host.reads_from > now_) next = earliest(next, host.reads_from);
    schedule(index, next.value_or(Time::max()));
  }

  void switch_host(Host& host) const {
    host.is_up = !host.is_up;
    host.interface.set_host_ready(now_, host.is_up);
    host.nops_left = host.ncp ? 0 : greeting_nops;
    if (host.ncp) host.ncp->host.take(now_, {.ready = host.is_up});
  }

  bool send(std::size_t index) {
    Host& host = hosts_[index];
    Lane& lane = host.interface.to_imp();
    if (!lane.can_put(now_)) return false;
    std::optional<BitString> own;
    if (host.nops_left != 0) {
      --host.nops_left;
      own = build_message({.format = host.spec.leader_format,
                           .type = MessageType::nop,
                           .subtype = static_cast<std::uint8_t>(host.spec.leader_padding)});
    } else if (host.ncp) {
      own = host.ncp->host.next_message(now_);
    }
    const auto message = own ? own->view() : workload_.next_message(now_, index);
    if (!message) return false;
    if (const auto error = lane.send(now_, *message)) {
      throw Error(Errc::too_long, "a host cannot send a message: " + error.message());
    }
    const bool is_nop = own && parse_leader(*own)->type == MessageType::nop;
    if (!is_nop && workload_.happens(scenario_.faults.ready_drop)) {
      lane.set_receiver_ready(now_, false);
      lane.set_receiver_ready(now_, true);
    }
    return true;
  }

  bool receive(std::size_t index) {
    Host& host = hosts_[index];
    if (now_ < host.reads_from) return false;
    const auto taken = host.interface.to_host().receive(now_);
    if (!taken) return false;
    if (taken->error) return true;
    const Leader leader = parse_leader(taken->bits).value();
    if (leader.type == MessageType::regular) host.reads_from = now_ + host.spec.read_pause;
    const bool is_reset = leader.type == MessageType::interface_reset;
    if (is_reset && !std::exchange(host.was_reset, true)) return true;
    if (host.ncp && host.ncp->take(now_, host.spec.word_size, leader, taken->bits)) {
      if (names_a_host(leader)) last_of_streams_ = now_;
    } else if (is_reset) {
      host.nops_left = greeting_nops;  // After being tardy, it is dead until it sends.
    } else {
      workload_.take(now_, index, taken->bits);
    }
    return true;
  }

  using Appointment = std::pair<Time, std::size_t>;

  const Scenario& scenario_;
  const Observer& observer_;
  Network network_;
  Workload workload_;
  std::deque<Host> hosts_;
  std::deque<Transfer> transfers_;
  std::priority_queue<Appointment, std::vector<Appointment>, std::greater<>> agenda_;
  Time now_{};
  Time last_of_streams_{};
};

}  // namespace

Outcome simulate(const Scenario& scenario, const Observer& observer) {
  return Simulation(scenario, observer).run();
}

}  // namespace imp::link
