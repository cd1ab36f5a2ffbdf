/// @file
/// Recorded messages as the traffic of a simulation.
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

/// A regular message that one host sent to another in a recording.
struct RecordedMessage {
  HostAddress from{};     ///< The sender.
  HostAddress to{};       ///< The destination.
  std::uint8_t link = 0;  ///< The link number in its leader.
  std::uint8_t id = 0;    ///< The four bits that follow the link in its leader.
  BitString text{};  ///< The bits after the leader, with any fill or marking that the sender added.
  /// When it was sent, counted from the start of the recording.
  Time time{};
  /// The place of its sending in the recording's order of events. It is a position, not a time.
  std::uint64_t sent_at = 0;
  /// The place in the order of events at which its receiver had it, if that was recorded.
  std::optional<std::uint64_t> arrived_at{};
  /// The place in the order of events at which its sender had the IMP's reply, if that was
  /// recorded.
  std::optional<std::uint64_t> replied_at{};
};

/// The hosts and the messages of a capture, ready to be sent again. imp/replay/recording.hpp makes
/// one from a capture.
struct Recording {
  /// The hosts that send or receive. One that was only ever reported dead is left out, so that it
  /// is dead again.
  std::vector<HostSpec> hosts{};
  /// The numbers of the IMPs that answered for a dead host or a fake one. They must exist, though
  /// they may have no host.
  std::vector<std::uint16_t> imps{};
  /// The messages, in the order of `RecordedMessage::sent_at`.
  std::vector<RecordedMessage> messages{};
};

/// Tells each host which recorded message to send next, and checks that each arrives as it was
/// sent. All that a host had received before it sent a message may have caused that message, so the
/// host waits for the same arrivals and replies again.
///
/// It does no I/O and has no clock, so any simulator can drive it. `with_recording` does that for
/// `simulate`.
///
/// ```cpp
/// Playback playback(std::make_shared<const Recording>(recording));
/// // Whenever a host can send:
/// const RecordedMessage* due = playback.next(address);
/// if (due != nullptr && due->time <= now) {
///   transmit(build_message(leader_of(*due, LeaderFormat::short_form), due->text));
///   playback.sent(address);
/// }
/// // Whenever it has received something:
/// if (leader.type == MessageType::regular) playback.arrived(address, leader, text);
/// if (is_final_reply(leader.type)) playback.replied(address, leader);
/// ```
class Playback {
 public:
  /// The type of `counts`. A playback has no clock, so `Outcome::duration` stays 0.
  using Counts = Outcome;

  /// Starts at the beginning of the recording, which must not be null.
  explicit Playback(std::shared_ptr<const Recording> recording);

  /// Has `wake` called when a message for this host proves to be lost, so that `next` may have
  /// stopped waiting for it. It must not call the playback.
  void set_wake(HostAddress host, std::function<void()> wake) {
    scripts_[host].wake = std::move(wake);
  }

  /// The host's next message, which is to be sent no earlier than its time. Null while the host
  /// waits for what came before that message in the recording, and once it has sent all. The
  /// pointer is into the recording.
  const RecordedMessage* next(HostAddress host);
  /// Tells that the host has sent the message that `next` returned.
  void sent(HostAddress host);
  /// Tells that `host` has received a regular message, whose `text` is without the padding. Returns
  /// the recorded message. If none with this link, id and text was on its way, it returns null and
  /// counts a wrong one.
  const RecordedMessage* arrived(HostAddress host, const Leader& leader, BitView text);
  /// Tells that `host` has got an RFNM or a failure reply. Returns false if that answers none of
  /// the recording's messages.
  bool replied(HostAddress host, const Leader& reply);

  /// What has become of the messages so far.
  [[nodiscard]] const Counts& counts() const noexcept { return counts_; }
  /// Whether every message has been sent and answered.
  [[nodiscard]] bool is_over() const noexcept {
    return counts_.rfnms + counts_.failures == recording_->messages.size();
  }

 private:
  enum class Action : std::uint8_t { send, await_arrival, await_reply };
  /// One thing that a host does or waits for, at its place in the recording's order of events.
  struct Step {
    std::uint64_t place;
    std::size_t message;
    Action action;
  };
  /// One host's steps, in order.
  struct Script {
    std::vector<Step> steps;
    std::size_t next = 0;
    std::function<void()> wake;
  };
  /// The messages that one host has sent to another, as indices into the recording, oldest first.
  struct HostPair {
    std::deque<std::size_t> travelling;
    std::deque<std::size_t> unanswered;
    /// The number of RFNMs less the number of arrivals.
    std::int64_t awaited_arrivals = 0;
  };
  /// What has become of one message. It `is_gone` if it will never arrive.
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

/// The leader with which a host of this format sends a recorded message.
constexpr Leader leader_of(const RecordedMessage& message, LeaderFormat format) noexcept {
  return {.format = format, .address = message.to, .link = message.link, .id = message.id};
}

}  // namespace imp::link
