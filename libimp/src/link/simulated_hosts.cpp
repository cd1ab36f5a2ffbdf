// Steps each of a scenario's hosts: it moves messages between the host's interface and its
// programs, which are the workload and, for a host with streams, an NCP.
#include "imp/link/simulated_hosts.hpp"

#include <deque>
#include <utility>

#include "host_schedule.hpp"
#include "imp/link/ncp_host.hpp"
#include "imp/message/names.hpp"

namespace imp::link {
namespace {

constexpr unsigned greeting_nops = 3;

}  // namespace

/// The implementation of `SimulatedHosts`.
class SimulatedHosts::Hosts {
 public:
  Hosts(const Scenario& scenario, const Observer& observer, World& world)
      : scenario_(scenario),
        observer_(observer),
        world_(world),
        workload_(
            scenario, observer,
            [&world](std::uint16_t from, std::uint16_t to) { return world.hops(from, to); },
            [this](std::size_t index) { wake(index); }) {
    for (std::size_t i = 0; i < scenario.streams.size(); ++i) check_stream(scenario, i);
    for (const HostSpec& spec : scenario.hosts) {
      const std::size_t index = hosts_.size();
      hosts_.emplace_back(spec, world.imp(spec.address.imp), [this, index] { wake(index); });
      hosts_.back().interface.set_tap(observer.on_record);
    }
    for (std::size_t i = 0; i < scenario.streams.size(); ++i) add_stream(i);
    for (std::size_t index = 0; index < hosts_.size(); ++index) {
      toggle_ready_line(hosts_[index]);
      wake(index);
    }
  }

  Time next_event() {
    return std::min(workload_.next_event().value_or(Time::max()), schedule_.next());
  }

  void advance(Time now) {
    now_ = now;
    if (workload_.next_event().value_or(Time::max()) <= now) workload_.advance(now);
    schedule_.run_due(now, [this](std::size_t index) { return step(index); });
  }

  [[nodiscard]] bool awaits_replies() const noexcept { return workload_.awaits_replies(); }

  bool loses(const Transit& transit) {
    return transit.type == MessageType::regular &&
           workload_.happens(scenario_.faults.lost_in_subnet);
  }

  Outcome finish(Workload::Ending ending, Time now) {
    for (std::size_t i = 0; i < transfers_.size() && observer_.on_stream; ++i) {
      observer_.on_stream(scenario_.streams[i], transfers_[i].outcome());
    }
    return workload_.finish(ending,
                            ending == Workload::Ending::complete ? last_stream_message_ : now,
                            [this](Time until) { return world_.line_results(until); });
  }

 private:
  /// One host, with its interface and its programs.
  struct Host {
    Host(const HostSpec& own_spec, Imp& imp, std::function<void()> wake)
        : spec(own_spec),
          interface(imp, spec.address.host, interface_options(spec), std::move(wake)) {}

    const HostSpec& spec;
    HostInterface interface;
    /// Only a host with streams has an NCP. That sends the host's NOPs too.
    std::optional<NcpHost> ncp;
    Streams streams;
    unsigned nops_left = 0;
    bool is_up = false;
    bool was_reset = false;
    /// When its pause after a regular message ends.
    Time reads_from{};
  };

  void add_stream(std::size_t index) {
    const Stream& stream = scenario_.streams[index];
    Host& sender = hosts_[stream.from];
    Host& receiver = hosts_[stream.to];
    Transfer& transfer =
        transfers_.emplace_back(static_cast<std::uint32_t>(index), receiver.spec.address,
                                stream.byte_size, stream.bytes, scenario_.seed);
    for (Host* host : {&sender, &receiver}) {
      if (host->ncp) continue;
      host->ncp.emplace(host->interface, ncp_options(host->spec, scenario_.network))
          .set_program([host](Time now, host::Host& ncp) { return host->streams.work(now, ncp); });
    }
    sender.streams.add_sending(transfer, receiver.spec.address, stream.start);
    receiver.streams.add_receiving(transfer, sender.spec.address);
  }

  void wake(std::size_t index) { schedule_.wake_at(index, world_.wake()); }

  std::optional<Time> step(std::size_t index) {
    Host& host = hosts_[index];
    if (host.is_up != workload_.is_host_up(index)) toggle_ready_line(host);
    std::optional<Time> next;
    do {
      host.interface.set_host_reading(now_ >= host.reads_from);
      host.interface.pump(now_);
      if (host.ncp) next = host.ncp->work(now_);
    } while (receive(index) || send(index));

    if (host.reads_from > now_) next = earliest(next, host.reads_from);
    return earliest(next,
                    earliest(host.interface.next_event(now_), workload_.next_start(now_, index)));
  }

  void toggle_ready_line(Host& host) const {
    host.is_up = !host.is_up;
    if (host.ncp) return host.ncp->set_ready(now_, host.is_up);
    host.interface.set_host_ready(now_, host.is_up);
    host.nops_left = greeting_nops;
  }

  bool send(std::size_t index) {
    Host& host = hosts_[index];
    Lane& lane = host.interface.to_imp();
    if (!lane.can_put(now_)) return false;
    std::optional<MessageType> sent = host.ncp ? host.ncp->send(now_) : std::nullopt;
    if (!sent) sent = send_other(index);
    if (sent == MessageType::regular && workload_.happens(scenario_.faults.ready_drop)) {
      lane.set_receiver_ready(now_, false);
      lane.set_receiver_ready(now_, true);
    }
    return sent.has_value();
  }

  /// Sends a message that is not the NCP's: a NOP, or the workload's next.
  std::optional<MessageType> send_other(std::size_t index) {
    Host& host = hosts_[index];
    const auto put = [&](BitView message, MessageType type) {
      if (const auto error = host.interface.to_imp().send(now_, message)) {
        throw Error(error, "a host cannot send a message: " + error.message());
      }
      return type;
    };
    if (host.nops_left == 0) {
      const auto message = workload_.next_message(now_, index);
      return message ? std::optional(put(*message, MessageType::regular)) : std::nullopt;
    }
    --host.nops_left;
    return put(build_message({.format = host.spec.leader_format,
                              .type = MessageType::nop,
                              .subtype = static_cast<std::uint8_t>(host.spec.leader_padding)}),
               MessageType::nop);
  }

  bool receive(std::size_t index) {
    Host& host = hosts_[index];
    if (now_ < host.reads_from) return false;
    const auto taken = host.interface.to_host().receive(now_);
    if (!taken) return false;
    if (taken->error) return true;
    const Leader leader = parse_leader(taken->bits).value();
    if (leader.type == MessageType::regular) host.reads_from = now_ + host.spec.read_pause;
    if (!names_a_host(leader)) {
      take_control(host, leader, taken->bits);
    } else if (leader.link <= host::last_link && host.streams.has_peer(leader.address)) {
      host.ncp->take(now_, taken->bits);
      last_stream_message_ = now_;
    } else {
      workload_.take(now_, index, taken->bits);
    }
    return true;
  }

  void take_control(Host& host, const Leader& leader, BitView message) const {
    if (host.ncp) return host.ncp->take(now_, message);
    // The first reset is only the IMP's greeting. After a later one the host may count as dead
    // until it sends something, as when it was tardy, so it sends its NOPs again.
    if (leader.type == MessageType::interface_reset && std::exchange(host.was_reset, true)) {
      host.nops_left = greeting_nops;
    }
  }

  const Scenario& scenario_;
  const Observer& observer_;
  World& world_;
  HostSchedule schedule_;
  Workload workload_;
  std::deque<Host> hosts_;
  std::deque<Transfer> transfers_;
  Time now_{};
  Time last_stream_message_{};
};

SimulatedHosts::SimulatedHosts(const Scenario& scenario, const Observer& observer, World& world)
    : hosts_(std::make_unique<Hosts>(scenario, observer, world)) {}

SimulatedHosts::~SimulatedHosts() = default;

Time SimulatedHosts::next_event() { return hosts_->next_event(); }

void SimulatedHosts::advance(Time now) { hosts_->advance(now); }

bool SimulatedHosts::awaits_replies() const noexcept { return hosts_->awaits_replies(); }

bool SimulatedHosts::loses(const Transit& transit) { return hosts_->loses(transit); }

Outcome SimulatedHosts::finish(Workload::Ending ending, Time now) {
  return hosts_->finish(ending, now);
}

}  // namespace imp::link
