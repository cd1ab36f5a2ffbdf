// Lays two talks side by side, as if each were the other's mirror. Both the inference of addresses
// and the joining of records go by this.
#pragma once

#include <span>
#include <utility>

#include "each_host_link/host_links.hpp"

namespace imp::analysis::detail {

class Comparison {
 public:
  enum class Timing { strict, skewed, none };
  struct Match {
    HeldRecord* sent;
    HeldRecord* arrived;
    bool is_altered;
  };

  /// To test a guess, a record counts as missed sooner than it does for a finding.
  void run(const Conversation& one, const Conversation& other, bool is_guess);

  Timing timing = Timing::strict;
  std::vector<Match> matches;
  /// What the other link should show, and does not.
  std::vector<HeldRecord*> misses;
  /// Records from a time at which the capture does not show the other link.
  std::size_t unconfirmed = 0;
  /// Those, and the ones that it may have lost there.
  std::vector<HeldRecord*> uncaptured;

  /// A fault loses a message here and there. Two in a row show that the talks are not one.
  [[nodiscard]] const HeldRecord* find_contradiction() const;
  /// How hard it is to explain the pairs as like hosts that do like things.
  [[nodiscard]] int evidence() const;
  /// Whether a pair shows that a sender's link explains an arrival, and no earlier message can.
  [[nodiscard]] bool has_sure_match() const;

 private:
  using Records = std::span<HeldRecord* const>;

  /// What it means that a record has no match in the other conversation.
  enum class Unmatched {
    /// Nothing: the other host link need not show it, or need not show it yet.
    excused,
    /// The capture may lack the other host link just then, but that counts against nothing. Either
    /// the capture has a gap nearby, or the message got no reply and need not have arrived.
    uncaptured,
    /// The other host link must have carried it, and the capture shows nothing of that host link
    /// just then. So the mirror is neither confirmed nor contradicted, and evidence counts less.
    unconfirmed,
    /// The other host link must have carried it, was captured then, and does not show it.
    missed,
  };
  /// Where a record without a match stands among the matches on its link, in its direction.
  struct Position {
    bool follows_match;
    bool precedes_match;
  };

  void attempt(Timing own_timing);
  void align_direction(const Conversation& from, const Conversation& to);
  void align(Records sent, Records arrived);
  [[nodiscard]] std::pair<std::size_t, std::size_t> find_skip(Records sent, Records arrived,
                                                              std::size_t reach) const;
  [[nodiscard]] std::size_t length_of_run(Records sent, Records arrived, std::size_t most) const;
  [[nodiscard]] bool is_early(const HeldRecord& sent, const HeldRecord& arrived) const noexcept;
  [[nodiscard]] bool is_late(const HeldRecord& sent, const HeldRecord& arrived) const noexcept;
  void leave(HeldRecord& record, const Conversation& mirror, Position position);
  [[nodiscard]] Unmatched judge_unmatched(const HeldRecord& record, const Conversation& mirror,
                                          Position position) const;
  [[nodiscard]] Unmatched judge_by_time(const HeldRecord& record, const Conversation& mirror,
                                        Position position) const;
  [[nodiscard]] int weight_of(const Match& match) const;
  [[nodiscard]] bool has_one_offset() const;

  const Conversation* one_ = nullptr;
  const Conversation* other_ = nullptr;
  const Conversation* from_ = nullptr;
  const Conversation* to_ = nullptr;
  Time reply_wait_{};
  Time margin_{};
};

}  // namespace imp::analysis::detail
