// The second stage, who is who: infers the addresses that nothing states, and takes them back.
#pragma once

#include <set>

#include "comparison.hpp"

namespace imp::analysis::detail {

/// Finds the addresses of host links by finding conversations that are mirrors.
///
/// Suppose that host link A has a conversation with address 5, and host link B one with address 2,
/// and that what each sends is what the other receives. Then A is host 2 and B is host 5. Such a
/// guess is adopted if it has enough evidence, no rival comes close, and no other conversation
/// contradicts it.
class Identity {
 public:
  using Conversations = std::span<Conversation* const>;
  /// Gets the host, the address that it loses, and the first message that did not fit.
  using Withdrawal = std::function<void(HostId, HostAddress, const Sighting&)>;

  Identity(Hosts& hosts, HostLinks& host_links, Withdrawal on_withdrawal)
      : hosts_(hosts), host_links_(host_links), on_withdrawal_(std::move(on_withdrawal)) {}

  /// Makes guesses, and adopts those that are good enough. True if it adopted one. A guess waits
  /// until one of its matches has a record numbered up to `due_until`, so that what follows has had
  /// time to contradict it. Sets `Conversation::has_candidate`.
  bool infer(Conversations conversations, std::uint64_t due_until);
  /// For a conversation with no mirror whose far address was inferred for some host link: withdraws
  /// that address if nothing on that host link fits the conversation. True if it did.
  bool recheck(const Conversation& conversation, Conversations conversations);
  /// Takes back the host's address if it was inferred. True if it was.
  bool withdraw(HostId host, const HeldRecord& contradiction);

 private:
  /// The guess that two conversations are mirrors.
  struct Guess {
    Conversation* one;
    Conversation* other;
    int evidence;
    /// How many messages match; 0 if they do so only with clocks that differ.
    std::size_t matches;
    bool has_sure_match;
    /// It is old enough to be decided.
    bool is_due;
  };

  /// How well a host link explains a conversation, in the terms of `Comparison`.
  struct Fit {
    const HeldRecord* contradiction;
    std::size_t unconfirmed;
  };

  std::vector<std::pair<Conversation*, Conversation*>> find_candidates(Conversations conversations);
  /// Whether the host has this address, or could be given it.
  bool may_be(HostId host, HostAddress address);
  bool is_candidate(const Conversation& one, const Conversation& other);
  /// Whether the two guesses give one host link two addresses, or one address to two host links
  /// that were in use at the same time.
  bool are_rivals(const Guess& guess, const Guess& rival);
  /// The guess's evidence, with any bonus; 0 if a guess that was adopted since has ruled it out.
  int score(const Guess& guess);
  /// Gives both host links their addresses, unless another conversation objects. True if it did.
  bool adopt(const Guess& guess, Conversations conversations);
  /// The best fit of `conversation` with any conversation on the host link of `host`, or with none.
  Fit best_fit(const Conversation& conversation, HostId host, Conversations conversations,
               bool is_guess);

  Hosts& hosts_;
  HostLinks& host_links_;
  Withdrawal on_withdrawal_;
  Comparison comparison_;
  /// The keys of the pairs of conversations that are known not to be mirrors.
  std::set<std::pair<std::uint64_t, std::uint64_t>> refuted_;
};

}  // namespace imp::analysis::detail
