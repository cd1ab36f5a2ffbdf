// A recording as traffic: which message each host sends next, and whether it arrived as it was.
// No I/O and no clock, so that any simulator can drive it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "imp/link/host_spec.hpp"
#include "imp/link/outcome.hpp"

namespace imp::link {

struct RecordedMessage {
  HostAddress from{};
  HostAddress to{};
  std::uint8_t link = 0;
  std::uint8_t id = 0;
  BitString text{};
  /// Since the recording began.
  Time time{};
  /// Places in the recording's order of events: where it was sent, where its receiver had it, and
  /// where its sender had the reply. What a host had before it sent a message may have caused it.
  std::uint64_t sent_at = 0;
  std::optional<std::uint64_t> arrived_at{};
  std::optional<std::uint64_t> replied_at{};
};

struct Recording {
  /// All that send or receive. One that was only ever dead is left out, and so is dead again.
  std::vector<HostSpec> hosts{};
  /// IMPs that answered for such a host, or for a fake one.
  std::vector<std::uint16_t> imps{};
  /// In the order of `sent_at`.
  std::vector<RecordedMessage> messages{};
};

class Playback {
 public:
  /// A playback has no clock, so its `duration` stays 0.
  using Counts = Outcome;

  explicit Playback(std::shared_ptr<const Recording> recording);

  /// `wake` is called when another host's fortune may let this one go on. It must not call back.
  void set_wake(HostAddress host, std::function<void()> wake) {
    scripts_[host].wake = std::move(wake);
  }

  /// The host's next message, to be sent no earlier than its time. Null while the host waits for
  /// what came before it in the recording, and at the end.
  const RecordedMessage* next(HostAddress host);
  /// Tells that the message from `next` has gone.
  void sent(HostAddress host);
  /// The message that has arrived; null, and counted as wrong, unless one with just this text was
  /// on its way.
  const RecordedMessage* arrived(HostAddress host, const Leader& leader, BitView text);
  /// Takes an RFNM or an error. False if it answers none of the recording's messages.
  bool replied(HostAddress host, const Leader& reply);

  [[nodiscard]] const Counts& counts() const noexcept { return counts_; }
  /// Whether every message has been sent and answered.
  [[nodiscard]] bool is_over() const noexcept {
    return counts_.rfnms + counts_.failures == recording_->messages.size();
  }

 private:
  enum class Action : std::uint8_t { send, await_arrival, await_reply };
  struct Step {
    std::uint64_t place;
    std::size_t message;
    Action action;
  };
  struct Script {
    std::vector<Step> steps;
    std::size_t next = 0;
    std::function<void()> wake;
  };
  /// What one host has sent to another, oldest first.
  struct HostPair {
    std::deque<std::size_t> travelling;
    std::deque<std::size_t> unanswered;
    /// RFNMs, less arrivals.
    std::int64_t awaited_arrivals = 0;
  };
  struct Fate {
    bool has_arrived = false;
    bool is_gone = false;
    bool is_answered = false;
  };

  void give_up_rest_if_settled(HostPair& pair);
  void give_up(std::size_t message);

  std::shared_ptr<const Recording> recording_;
  std::map<HostAddress, Script> scripts_;
  std::map<std::pair<HostAddress, HostAddress>, HostPair> pairs_;
  std::vector<Fate> fates_;
  Counts counts_;
};

/// Its leader, for a host with this format.
constexpr Leader leader_of(const RecordedMessage& message, LeaderFormat format) noexcept {
  return {.format = format, .address = message.to, .link = message.link, .id = message.id};
}

}  // namespace imp::link
