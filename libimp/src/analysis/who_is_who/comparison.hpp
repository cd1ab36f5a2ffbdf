// Lays two talks side by side, as if each were the other's mirror. Both the inference of addresses
// and the joining of records go by this.
#pragma once

#include <span>
#include <utility>

#include "each_host_link/links.hpp"

namespace imp::analysis::detail {

/// The evidence that an inference needs. One message gives that much only if it is quick, and
/// arrives between its sending and its RFNM.
inline constexpr int enough_evidence = 32;

class Comparison {
 public:
  enum class Timing { strict, skewed, none };
  struct Pair {
    Seen* sent;
    Seen* arrived;
    bool is_altered;
  };

  /// To test a guess, a record counts as missed sooner than it does for a finding.
  void run(const Talk& one, const Talk& other, bool is_guess);

  Timing timing = Timing::strict;
  std::vector<Pair> pairs;
  /// What the other link should show, and does not.
  std::vector<Seen*> misses;
  /// Records from a time at which the capture does not show the other link.
  std::size_t doubts = 0;
  /// Those, and the ones that it may have lost there.
  std::vector<Seen*> unwatched;

  /// A fault loses a message here and there. Two in a row show that the talks are not one.
  [[nodiscard]] const Seen* find_contradiction() const;
  /// How hard it is to explain the pairs as like hosts that do like things.
  [[nodiscard]] int evidence() const;
  /// Whether a pair shows that a sender's link explains an arrival, and no earlier message can.
  [[nodiscard]] bool has_sure_pair() const;

 private:
  using Seens = std::span<Seen* const>;

  void attempt(Timing own_timing);
  void align_talk(const Talk& from, const Talk& to);
  void align(Seens sent, Seens arrived);
  [[nodiscard]] std::pair<std::size_t, std::size_t> find_skip(Seens sent, Seens arrived,
                                                              std::size_t reach) const;
  [[nodiscard]] std::size_t length_of_run(Seens sent, Seens arrived, std::size_t most) const;
  [[nodiscard]] bool is_early(const Seen& sent, const Seen& arrived) const noexcept;
  [[nodiscard]] bool is_late(const Seen& sent, const Seen& arrived) const noexcept;
  void leave(Seen& seen, const Talk& mirror, bool follows_pair, bool precedes_pair);
  [[nodiscard]] int weight_of(const Pair& pair) const;
  [[nodiscard]] bool has_one_offset() const;

  const Talk* one_ = nullptr;
  const Talk* other_ = nullptr;
  const Talk* from_ = nullptr;
  const Talk* to_ = nullptr;
  Time patience_{};
  Time margin_{};
};

}  // namespace imp::analysis::detail
