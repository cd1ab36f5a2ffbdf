// What a simulation tells as it runs.
#pragma once

#include <functional>
#include <span>

#include "imp/link/results.hpp"
#include "imp/link/scenario.hpp"
#include "imp/link/stream.hpp"

namespace imp::link {

struct Delivery {
  Time time;
  const HostSpec& sender;
  const HostSpec& receiver;
  std::uint8_t link;
  /// The whole message as it was sent, and the text in it.
  BitView sent;
  BitView text;
  std::span<const Word> received_words;
  /// The text arrived bit for bit, once, and in order.
  bool is_exact;
  /// What the sender added to the text to make whole words: zeros after it, or marking before it.
  std::size_t fill_bits = 0;
};

struct Failure {
  Time time;
  const HostSpec& sender;
  const HostSpec& receiver;
  /// What the IMP answered in place of an RFNM.
  Leader reply;
};

/// Each may be left empty.
struct Observer {
  std::function<void(const Delivery&)> on_delivery{};
  std::function<void(const Failure&)> on_failure{};
  std::function<void(const Record&)> on_record{};
  /// Called before time moves on; it may sleep. False ends the run.
  std::function<bool(Time)> before{};
  /// At the end, for each stream. Its messages are in neither the other calls nor the counts.
  std::function<void(const Stream&, const StreamOutcome&)> on_stream{};
  /// At the end, also of a run that `before` has ended. Without it no statistics are kept.
  std::function<void(const Results&)> on_results{};
};

}  // namespace imp::link
