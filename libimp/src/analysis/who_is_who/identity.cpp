#include "identity.hpp"

#include <algorithm>
#include <tuple>

#include "texts.hpp"

namespace imp::analysis::detail {
namespace {

/// These keep the time linear, however alike the hosts are.
constexpr std::size_t probes_a_list = 6;
constexpr std::size_t likenesses_a_probe = 48;
constexpr std::size_t widest_look = 1024;
constexpr std::size_t max_guesses = 4096;
constexpr std::size_t max_refuted = 65536;

std::pair<std::uint64_t, std::uint64_t> key_of(const Talk& one, const Talk& other) noexcept {
  return std::minmax({one.key(), other.key()});
}

struct Indexed {
  std::uint64_t fingerprint;
  std::uint64_t number;
  const Seen* seen;
  Talk* talk;

  friend bool operator<(const Indexed& one, const Indexed& other) noexcept {
    return std::tie(one.fingerprint, one.number) < std::tie(other.fingerprint, other.number);
  }
};

/// What the talks that have no mirror have in one of their lists.
std::vector<Indexed> index_of(Identity::Talks talks, std::vector<Seen*> Talk::*list) {
  std::vector<Indexed> index;
  for (Talk* talk : talks) {
    if (talk->mirror != nullptr) continue;
    for (const Seen* seen : talk->*list) {
      index.push_back({fingerprint_of(seen->passage), seen->at.number, seen, talk});
    }
  }
  std::sort(index.begin(), index.end());
  return index;
}

/// Too far in time to be one message.
bool are_apart(const Seen& one, const Seen& other) noexcept {
  const Time patience = 2s + std::max(one.talk->link->patience(), other.talk->link->patience());
  return one.talk->link->clock == other.talk->link->clock &&
         (has_passed(patience, one.at, other.at) || has_passed(patience, other.at, one.at));
}

}  // namespace

bool Identity::may_be(HostId host, HostAddress address) {
  if (const auto known = hosts_.address(host)) return *known == address;
  // A host may come back on other ports.
  const HostId owner = hosts_.at(address);
  return !address.is_fake() && (!Hosts::has_link(owner) ||
                                (links_.link(owner).clock == links_.link(host).clock &&
                                 links_.link(owner).last.number < links_.link(host).first.number));
}

/// Whether the two may be mirrors, and that would tell something new.
bool Identity::is_open(const Talk& one, const Talk& other) {
  return (one.near == other.near) == (one.far == other.far) &&
         (!hosts_.address(one.near) || !hosts_.address(other.near)) &&
         may_be(one.near, other.far) && may_be(other.near, one.far) &&
         !refuted_.contains(key_of(one, other));
}

/// Pairs of talks in which a text that one sends is a text that the other gets, at about that time.
std::vector<std::pair<Talk*, Talk*>> Identity::find_likenesses(Talks talks) {
  std::vector<std::pair<Talk*, Talk*>> found;
  if (hosts_.link_count() == 1 && !links_.has_lines()) {
    for (Talk* talk : talks) {
      if (!talk->sent.empty() && is_open(*talk, *talk)) found.emplace_back(talk, talk);
    }
    return found;
  }
  if (std::ranges::all_of(talks,
                          [this](Talk* talk) { return hosts_.address(talk->near).has_value(); })) {
    return found;
  }
  for (const auto& [own, others] :
       {std::pair(&Talk::sent, &Talk::arrived), std::pair(&Talk::arrived, &Talk::sent)}) {
    const std::vector<Indexed> index = index_of(talks, others);
    const auto look = [&](Talk* talk, const Seen& probe, std::uint64_t fingerprint, auto next,
                          auto end) {
      const std::size_t most = found.size() + likenesses_a_probe;
      for (std::size_t i = 0; next != end && next->fingerprint == fingerprint &&
                              found.size() < most && i < widest_look;
           ++next, ++i) {
        const bool is_apart = are_apart(probe, *next->seen);
        if (is_apart && !links_.has_logs()) break;
        if (!is_apart && is_open(*talk, *next->talk)) {
          found.push_back(std::minmax({talk, next->talk}, [](Talk* one, Talk* other) {
            return one->key() < other->key();
          }));
        }
      }
    };
    for (Talk* talk : talks) {
      const std::vector<Seen*>& list = talk->*own;
      for (std::size_t i = 0; i < list.size() && !hosts_.address(talk->near);
           i += list.size() / probes_a_list + 1) {
        const Indexed probe{fingerprint_of(list[i]->passage), list[i]->at.number, nullptr, nullptr};
        const auto at = std::lower_bound(index.begin(), index.end(), probe);
        look(talk, *list[i], probe.fingerprint, at, index.end());
        look(talk, *list[i], probe.fingerprint, std::make_reverse_iterator(at), index.rend());
      }
    }
  }
  std::ranges::sort(found, {}, [](const auto& pair) { return key_of(*pair.first, *pair.second); });
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

bool Identity::infer(Talks talks, std::uint64_t ripe) {
  if (hosts_.links_without_address() == 0) return false;
  if (refuted_.size() > max_refuted) refuted_.clear();
  std::vector<Guess> guesses;
  for (const auto& [one, other] : find_likenesses(talks)) {
    comparison_.run(*one, *other, true);
    if (comparison_.find_contradiction() != nullptr) {
      // At a capture's start, two may be missed only because they were slow.
      if (comparison_.misses.size() >= 4) refuted_.insert(key_of(*one, *other));
      continue;
    }
    if (comparison_.pairs.empty() && one == other) continue;
    one->is_in_question = other->is_in_question = true;
    const bool is_ripe =
        std::ranges::any_of(comparison_.pairs, [ripe](const Comparison::Pair& pair) {
          return std::min(pair.sent->at.number, pair.arrived->at.number) <= ripe;
        });
    const int evidence = comparison_.evidence();
    const std::size_t pairs =
        comparison_.timing == Comparison::Timing::skewed ? 0 : comparison_.pairs.size();
    if (evidence > 0) {
      guesses.push_back({one, other, evidence, pairs, comparison_.has_sure_pair(), is_ripe});
    }
  }
  std::ranges::stable_sort(guesses, std::greater(), &Guess::evidence);
  guesses.resize(std::min(guesses.size(), max_guesses));
  bool has_learnt = false;
  for (const Guess& guess : guesses) {
    const int own = guess.is_ripe ? score(guess) : 0;
    const auto is_as_good = [&](const Guess& rival) {
      const bool is_alternative = (rival.one == guess.one || rival.one == guess.other ||
                                   rival.other == guess.one || rival.other == guess.other) &&
                                  rival.pairs != 0 && rival.pairs + 1 >= guess.pairs;
      return are_rivals(guess, rival) && is_open(*rival.one, *rival.other) &&
             (is_alternative || score(rival) > own - enough_evidence / 2);
    };
    if (own >= enough_evidence && std::ranges::none_of(guesses, is_as_good)) {
      has_learnt |= adopt(guess, talks);
    }
  }
  return has_learnt;
}

/// Where one end is known, what comes from it is on its link, so one sure pair is enough.
int Identity::score(const Guess& guess) {
  if (!is_open(*guess.one, *guess.other)) return 0;
  const bool has_known_end = hosts_.address(guess.one->near) || hosts_.address(guess.other->near);
  return guess.evidence + (has_known_end && guess.has_sure_pair ? enough_evidence : 0);
}

bool Identity::are_rivals(const Guess& guess, const Guess& rival) {
  for (const auto& [own, own_far] :
       {std::pair(guess.one, guess.other), std::pair(guess.other, guess.one)}) {
    for (const auto& [its, its_far] :
         {std::pair(rival.one, rival.other), std::pair(rival.other, rival.one)}) {
      const bool are_apart = own->link->last.number < its->link->first.number ||
                             its->link->last.number < own->link->first.number;
      const bool may_share = !Hosts::has_link(own->near) || !Hosts::has_link(its->near) ||
                             (are_apart && own->link->clock == its->link->clock);
      if (own->near == its->near ? own_far->far != its_far->far
                                 : own_far->far == its_far->far && !may_share) {
        return true;
      }
    }
  }
  return false;
}

/// If a link has an address, it shows what every other link exchanges with that address.
bool Identity::adopt(const Guess& guess, Talks talks) {
  const std::array claims{std::pair(guess.one->near, guess.other->far),
                          std::pair(guess.other->near, guess.one->far)};
  for (const auto& [host, address] : claims) {
    if (hosts_.address(host)) continue;
    for (const Talk* talk : talks) {
      if (talk->far != address || talk == guess.one || talk == guess.other ||
          talk->mirror != nullptr) {
        continue;
      }
      const auto [contradiction, doubts] = explain(*talk, host, talks, true);
      if (contradiction != nullptr || (doubts > 1 && guess.evidence < 4 * enough_evidence)) {
        return false;
      }
    }
  }
  for (const auto& [host, address] : claims) {
    if (!hosts_.address(host)) hosts_.infer_address(host, address);
  }
  return true;
}

std::pair<const Seen*, std::size_t> Identity::explain(const Talk& talk, HostId host, Talks talks,
                                                      bool is_guess) {
  const auto outcome = [&](const Talk& other) {
    comparison_.run(talk, other, is_guess);
    return std::pair(comparison_.find_contradiction(), comparison_.doubts);
  };
  auto best = outcome({host, {}, &links_.link(host)});
  for (const Talk* other : talks) {
    if (best.first == nullptr && best.second == 0) break;
    if (other->near != host ||
        (talk.near == host ? other != &talk : !may_be(talk.near, other->far))) {
      continue;
    }
    const auto own = outcome(*other);
    if (own.first == nullptr && (best.first != nullptr || own.second < best.second)) best = own;
  }
  return best;
}

bool Identity::refute(const Talk& talk, Talks talks) {
  const HostId host = hosts_.at(talk.far);
  const Seen* contradiction =
      hosts_.is_inferred(host) ? explain(talk, host, talks, false).first : nullptr;
  return contradiction != nullptr && withdraw(host, *contradiction);
}

bool Identity::withdraw(HostId host, const Seen& contradiction) {
  if (!hosts_.is_inferred(host)) return false;
  if (on_withdrawal_) on_withdrawal_(host, *hosts_.address(host), contradiction.at);
  hosts_.infer_address(host, std::nullopt);
  return true;
}

}  // namespace imp::analysis::detail
