// Who is who: infers the addresses that nothing states, and takes them back.
#pragma once

#include <set>

#include "comparison.hpp"

namespace imp::analysis::detail {

class Identity {
 public:
  using Talks = std::span<Talk* const>;
  using Withdrawal = std::function<void(HostId, HostAddress, const Sighting&)>;

  Identity(Hosts& hosts, Links& links, Withdrawal on_withdrawal)
      : hosts_(hosts), links_(links), on_withdrawal_(std::move(on_withdrawal)) {}

  /// Marks the talks that are in question. A guess is taken only once its first record has a
  /// number up to `ripe`, so that what follows has had time to contradict it. True if one was.
  bool infer(Talks talks, std::uint64_t ripe);
  /// Holds the talk against the link that its far host is taken to be on. True if that fell.
  bool refute(const Talk& talk, Talks talks);
  /// True if its address was an inference.
  bool withdraw(HostId host, const Seen& contradiction);

 private:
  /// That each is the other's mirror.
  struct Guess {
    Talk* one;
    Talk* other;
    int evidence;
    /// How many records it explains by their order; 0 if it needs clocks that differ.
    std::size_t pairs;
    bool has_sure_pair;
    bool is_ripe;
  };

  std::vector<std::pair<Talk*, Talk*>> find_likenesses(Talks talks);
  bool may_be(HostId host, HostAddress address);
  bool is_open(const Talk& one, const Talk& other);
  bool are_rivals(const Guess& guess, const Guess& rival);
  int score(const Guess& guess);
  bool adopt(const Guess& guess, Talks talks);
  /// The best that any talk on the host's link makes of this one: its contradiction, and doubts.
  std::pair<const Seen*, std::size_t> explain(const Talk& talk, HostId host, Talks talks,
                                              bool is_guess);

  Hosts& hosts_;
  Links& links_;
  Withdrawal on_withdrawal_;
  Comparison comparison_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> refuted_;
};

}  // namespace imp::analysis::detail
