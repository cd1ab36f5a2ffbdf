// Finds the conversations that may be mirrors, and chooses among the guesses.
#include "identity.hpp"

#include <algorithm>
#include <tuple>

#include "texts.hpp"
#include "weights.hpp"

namespace imp::analysis::detail {
namespace {

/// These limits keep the time linear, however alike the hosts are. A probe is a record whose text
/// is looked up in the other conversations. Each of a conversation's two lists has a few, spread
/// over it.
constexpr std::size_t probes_per_list = 6;
constexpr std::size_t candidates_per_probe = 48;
constexpr std::size_t records_per_probe = 1024;
constexpr std::size_t max_guesses = 4096;
constexpr std::size_t max_refuted = 65536;

std::pair<std::uint64_t, std::uint64_t> key_of(const Conversation& one,
                                               const Conversation& other) noexcept {
  return std::minmax({one.key(), other.key()});
}

/// A record in an index that is sorted by text, and then by number.
struct Indexed {
  std::uint64_t fingerprint;
  std::uint64_t number;
  const HeldRecord* record;
  Conversation* conversation;

  friend bool operator<(const Indexed& one, const Indexed& other) noexcept {
    return std::tie(one.fingerprint, one.number) < std::tie(other.fingerprint, other.number);
  }
};

/// Indexes the sent or the arrived records of all the conversations that have no mirror.
std::vector<Indexed> index_of(Identity::Conversations conversations,
                              std::vector<HeldRecord*> Conversation::*list) {
  std::vector<Indexed> index;
  for (Conversation* conversation : conversations) {
    if (conversation->mirror != nullptr) continue;
    for (const HeldRecord* record : conversation->*list) {
      index.push_back({fingerprint_of(record->passage), record->at.number, record, conversation});
    }
  }
  std::sort(index.begin(), index.end());
  return index;
}

/// Whether two records are too far apart in time to be one message.
bool are_apart(const HeldRecord& one, const HeldRecord& other) noexcept {
  const Time match_wait = std::max(one.conversation->host_link->match_wait(),
                                   other.conversation->host_link->match_wait());
  return one.conversation->host_link->clock == other.conversation->host_link->clock &&
         (has_passed(match_wait, one.at, other.at) || has_passed(match_wait, other.at, one.at));
}

}  // namespace

bool Identity::may_be(HostId host, HostAddress address) {
  if (const auto known = hosts_.address(host)) return *known == address;
  // An address that is taken may be given again only to a host link that began after its owner's
  // last message, as when a host comes back on other ports.
  const HostId owner = hosts_.at(address);
  return !address.is_fake() &&
         (!Hosts::has_link(owner) ||
          (host_links_.of(owner).clock == host_links_.of(host).clock &&
           host_links_.of(owner).last.number < host_links_.of(host).first.number));
}

/// Whether the two conversations may be mirrors, and that would tell a new address.
bool Identity::is_candidate(const Conversation& one, const Conversation& other) {
  return (one.near == other.near) == (one.far == other.far) &&
         (!hosts_.address(one.near) || !hosts_.address(other.near)) &&
         may_be(one.near, other.far) && may_be(other.near, one.far) &&
         !refuted_.contains(key_of(one, other));
}

/// Finds the pairs of conversations that are worth comparing: a text that one sends is a text that
/// the other receives, at about that time.
std::vector<std::pair<Conversation*, Conversation*>> Identity::find_candidates(
    Conversations conversations) {
  std::vector<std::pair<Conversation*, Conversation*>> found;
  // With one host link, only a host that sends to itself can show its address.
  if (hosts_.link_count() == 1 && !host_links_.has_lines()) {
    for (Conversation* conversation : conversations) {
      if (!conversation->sent.empty() && is_candidate(*conversation, *conversation)) {
        found.emplace_back(conversation, conversation);
      }
    }
    return found;
  }
  if (std::ranges::all_of(conversations, [this](Conversation* conversation) {
        return hosts_.address(conversation->near).has_value();
      })) {
    return found;
  }
  for (const auto& [own, others] : {std::pair(&Conversation::sent, &Conversation::arrived),
                                    std::pair(&Conversation::arrived, &Conversation::sent)}) {
    const std::vector<Indexed> index = index_of(conversations, others);
    const auto look = [&](Conversation* conversation, const HeldRecord& probe,
                          std::uint64_t fingerprint, auto next, auto end) {
      const std::size_t most = found.size() + candidates_per_probe;
      for (std::size_t i = 0; next != end && next->fingerprint == fingerprint &&
                              found.size() < most && i < records_per_probe;
           ++next, ++i) {
        const bool is_apart = are_apart(probe, *next->record);
        if (is_apart && !host_links_.has_logs()) break;
        if (!is_apart && is_candidate(*conversation, *next->conversation)) {
          found.push_back(std::minmax(
              {conversation, next->conversation},
              [](Conversation* one, Conversation* other) { return one->key() < other->key(); }));
        }
      }
    };
    for (Conversation* conversation : conversations) {
      const std::vector<HeldRecord*>& list = conversation->*own;
      for (std::size_t i = 0; i < list.size() && !hosts_.address(conversation->near);
           i += list.size() / probes_per_list + 1) {
        const Indexed probe{fingerprint_of(list[i]->passage), list[i]->at.number, nullptr, nullptr};
        const auto at = std::lower_bound(index.begin(), index.end(), probe);
        look(conversation, *list[i], probe.fingerprint, at, index.end());
        look(conversation, *list[i], probe.fingerprint, std::make_reverse_iterator(at),
             index.rend());
      }
    }
  }
  std::ranges::sort(found, {}, [](const auto& pair) { return key_of(*pair.first, *pair.second); });
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

bool Identity::infer(Conversations conversations, std::uint64_t due_until) {
  if (hosts_.links_without_address() == 0) return false;
  if (refuted_.size() > max_refuted) refuted_.clear();
  std::vector<Guess> guesses;
  for (const auto& [one, other] : find_candidates(conversations)) {
    comparison_.run(*one, *other, true);
    if (comparison_.find_contradiction() != nullptr) {
      // At a capture's start, two messages may be missed only because they were slow. So a guess is
      // dropped for good only after more.
      if (comparison_.misses.size() >= misses_to_refute) refuted_.insert(key_of(*one, *other));
      continue;
    }
    if (comparison_.matches.empty() && one == other) continue;
    one->has_candidate = other->has_candidate = true;
    const bool is_due =
        std::ranges::any_of(comparison_.matches, [due_until](const Comparison::Match& match) {
          return std::min(match.sent->at.number, match.arrived->at.number) <= due_until;
        });
    const int evidence = comparison_.evidence();
    const std::size_t matches =
        comparison_.timing == Comparison::Timing::skewed ? 0 : comparison_.matches.size();
    if (evidence > 0) {
      guesses.push_back({one, other, evidence, matches, comparison_.has_sure_match(), is_due});
    }
  }
  std::ranges::stable_sort(guesses, std::greater(), &Guess::evidence);
  guesses.resize(std::min(guesses.size(), max_guesses));
  bool has_learnt = false;
  for (const Guess& guess : guesses) {
    const int own = guess.is_due ? score(guess) : 0;
    // A wrong address does more harm than none, so a close rival blocks the guess. It is close if
    // its score is, or if it explains one of the same conversations with at most one match fewer.
    const auto is_as_good = [&](const Guess& rival) {
      const bool is_alternative = (rival.one == guess.one || rival.one == guess.other ||
                                   rival.other == guess.one || rival.other == guess.other) &&
                                  rival.matches != 0 && rival.matches + 1 >= guess.matches;
      return are_rivals(guess, rival) && is_candidate(*rival.one, *rival.other) &&
             (is_alternative || score(rival) > own - lead_over_rivals);
    };
    if (own >= enough_evidence && std::ranges::none_of(guesses, is_as_good)) {
      has_learnt |= adopt(guess, conversations);
    }
  }
  return has_learnt;
}

/// Where one host's address is known, all that comes from that address must show on its host link.
/// So one sure match is enough.
int Identity::score(const Guess& guess) {
  if (!is_candidate(*guess.one, *guess.other)) return 0;
  const bool has_known_end = hosts_.address(guess.one->near) || hosts_.address(guess.other->near);
  return guess.evidence + (has_known_end && guess.has_sure_match ? known_end_bonus : 0);
}

bool Identity::are_rivals(const Guess& guess, const Guess& rival) {
  for (const auto& [own, own_far] :
       {std::pair(guess.one, guess.other), std::pair(guess.other, guess.one)}) {
    for (const auto& [its, its_far] :
         {std::pair(rival.one, rival.other), std::pair(rival.other, rival.one)}) {
      const bool are_apart = own->host_link->last.number < its->host_link->first.number ||
                             its->host_link->last.number < own->host_link->first.number;
      const bool may_share = !Hosts::has_link(own->near) || !Hosts::has_link(its->near) ||
                             (are_apart && own->host_link->clock == its->host_link->clock);
      if (own->near == its->near ? own_far->far != its_far->far
                                 : own_far->far == its_far->far && !may_share) {
        return true;
      }
    }
  }
  return false;
}

/// A host link with an address must show all that the other host links exchange with that address.
/// So each such conversation is a further test of the guess.
bool Identity::adopt(const Guess& guess, Conversations conversations) {
  const std::array claims{std::pair(guess.one->near, guess.other->far),
                          std::pair(guess.other->near, guess.one->far)};
  for (const auto& [host, address] : claims) {
    if (hosts_.address(host)) continue;
    for (const Conversation* conversation : conversations) {
      if (conversation->far != address || conversation == guess.one ||
          conversation == guess.other || conversation->mirror != nullptr) {
        continue;
      }
      const auto [contradiction, unconfirmed] = best_fit(*conversation, host, conversations, true);
      if (contradiction != nullptr || (unconfirmed > 1 && guess.evidence < overwhelming_evidence)) {
        return false;
      }
    }
  }
  for (const auto& [host, address] : claims) {
    if (!hosts_.address(host)) hosts_.infer_address(host, address);
  }
  return true;
}

Identity::Fit Identity::best_fit(const Conversation& conversation, HostId host,
                                 Conversations conversations, bool is_guess) {
  const auto outcome = [&](const Conversation& other) {
    comparison_.run(conversation, other, is_guess);
    return Fit{comparison_.find_contradiction(), comparison_.unconfirmed};
  };
  // An empty conversation stands for the case that the host link shows nothing of this one.
  Fit best = outcome({host, {}, &host_links_.of(host)});
  for (const Conversation* other : conversations) {
    if (best.contradiction == nullptr && best.unconfirmed == 0) break;
    if (other->near != host ||
        (conversation.near == host ? other != &conversation
                                   : !may_be(conversation.near, other->far))) {
      continue;
    }
    const Fit own = outcome(*other);
    if (own.contradiction == nullptr &&
        (best.contradiction != nullptr || own.unconfirmed < best.unconfirmed)) {
      best = own;
    }
  }
  return best;
}

bool Identity::recheck(const Conversation& conversation, Conversations conversations) {
  const HostId host = hosts_.at(conversation.far);
  const HeldRecord* contradiction =
      hosts_.is_inferred(host) ? best_fit(conversation, host, conversations, false).contradiction
                               : nullptr;
  return contradiction != nullptr && withdraw(host, *contradiction);
}

bool Identity::withdraw(HostId host, const HeldRecord& contradiction) {
  if (!hosts_.is_inferred(host)) return false;
  if (on_withdrawal_) on_withdrawal_(host, *hosts_.address(host), contradiction.at);
  hosts_.infer_address(host, std::nullopt);
  return true;
}

}  // namespace imp::analysis::detail
