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

/// The limits leave one bit of the last 16-bit word for the padding's 1. Where no interface adds
/// that, the word is all the host's, which may have padded the message itself.
inline bool is_too_long(const Transit& message, Padding padding) noexcept {
  const std::size_t limit =
      message.type == MessageType::uncontrolled ? max_uncontrolled_text_bits : max_text_bits;
  return message.text.bit_count() > limit + (padding == Padding::none ? 1 : 0);
}

struct Imp::Port {
  /// `stop` and `start` are the dropped ready line and the reset of an IMP that has forgotten all.
  enum class Kind { ready_line, nop, reset, stop, start, reply, delivery };

  struct Queued {
    Kind kind;
    Output output;
    Transit message;  // For a delivery; its text is in `output`.
    std::size_t text_bits = 0;
    /// Its RFNM has gone, though the host has not taken all of it.
    bool is_answered = false;
  };

  struct Unanswered {
    std::uint32_t serial;
    Leader leader;
    Time deadline;
    bool is_multi_packet;  // Of several packets.
  };

  struct Blocked {
    Leader leader;
    Transit transit;
    Time deadline;
  };

  /// What has been sent on of the message that is coming in.
  struct EarlyPackets {
    std::uint32_t serial = 0;
    std::uint8_t count = 0;
  };

  Port(HostAddress own_address, const PortOptions& configured, const ImpOptions& imp)
      : address(own_address), options(configured), ready(configured.is_up), imp_(imp) {}

  /// Flaps the IMP's ready line, and sends NOPs and a reset, ahead of all else.
  void restart();
  /// Forgets all but the host's ready line and format, and drops the IMP's ready line.
  void stop();
  /// Raises it again, with NOPs and a reset that is never withdrawn.
  void start();
  /// The ready line and NOPs, for a host that may have just started.
  void greet();
  /// The same when its ready line rises, which may be its answer to the last greeting.
  void greet_again(Time now);
  /// A host that is reset takes what it has sent for lost.
  void withdraw_reset();
  /// Answers the host's message with this leader.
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

  /// For the next throughput report.
  void count_sent(const Transit& message) noexcept;
  void count_received(const Queued& delivery) noexcept;

  HostAddress address;
  PortOptions options;
  std::function<void()> wake;
  PortNotices notices;

  bool ready;
  /// Its ready line has been seen up.
  bool was_ever_ready = false;
  bool has_ever_sent = false;
  /// It was tardy, or said that it was going down, and has sent nothing since.
  bool is_dead_until_it_sends = false;
  std::uint16_t down_status = ready_line_down_status;
  /// When to tell that it has answered nothing.
  std::optional<Time> never_sent_notice_at;

  std::deque<Queued> queue;
  std::size_t deliveries = 0;
  /// The IMP's deadline leaves out the deliveries behind the one that the host is taking.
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
  /// It was greeted before its format was known.
  bool is_owed_nops_ = false;
  bool has_sent_nop_ = false;
  bool has_sent_short_ = false;
  bool has_sent_text_ = false;  // Since its ready line last rose.
};

}  // namespace imp::link
