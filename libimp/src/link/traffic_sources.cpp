// Chooses and makes each host's next message, from the traffic entries or from the recording.
#include "traffic_sources.hpp"

namespace imp::link {

GeneratedTraffic::GeneratedTraffic(const Scenario& scenario, const HopCount& hops,
                                   Outstanding& outstanding, Random& random, Callbacks callbacks)
    : scenario_(scenario),
      outstanding_(outstanding),
      random_(random),
      callbacks_(std::move(callbacks)),
      senders_(scenario.hosts.size()),
      arrivals_(scenario, hops, [this](std::size_t from, const Arrival& arrival, bool can_wait) {
        return offer(from, arrival, can_wait);
      }) {
  for (const Traffic& traffic : scenario.traffic) {
    if (arrives_by_itself(traffic) || traffic.count == 0) continue;
    Outstanding::Queue& queue = outstanding.open(
        {scenario.hosts[traffic.from].address, scenario.hosts[traffic.to].address, traffic.link});
    queue.is_permanent = true;
    senders_[traffic.from].flows.push_back({&traffic, &queue, traffic.start});
  }
}

bool GeneratedTraffic::offer(std::size_t from, const Arrival& arrival, bool can_wait) {
  Sender& sender = senders_[from];
  const bool is_full = sender.waiting.size() == max_waiting_messages;
  if (is_full && can_wait) return false;
  if (is_full || !sender.is_up) {
    callbacks_.drop(from, arrival);
  } else {
    sender.waiting.push_back(arrival);
    if (sender.waiting.size() == 1) callbacks_.wake(from);
  }
  return true;
}

void GeneratedTraffic::set_host_up(Time now, std::size_t host, bool is_up) {
  senders_[host].is_up = is_up;
  if (is_up) return;
  drop_waiting(host);
  arrivals_.resume(now, host);
}

void GeneratedTraffic::drop_waiting(std::size_t host) {
  for (const Arrival& arrival : senders_[host].waiting) callbacks_.drop(host, arrival);
  senders_[host].waiting.clear();
}

std::uint64_t GeneratedTraffic::finish() {
  std::uint64_t left = arrivals_.left();
  for (std::size_t host = 0; host < senders_.size(); ++host) {
    drop_waiting(host);
    for (const Flow& flow : senders_[host].flows) {
      left += flow.traffic->count == endless ? 0 : flow.traffic->count - flow.queue->sent;
    }
  }
  return left;
}

/// Whether a path may have another message. A reply names its message by link and id, so an id is
/// not used again before its reply has come.
bool GeneratedTraffic::has_room(Outstanding::Queue* queue) const noexcept {
  return queue == nullptr || (queue->unanswered < scenario_.network.imp.window &&
                              queue->awaiting_reply(queue->next_id()) == nullptr);
}

std::optional<BitView> GeneratedTraffic::next_message(Time now, std::size_t host) {
  Sender& sender = senders_[host];
  const std::size_t turns = sender.flows.size() + (sender.waiting.empty() ? 0 : 1);
  for (std::size_t tried = 0; tried < turns; ++tried) {
    if (++sender.turn >= turns) sender.turn = 0;
    const auto message = sender.turn < sender.flows.size() ? next_of_flow(now, sender, sender.turn)
                                                           : next_waiting(now, host);
    if (message) return message;
  }
  return std::nullopt;
}

std::optional<BitView> GeneratedTraffic::next_of_flow(Time now, Sender& sender, std::size_t index) {
  Flow& flow = sender.flows[index];
  if (flow.next_start > now || !has_room(flow.queue)) return std::nullopt;
  const Traffic& traffic = *flow.traffic;
  const BitView message =
      send(now, traffic.from, *flow.queue, traffic, draw_length(traffic, random_), now);
  flow.next_start = now + traffic.interval;
  if (flow.queue->sent == traffic.count) {
    sender.flows.erase(sender.flows.begin() + static_cast<std::ptrdiff_t>(index));
  }
  return message;
}

std::optional<BitView> GeneratedTraffic::next_waiting(Time now, std::size_t host) {
  std::deque<Arrival>& waiting = senders_[host].waiting;
  const Arrival front = waiting.front();
  const Traffic& traffic = scenario_.traffic[front.entry];
  const Outstanding::Path path{scenario_.hosts[host].address, scenario_.hosts[front.to].address,
                               traffic.link};
  if (!has_room(outstanding_.find(path))) return std::nullopt;
  waiting.pop_front();
  arrivals_.resume(now, host);
  return send(now, host, outstanding_.open(path), traffic, front.length, front.time);
}

BitView GeneratedTraffic::send(Time now, std::size_t host, Outstanding::Queue& queue,
                               const Traffic& traffic, std::size_t length, Time arrival) {
  const HostSpec& sender = scenario_.hosts[host];
  BitString text = traffic.text.value_or(BitString());
  length = std::min(length, longest_text(sender));
  text.reserve(length + 64);
  while (text.bit_count() < length) text.append_word(random_.bits(), 64);
  text.resize(length);
  const Leader leader{.address = queue.path.to, .link = traffic.link, .id = queue.next_id()};
  return Outstanding::add(now, queue, compose(sender, leader, std::move(text)), leader.id, arrival);
}

std::optional<Time> GeneratedTraffic::next_start(Time now, std::size_t host) const {
  std::optional<Time> next;
  for (const Flow& flow : senders_[host].flows) {
    if (flow.next_start > now) next = earliest(next, flow.next_start);
  }
  return next;
}

RecordedTraffic::RecordedTraffic(const Scenario& scenario, Outstanding& outstanding,
                                 const std::function<void(std::size_t host)>& wake)
    : playback(scenario.recording), outstanding_(outstanding) {
  for (std::size_t i = 0; i < scenario.hosts.size(); ++i) {
    playback.set_wake(scenario.hosts[i].address, [wake, i] { wake(i); });
  }
}

std::optional<BitView> RecordedTraffic::next_message(Time now, const HostSpec& host) {
  const RecordedMessage* message = playback.next(host.address);
  if (message == nullptr || message->time > now) return std::nullopt;
  playback.sent(host.address);
  Outstanding::Queue& queue = outstanding_.open({host.address, message->to, message->link});
  queue.is_recorded = true;
  BitString bits =
      build_message(leader_of(*message, host.leader_format), message->text, host.leader_padding);
  return Outstanding::add(now, queue, {std::move(bits), message->text}, message->id, now);
}

std::optional<Time> RecordedTraffic::next_start(Time now, const HostSpec& host) {
  const RecordedMessage* message = playback.next(host.address);
  return message != nullptr && message->time > now ? std::optional(message->time) : std::nullopt;
}

}  // namespace imp::link
