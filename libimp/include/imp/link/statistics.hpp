// Sums up what became of messages, in memory that does not grow with their number.
#pragma once

#include <memory>

#include "imp/link/results.hpp"

namespace imp::link {

/// All that is known of one message, once nothing more can happen to it.
struct MessageFate {
  HostAddress from{};
  HostAddress to{};
  /// These three must be the same for every message of a pair. A size of 0 means no such host.
  std::optional<unsigned> hops{};
  unsigned from_word_bits = 0;
  unsigned to_word_bits = 0;

  /// When it came into its host's queue, and when its first bit left; not if it was dropped.
  Time arrival{};
  std::optional<Time> sent{};
  /// When the other host had it whole, and when the sender had its RFNM.
  std::optional<Time> delivered{};
  std::optional<Time> acknowledged{};
  /// The run was ended early, so it is neither delivered nor failed.
  bool is_under_way = false;

  std::size_t text_bits = 0;
  std::size_t fill_bits = 0;
  std::size_t padding_bits = 0;
};

class Statistics {
 public:
  Statistics();
  Statistics(Statistics&& other) noexcept;
  Statistics& operator=(Statistics&& other) noexcept;
  ~Statistics();

  void count(const MessageFate& fate);
  /// For a run that ended at `duration`. The lines are left to the caller.
  [[nodiscard]] Results results(Time duration) const;

 private:
  struct Tables;
  std::unique_ptr<Tables> tables_;
};

}  // namespace imp::link
