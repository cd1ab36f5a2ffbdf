// Where a simulated host's messages come from: the scenario's traffic entries, and a recording.
#pragma once

#include <deque>

#include "arrivals.hpp"
#include "outstanding.hpp"

namespace imp::link {

/// Makes the messages of the scenario's traffic entries. A host serves its sources in turn: each
/// entry between two given hosts, and its one queue of messages that have arrived by themselves.
class GeneratedTraffic {
 public:
  /// `wake` says that a host has a message to send, and `drop` that one will never be sent.
  struct Callbacks {
    std::function<void(std::size_t host)> wake;
    std::function<void(std::size_t from, const Arrival&)> drop;
  };

  /// What the references name must outlive this object. `random` gives the texts.
  GeneratedTraffic(const Scenario& scenario, const HopCount& hops, Outstanding& outstanding,
                   Random& random, Callbacks callbacks);
  GeneratedTraffic(const GeneratedTraffic&) = delete;
  GeneratedTraffic& operator=(const GeneratedTraffic&) = delete;

  Arrivals& arrivals() noexcept { return arrivals_; }
  [[nodiscard]] const Arrivals& arrivals() const noexcept { return arrivals_; }
  std::optional<BitView> next_message(Time now, std::size_t host);
  [[nodiscard]] std::optional<Time> next_start(Time now, std::size_t host) const;
  /// A host that is down drops what waits in its queue, and what arrives.
  void set_host_up(Time now, std::size_t host, bool is_up);
  /// Drops what waits. Returns how many more messages the entries' counts still ask for.
  std::uint64_t finish();

 private:
  /// An entry between two given hosts, whose next message is ready whenever its interval is over.
  struct Flow {
    const Traffic* traffic;
    Outstanding::Queue* queue;
    Time next_start;
  };

  struct Sender {
    std::vector<Flow> flows;  // Those with messages left.
    std::deque<Arrival> waiting;
    std::size_t turn = 0;
    bool is_up = true;
  };

  bool offer(std::size_t from, const Arrival& arrival, bool can_wait);
  void drop_waiting(std::size_t host);
  [[nodiscard]] bool has_room(Outstanding::Queue* queue) const noexcept;
  std::optional<BitView> next_of_flow(Time now, Sender& sender, std::size_t index);
  std::optional<BitView> next_waiting(Time now, std::size_t host);
  BitView send(Time now, std::size_t host, Outstanding::Queue& queue, const Traffic& traffic,
               std::size_t length, Time arrival);

  const Scenario& scenario_;
  Outstanding& outstanding_;
  Random& random_;
  Callbacks callbacks_;
  std::vector<Sender> senders_;
  Arrivals arrivals_;
};

/// Sends the messages of the scenario's recording. Their texts go as they are, with the fill that
/// their hosts gave them.
class RecordedTraffic {
 public:
  RecordedTraffic(const Scenario& scenario, Outstanding& outstanding,
                  const std::function<void(std::size_t host)>& wake);

  std::optional<BitView> next_message(Time now, const HostSpec& host);
  std::optional<Time> next_start(Time now, const HostSpec& host);

  Playback playback;

 private:
  Outstanding& outstanding_;
};

}  // namespace imp::link
