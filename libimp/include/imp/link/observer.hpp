/// @file
/// The callbacks through which a simulation tells what happens in it.
#pragma once

#include <functional>
#include <span>

#include "imp/link/results.hpp"
#include "imp/link/scenario.hpp"
#include "imp/link/stream.hpp"

namespace imp::link {

/// A regular message that has reached its host, beside what was sent. Its references and views are
/// valid only during the call of `Observer::on_delivery`.
struct Delivery {
  /// When the receiver took it.
  Time time;
  /// The host that sent it, or a default `HostSpec` if the scenario has no such host.
  const HostSpec& sender;
  /// The host that took it.
  const HostSpec& receiver;
  /// The link number in its leader.
  std::uint8_t link;
  /// The whole message as it was sent. It is empty if what arrived matches no message that was
  /// sent.
  BitView sent;
  /// The text that was sent. If `sent` is empty, it is all that arrived between the leader and the
  /// padding.
  BitView text;
  /// The words that the receiver got, with leader and padding.
  std::span<const Word> received_words;
  /// Whether the text arrived bit for bit, once, and in order.
  bool is_exact;
  /// How many bits the sender added to the text to make whole words: zeros after it, or marking
  /// before it.
  std::size_t fill_bits = 0;
};

/// A message that the IMP did not acknowledge. Its references are valid only during the call of
/// `Observer::on_failure`.
struct Failure {
  /// When the sender took the reply.
  Time time;
  /// The host that sent the message.
  const HostSpec& sender;
  /// The host that it was for. If the scenario has no such host, only the name and the address mean
  /// anything.
  const HostSpec& receiver;
  /// What the IMP answered in place of an RFNM.
  Leader reply;
};

/// The functions that a simulation calls as it runs. Any of them may be left empty. `simulate` has
/// an example.
struct Observer {
  /// Called when a host has taken a regular message.
  std::function<void(const Delivery&)> on_delivery{};
  /// Called when a host gets a failure reply in place of an RFNM.
  std::function<void(const Failure&)> on_failure{};
  /// Called for each message and each change of a ready line on any host's interface, for a
  /// capture.
  std::function<void(const Record&)> on_record{};
  /// Called with the next event's time, before the clock moves there. It may sleep, to keep pace
  /// with real time. If it returns false, the run ends.
  std::function<bool(Time)> before{};
  /// Called for each of the scenario's streams when the run ends. A stream's messages reach neither
  /// `on_delivery` nor `on_failure`, and are not in the counts of messages.
  std::function<void(const Stream&, const StreamOutcome&)> on_stream{};
  /// Called with the statistics when the run ends, even if `before` ended it. If it is empty, no
  /// statistics are kept, which saves time and memory.
  std::function<void(const Results&)> on_results{};
};

}  // namespace imp::link
