// What an IMP keeps for each host, and the messages that it makes for one.
#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "burst_counter.hpp"
#include "down_status.hpp"
#include "imp/link/imp.hpp"
#include "imp/message/report.hpp"
#include "port_notices.hpp"

namespace imp::link {

/// Whether the text is over the limit for its type. The limits leave one bit of the last 16-bit
/// word for the padding's 1. Where no interface adds that, the whole word is the host's, which may
/// have padded the message itself.
inline bool is_too_long(const Transit& message, Padding padding) noexcept {
  const std::size_t limit =
      message.type == MessageType::uncontrolled ? max_uncontrolled_text_bits : max_text_bits;
  return message.text.bit_count() > limit + (padding == Padding::none ? 1 : 0);
}

/// The IMP's end of one host's cable: what waits for the host, and what the host awaits.
struct Imp::Port {
  /// What an item of the queue is. `stop` is the drop of the ready line when the IMP stops, and
  /// `start` the reset when it starts again.
  enum class Kind { ready_line, nop, reset, stop, start, reply, delivery };

  /// One output that waits for the host.
  struct Queued {
    Kind kind;
    Output output;
    Transit message;  // For a delivery; its text is in `output`.
    std::size_t text_bits = 0;
    /// Whether its RFNM has been sent, though the host has not taken all of it.
    bool is_answered = false;
  };

  /// A message of this host's that has left, and awaits its reply.
  struct Unanswered {
    std::uint32_t serial;
    Leader leader;
    Time deadline;
    bool is_multi_packet;
  };

  /// A message of this host's that cannot leave yet, and so blocks the interface.
  struct Blocked {
    Leader leader;
    Transit transit;
    Time deadline;
  };

  /// The packets that have been sent on already, of the message that is still coming in.
  struct EarlyPackets {
    std::uint32_t serial = 0;
    std::uint8_t count = 0;
  };

  Port(HostAddress own_address, const PortOptions& configured, const ImpOptions& imp)
      : address(own_address), options(configured), ready(configured.is_up), imp_(imp) {}

  /// Drops and raises the IMP's ready line, and sends NOPs and a reset, ahead of any waiting
  /// replies. A host that awaits a reply gets no reset.
  void restart();
  /// Forgets all but the host's ready line and format, and drops the IMP's ready line.
  void stop();
  /// Raises the IMP's ready line after `stop`, with NOPs and a reset that is never withdrawn.
  void start();
  /// Sends "ready line up" and three NOPs, for a host that may have just started.
  void greet();
  /// Greets a host whose ready line has risen, but only a few times in a row, since the rise may be
  /// its answer to the last greeting.
  void greet_again(Time now);
  /// Takes back a reset that the host has not begun to read. The host has sent a message, which it
  /// would take for lost on reading the reset.
  void withdraw_reset();
  /// Answers the host's message whose leader was `asked`.
  void queue_reply(Time now, const Leader& asked, MessageType type, std::uint8_t subtype,
                   std::uint16_t dead_host_status = 0);
  void queue_delivery(Transit message);
  /// Removes the front if it has this ticket. Returns it if it was a delivery.
  std::optional<Queued> pop(std::uint64_t ticket);
  /// When the first of the waiting messages has waited too long.
  [[nodiscard]] std::optional<Time> tardy_at() const noexcept;
  void notify() const {
    if (wake) wake();
  }

  /// Learns the host's leader format and leader padding from a message of its.
  void learn(Time now, const Leader& leader, BitView message);
  /// Whether this is the start of a long leader, rather than a short one of an illegal type.
  [[nodiscard]] bool is_cut_long_leader(const Leader& leader) const noexcept;
  [[nodiscard]] bool is_owed_reply() const noexcept;
  [[nodiscard]] bool is_alive() const noexcept { return ready && !is_dead_until_it_sends; }

  /// Counts a message from the host, for the next throughput report.
  void count_sent(const Transit& message) noexcept;
  /// Counts a message to the host, for the next throughput report.
  void count_received(const Queued& delivery) noexcept;

  HostAddress address;
  PortOptions options;
  std::function<void()> wake;
  PortNotices notices;

  /// The host's ready line.
  bool ready;
  /// Whether the host has ever raised its ready line, as against being assumed to be up.
  bool was_ever_ready = false;
  bool has_ever_sent = false;
  /// The host was tardy, or said that it was going down, and has sent nothing since.
  bool is_dead_until_it_sends = false;
  /// What senders are told of the host while it is dead.
  std::uint16_t down_status = ready_line_down_status;
  /// When to report that the host takes messages and has never sent one.
  std::optional<Time> never_sent_notice_at;

  std::deque<Queued> queue;
  /// How many items of the queue are messages from hosts.
  std::size_t deliveries = 0;
  /// Whether the IMP's deadline leaves out the deliveries behind the one that the host is taking.
  /// They must be added when it has taken that.
  bool has_postponed_deadlines = false;

  std::vector<Unanswered> unanswered;
  std::optional<Blocked> blocked;
  EarlyPackets early;
  report::HostCounts counts;

 private:
  void push(Queued item);
  void push_nops();
  void push_reset(Kind kind);
  void learn_format(Time now, const Leader& leader, BitView message);
  [[nodiscard]] bool has_queued(Kind kind) const noexcept;

  const ImpOptions& imp_;
  BurstCounter ready_line_rises_;
  BurstCounter leader_errors_;
  std::uint64_t next_ticket_ = 0;
  /// The host was greeted before its format was known, so its NOPs are still to be sent.
  bool is_owed_nops_ = false;
  bool has_sent_nop_ = false;
  bool has_sent_short_ = false;
  bool has_sent_text_ = false;  // Since its ready line last rose.
};

}  // namespace imp::link
