// Matches each delivery and each reply to the message that was sent, checks it, and counts it.
#include "imp/link/workload.hpp"

#include <map>

#include "host_outages.hpp"
#include "imp/link/statistics.hpp"
#include "refuse.hpp"
#include "traffic_sources.hpp"

namespace imp::link {
namespace {

using Reply = Outstanding::Message::Reply;

const Scenario& checked(const Scenario& scenario) {
  if (scenario.traffic.size() > UINT16_MAX) refuse("there are more than 65535 traffic entries");
  for (std::size_t i = 0; i < scenario.traffic.size(); ++i) check_traffic(scenario, i);
  for (std::size_t i = 0; i < scenario.network.outages.size(); ++i) check_outage(scenario, i);
  return scenario;
}

}  // namespace

/// The implementation of `Workload`.
class Workload::Hosts {
 public:
  Hosts(const Scenario& own_scenario, const Observer& observer, HopCount hops,
        std::function<void(std::size_t)> wake)
      : scenario(checked(own_scenario)),
        observer_(observer),
        hops_(std::move(hops)),
        wake_(std::move(wake)) {
    for (const HostSpec& host : scenario.hosts) by_address_[host.address] = &host;
    if (scenario.recording) recorded.emplace(scenario, outstanding_, wake_);
    if (observer.on_results) statistics_.emplace();
  }

  void advance(Time now) {
    using enum HostChange::Kind;
    for (; !changes.empty() && changes.back().time <= now; changes.pop_back()) {
      const auto [time, kind, host] = changes.back();
      if (kind == host_down || kind == imp_down) lose_replies(scenario.hosts[host].address);
      if (kind == host_down || kind == host_up) {
        outages[host] += kind == host_down ? 1 : -1;
        generated.set_host_up(now, host, outages[host] == 0);
      }
      wake_(host);
    }
    generated.arrivals().advance(now);
  }

  void take_delivery(Time now, const HostSpec& receiver, const Leader& leader, BitView wire) {
    const ReceivedMessage received = reader_.read(receiver, leader, wire);
    const HostSpec* known = find_host(leader.address);
    const HostSpec& sender = known != nullptr ? *known : default_host_;
    Outstanding::Queue* queue = outstanding_.find({leader.address, receiver.address, leader.link});
    const bool is_recorded = recorded && (queue == nullptr || queue->is_recorded);
    // A recorded text is as its host sent it, with any marking.
    const HostSpec& composer = is_recorded ? default_host_ : sender;
    Delivery delivery{now, sender, receiver, leader.link, {}, received.body, received.words, false};
    if (auto* message =
            queue != nullptr ? find_delivered(*queue, leader.id, received, composer) : nullptr) {
      delivery.sent = message->sent.bits;
      delivery.text = message->sent.text;
      delivery.fill_bits = message->sent.fill_bits;
      delivery.is_exact = received.has_right_length && message->number >= queue->next_expected;
      message->delivered = now;
      message->padding_bits = received.padding_bits;
      queue->next_expected = std::max(queue->next_expected, message->number + 1);
    }
    if (is_recorded) {
      delivery.is_exact &=
          recorded->playback.arrived(receiver.address, leader, received.body) != nullptr;
    }
    outcome.duration = now;
    ++outcome.delivered;
    outcome.wrong += delivery.is_exact ? 0 : 1;
    if (observer_.on_delivery) observer_.on_delivery(delivery);
    if (queue != nullptr) outstanding_.settle(*queue);
  }

  void take_reply(Time now, const HostSpec& sender, const Leader& reply) {
    Outstanding::Queue* queue = outstanding_.find({sender.address, reply.address, reply.link});
    Outstanding::Message* message = queue != nullptr ? queue->awaiting_reply(reply.id) : nullptr;
    if (message == nullptr) {
      outcome.stray_replies += 1;
      return;
    }
    const bool is_rfnm = reply.type == MessageType::rfnm;
    answer(*queue, *message, reply,
           is_rfnm || queue->is_recorded || may_precede_delivery(reply, *message));
    if (is_rfnm) message->acknowledged = now;
    if (is_rfnm && reply.address.is_fake()) {
      ++outcome.discarded;
      message->delivered = now;
      message->reply = Reply::will_not_arrive;
    }
    outstanding_.settle(*queue);
    outcome.duration = now;
    ++(is_rfnm ? outcome.rfnms : outcome.failures);
    if (is_rfnm || !observer_.on_failure) return;
    const HostSpec absent{to_string(reply.address), reply.address};
    const HostSpec* receiver = find_host(reply.address);
    observer_.on_failure({now, sender, receiver != nullptr ? *receiver : absent, reply});
  }

  void finish(Ending ending, Time last_use,
              const std::function<std::vector<LineResult>(Time)>& lines) {
    const bool is_complete = ending == Ending::complete;
    if (is_complete) {
      // Without a duration, only an outage that never ends can have held these back.
      const std::uint64_t left = generated.finish();
      outcome.dropped += scenario.duration ? 0 : left;
    }
    if (recorded) outcome.unsent = recorded->playback.counts().unsent;
    if (!statistics_) return;
    for (const auto* queue : outstanding_.queues([](const auto& /*any*/) { return true; })) {
      for (const auto& message : queue->messages) count(queue->path, message, !is_complete);
    }
    Results results = statistics_->results(std::max(
        {outcome.duration, last_use, is_complete ? scenario.duration.value_or(Time()) : Time()}));
    results.totals.dropped = outcome.dropped;
    if (lines) results.lines = lines(results.duration);
    observer_.on_results(results);
  }

  const Scenario& scenario;

 private:
  const Observer& observer_;
  HopCount hops_;
  std::function<void(std::size_t)> wake_;
  std::map<HostAddress, const HostSpec*> by_address_;
  /// Stands in for a sender that the scenario lacks. It marks no text.
  const HostSpec default_host_{};
  std::optional<Statistics> statistics_;
  MessageReader reader_;
  Outstanding outstanding_{[this](const Outstanding::Path& path, const auto& message) {
    if (statistics_) count(path, message, false);
  }};

 public:
  Random random{scenario.seed};
  GeneratedTraffic generated{
      scenario,
      hops_,
      outstanding_,
      random,
      {wake_, [this](std::size_t from, const Arrival& arrival) { drop(from, arrival); }}};
  std::optional<RecordedTraffic> recorded;
  std::vector<HostChange> changes = changes_of(scenario);
  /// For each host, how many of its own outages are going on.
  std::vector<int> outages = std::vector<int>(scenario.hosts.size());
  Outcome outcome;

 private:
  [[nodiscard]] const HostSpec* find_host(HostAddress address) const {
    const auto found = by_address_.find(address);
    return found == by_address_.end() ? nullptr : found->second;
  }

  /// The sent message that this delivery is, or null. It is the oldest that has this id and just
  /// these bits, and has not arrived before. One that has been overtaken was probably lost, so it
  /// is chosen only if no later one matches.
  static Outstanding::Message* find_delivered(Outstanding::Queue& queue, std::uint8_t id,
                                              const ReceivedMessage& received,
                                              const HostSpec& composer) {
    Outstanding::Message* found = nullptr;
    for (Outstanding::Message& one : queue.messages) {
      if (one.id != id || one.delivered || !received.holds(one.sent, composer)) continue;
      found = &one;
      if (one.number >= queue.next_expected) break;
    }
    return found;
  }

  /// Whether a failure reply may come before its message's arrival. What was lost may have been the
  /// RFNM, which a long message gets while it is still arriving. And an outage may cut off the IMP
  /// at which a message waits for its host.
  [[nodiscard]] bool may_precede_delivery(const Leader& reply,
                                          const Outstanding::Message& message) const {
    const bool is_lost =
        reply.type == MessageType::incomplete && reply.subtype == reply_subtype::lost_in_subnet;
    const bool is_imp_dead =
        reply.type == MessageType::destination_dead && reply.subtype == reply_subtype::imp_dead;
    if (scenario.network.outages.empty()) {
      return is_lost && packet_count(message.sent.bits.bit_count()) > 1;
    }
    return is_lost || is_imp_dead;
  }

  void answer(Outstanding::Queue& queue, Outstanding::Message& message, const Leader& reply,
              bool may_arrive) {
    message.reply = may_arrive ? Reply::may_arrive : Reply::will_not_arrive;
    --queue.unanswered;
    if (queue.is_recorded) recorded->playback.replied(queue.path.from, reply);
  }

  /// The host or its IMP has gone down, and the IMP will answer none of what it has sent.
  void lose_replies(HostAddress host) {
    for (Outstanding::Queue* queue :
         outstanding_.queues([host](const auto& path) { return path.from == host; })) {
      for (Outstanding::Message& message : queue->messages) {
        if (message.reply != Reply::awaited) continue;
        ++outcome.unanswered;
        const Leader lost{.type = MessageType::incomplete,
                          .address = queue->path.to,
                          .link = queue->path.link,
                          .id = message.id,
                          .subtype = reply_subtype::lost_in_subnet};
        answer(*queue, message, lost, true);
      }
      outstanding_.settle(*queue);
    }
  }

  [[nodiscard]] MessageFate fate_between(HostAddress from, HostAddress to) const {
    const HostSpec* receiver = find_host(to);
    return {from, to, hops_(from.imp, to.imp), find_host(from)->word_size.bits(),
            receiver != nullptr ? receiver->word_size.bits() : 0};
  }

  void count(const Outstanding::Path& path, const Outstanding::Message& message, bool is_cut_off) {
    MessageFate fate = fate_between(path.from, path.to);
    fate.arrival = message.arrival;
    fate.sent = message.sent_at;
    fate.delivered = message.delivered;
    fate.acknowledged = message.acknowledged;
    fate.is_under_way = is_cut_off;
    fate.text_bits = message.sent.text.bit_count();
    fate.fill_bits = message.sent.fill_bits;
    fate.padding_bits = message.padding_bits;
    statistics_->count(fate);
  }

  void drop(std::size_t from, const Arrival& arrival) {
    ++outcome.dropped;
    if (!statistics_) return;
    MessageFate fate =
        fate_between(scenario.hosts[from].address, scenario.hosts[arrival.to].address);
    fate.arrival = arrival.time;
    statistics_->count(fate);
  }
};

Workload::Workload(const Scenario& scenario, const Observer& observer, HopCount hops,
                   std::function<void(std::size_t host)> wake)
    : hosts_(std::make_unique<Hosts>(scenario, observer, std::move(hops), std::move(wake))) {}
Workload::Workload(Workload&& other) noexcept = default;
Workload& Workload::operator=(Workload&& other) noexcept = default;
Workload::~Workload() = default;

std::optional<Time> Workload::next_event() const noexcept {
  // In plain times, since copies of an optional one cost this hot call most of its time.
  Time next = hosts_->generated.arrivals().next_event();
  if (!hosts_->changes.empty()) next = std::min(next, hosts_->changes.back().time);
  if (next == Time::max()) return std::nullopt;
  return next;
}

void Workload::advance(Time now) { hosts_->advance(now); }

bool Workload::is_host_up(std::size_t host) const { return hosts_->outages.at(host) == 0; }

std::optional<BitView> Workload::next_message(Time now, std::size_t host) {
  Hosts& hosts = *hosts_;
  if (!is_host_up(host) || now > hosts.scenario.duration.value_or(Time::max())) return std::nullopt;
  std::optional<BitView> message;
  if (hosts.recorded) message = hosts.recorded->next_message(now, hosts.scenario.hosts[host]);
  if (!message) message = hosts.generated.next_message(now, host);
  hosts.outcome.sent += message ? 1 : 0;
  return message;
}

std::optional<Time> Workload::next_start(Time now, std::size_t host) {
  Hosts& hosts = *hosts_;
  if (!is_host_up(host)) return std::nullopt;
  std::optional<Time> next = hosts.generated.next_start(now, host);
  if (hosts.recorded) {
    next = earliest(next, hosts.recorded->next_start(now, hosts.scenario.hosts[host]));
  }
  return next <= hosts.scenario.duration.value_or(Time::max()) ? next : std::nullopt;
}

void Workload::take(Time now, std::size_t host, BitView message) {
  const HostSpec& spec = hosts_->scenario.hosts.at(host);
  const auto leader = parse_leader(message);
  if (leader && leader->type == MessageType::regular) {
    hosts_->take_delivery(now, spec, *leader, message);
  } else if (leader && is_final_reply(leader->type)) {
    hosts_->take_reply(now, spec, *leader);
  }
}

bool Workload::happens(double probability) noexcept {
  return probability > 0 && hosts_->random.fraction() < probability;
}

bool Workload::awaits_replies() const noexcept {
  const Outcome& outcome = hosts_->outcome;
  return outcome.sent > outcome.rfnms + outcome.failures + outcome.unanswered;
}

Outcome Workload::finish(Ending ending, Time last_use,
                         const std::function<std::vector<LineResult>(Time until)>& lines) {
  hosts_->finish(ending, last_use, lines);
  return hosts_->outcome;
}

}  // namespace imp::link
