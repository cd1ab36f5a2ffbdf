/// @file
/// Sums up what became of messages, for a simulator that makes its own traffic.
#pragma once

#include <memory>

#include "imp/link/results.hpp"

namespace imp::link {

/// All that is known of one message, once nothing more can happen to it. Its `hops` and its two
/// word sizes must be the same for every message of a pair of hosts.
struct MessageFate {
  HostAddress from{};  ///< The sender.
  HostAddress to{};    ///< The destination.
  /// The fewest lines between the two hosts' IMPs. Nothing if no path joins them.
  std::optional<unsigned> hops{};
  /// The sender's word size, or 0 if there is no such host.
  unsigned from_word_bits = 0;
  /// The destination's word size, or 0 if there is no such host.
  unsigned to_word_bits = 0;

  /// When the message came into its sender's queue.
  Time arrival{};
  /// When its first bit was sent. Nothing if it was dropped instead.
  std::optional<Time> sent{};
  /// When the destination had all of it, if ever.
  std::optional<Time> delivered{};
  /// When the sender had its RFNM, if ever.
  std::optional<Time> acknowledged{};
  /// Whether the run was ended early, so that the message does not count as failed for want of a
  /// delivery.
  bool is_under_way = false;

  std::size_t text_bits = 0;     ///< The length of its text.
  std::size_t fill_bits = 0;     ///< What the sender added to make whole words.
  std::size_t padding_bits = 0;  ///< What the IMP and the receiver's interface added.
};

/// Turns the fates of single messages into `Results`, in memory that does not grow with their
/// number. `Workload` keeps one, so it is needed only for traffic of your own.
///
/// ```cpp
/// using namespace std::chrono_literals;
/// Statistics statistics;
/// statistics.count({.from = {0, 1}, .to = {0, 2}, .sent = 0ms, .delivered = 5ms});
/// std::cout << statistics.results(1s).totals.transit.mean.count() << " ns\n";
/// ```
class Statistics {
 public:
  Statistics();
  /// Takes over the sums. `other` may then only be destroyed or assigned to.
  Statistics(Statistics&& other) noexcept;
  /// Replaces the sums with those of `other`, which may then only be destroyed or assigned to.
  Statistics& operator=(Statistics&& other) noexcept;
  ~Statistics();

  /// Adds one message. Messages may come in any order.
  void count(const MessageFate& fate);
  /// The results so far, for a run that ended at `duration`. `Results::lines` is left empty, for
  /// the caller to fill.
  [[nodiscard]] Results results(Time duration) const;

 private:
  struct Tables;
  std::unique_ptr<Tables> tables_;
};

}  // namespace imp::link
