// Lays two conversations side by side, as if each were the other's mirror.
//
// `Identity` uses the result to judge a guess, and `Window` to join the records of known mirrors.
#pragma once

#include <span>
#include <utility>

#include "each_host_link/host_links.hpp"

namespace imp::analysis::detail {

/// Matches what each of two conversations sent with what the other received, and sorts out the
/// rest. `run` sets the public fields; one object is used again and again, to keep its memory.
class Comparison {
 public:
  /// How far the two host links' times can be compared. `strict`: they share a clock, so a message
  /// arrives after it is sent. `skewed`: their clocks differ by up to `max_skew`. `none`: they are
  /// from different logs, and only the order within each counts.
  enum class Timing { strict, skewed, none };
  /// Two records of one message. `is_altered` if only their place shows that, and their texts
  /// differ.
  struct Match {
    HeldRecord* sent;
    HeldRecord* arrived;
    bool is_altered;
  };

  /// Compares the two, which may be one conversation if a host sends to itself. With `is_guess`, a
  /// record counts as missed sooner: a wrong miss then only holds back a guess, where otherwise it
  /// would be a false finding.
  void run(const Conversation& one, const Conversation& other, bool is_guess);

  Timing timing = Timing::strict;
  std::vector<Match> matches;
  /// The records that the other host link should show, and does not.
  std::vector<HeldRecord*> misses;
  /// How many records the other host link must have carried at a time when it was not captured.
  std::size_t unconfirmed = 0;
  /// The unconfirmed records, and any others whose match the capture may lack.
  std::vector<HeldRecord*> uncaptured;

  /// The first of two misses with no match between them, or null. A fault loses a message here and
  /// there, but two in a row are taken to show that the conversations are not mirrors.
  [[nodiscard]] const HeldRecord* find_contradiction() const;
  /// In the points of weights.hpp, how hard it is to explain the matches by chance: by like hosts
  /// that do like things. It may be negative.
  [[nodiscard]] int evidence() const;
  /// Whether some arrival is explained by its match, and could not be a message that was sent
  /// before the capture began.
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

  /// Compares both directions under one assumption about the clocks.
  void attempt(Timing own_timing);
  /// Matches what `from` sent with what `to` received.
  void align_direction(const Conversation& from, const Conversation& to);
  /// Matches the records of one link, in one direction.
  void align(Records sent, Records arrived);
  [[nodiscard]] std::pair<std::size_t, std::size_t> find_skip(Records sent, Records arrived,
                                                              std::size_t reach) const;
  /// How many records match one for one from the start of both lists, up to `most`.
  [[nodiscard]] std::size_t length_of_run(Records sent, Records arrived, std::size_t most) const;
  /// Whether the arrival is too early to be that message.
  [[nodiscard]] bool is_early(const HeldRecord& sent, const HeldRecord& arrived) const noexcept;
  /// Whether the arrival is too late to be that message.
  [[nodiscard]] bool is_late(const HeldRecord& sent, const HeldRecord& arrived) const noexcept;
  /// Leaves a record without a match, and files it by its outcome.
  void leave(HeldRecord& record, const Conversation& mirror, Position position);
  [[nodiscard]] Unmatched judge_unmatched(const HeldRecord& record, const Conversation& mirror,
                                          Position position) const;
  /// Judges a record that the mirror must have carried, where the two host links have times in
  /// common.
  [[nodiscard]] Unmatched judge_by_time(const HeldRecord& record, const Conversation& mirror,
                                        Position position) const;
  [[nodiscard]] int weight_of(const Match& match) const;
  [[nodiscard]] bool has_one_offset() const;

  /// The two conversations of `run`.
  const Conversation* one_ = nullptr;
  const Conversation* other_ = nullptr;
  /// The sender's and the receiver's conversation, in the direction that is being aligned.
  const Conversation* from_ = nullptr;
  const Conversation* to_ = nullptr;
  /// The longer `HostLink::reply_wait` of the two.
  Time reply_wait_{};
  /// How long before and after a record the other host link must be captured, for it to be missed.
  Time margin_{};
};

}  // namespace imp::analysis::detail
