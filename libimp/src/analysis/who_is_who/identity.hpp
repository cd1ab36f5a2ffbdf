// Who is who: infers the addresses that nothing states, and takes them back.
#pragma once

#include <set>

#include "comparison.hpp"

namespace imp::analysis::detail {

class Identity {
 public:
  using Conversations = std::span<Conversation* const>;
  using Withdrawal = std::function<void(HostId, HostAddress, const Sighting&)>;

  Identity(Hosts& hosts, HostLinks& host_links, Withdrawal on_withdrawal)
      : hosts_(hosts), host_links_(host_links), on_withdrawal_(std::move(on_withdrawal)) {}

  /// Marks the talks that are in question. A guess is taken only once its first record has a
  /// number up to `due_until`, so that what follows has had time to contradict it. True if one was.
  bool infer(Conversations conversations, std::uint64_t due_until);
  /// Holds the talk against the link that its far host is taken to be on. True if that fell.
  bool recheck(const Conversation& conversation, Conversations conversations);
  /// True if its address was an inference.
  bool withdraw(HostId host, const HeldRecord& contradiction);

 private:
  /// That each is the other's mirror.
  struct Guess {
    Conversation* one;
    Conversation* other;
    int evidence;
    /// How many records it explains by their order; 0 if it needs clocks that differ.
    std::size_t matches;
    bool has_sure_match;
    bool is_due;
  };

  struct Fit {
    const HeldRecord* contradiction;
    std::size_t unconfirmed;
  };

  std::vector<std::pair<Conversation*, Conversation*>> find_candidates(Conversations conversations);
  bool may_be(HostId host, HostAddress address);
  bool is_candidate(const Conversation& one, const Conversation& other);
  bool are_rivals(const Guess& guess, const Guess& rival);
  int score(const Guess& guess);
  bool adopt(const Guess& guess, Conversations conversations);
  /// The best that any talk on the host's link makes of this one: its contradiction, and doubts.
  Fit best_fit(const Conversation& conversation, HostId host, Conversations conversations,
               bool is_guess);

  Hosts& hosts_;
  HostLinks& host_links_;
  Withdrawal on_withdrawal_;
  Comparison comparison_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> refuted_;
};

}  // namespace imp::analysis::detail
