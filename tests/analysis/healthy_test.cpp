// Traffic without a fault draws no alarm, and its connections and their data are exact.
#include "checked_analysis.hpp"

namespace healthy_test {

using namespace testing;

enum class HostLinks { one, some, all };

Coverage choose_coverage(Traffic& traffic, HostLinks host_links, bool is_whole) {
  Coverage coverage{{traffic.sessions.front().hosts[traffic.below(2)]}};
  for (int host = 0; host < traffic.host_count() && host_links != HostLinks::one; ++host) {
    if (host_links == HostLinks::all || traffic.below(3) == 0) coverage.hosts.insert(host);
  }
  coverage.states_addresses = traffic.below(8) == 0;
  if (is_whole) return coverage;
  coverage.begin = traffic.below(traffic.events.size());
  if (traffic.below(2) == 0) {
    coverage.end = coverage.begin + traffic.below(traffic.events.size() - coverage.begin);
  }
  return coverage;
}

BOOST_AUTO_TEST_CASE(on_one_link_some_or_all_and_from_any_moment) {
  struct Tally {
    std::size_t captures = 0;
    std::size_t untrue = 0;
    std::size_t connections = 0;
    std::size_t listed_twice = 0;
  };
  std::map<std::string, Tally> tallies;
  const std::uint64_t first = setting("IMP_FIRST_SEED", 0);
  for (std::uint64_t seed = first; seed < first + setting("IMP_SEEDS", 60); ++seed) {
    Traffic traffic(seed);
    traffic.add_sessions(1 + traffic.below(2 * traffic.addresses.size()));
    traffic.run();
    for (const auto& [host_links, name] : {std::pair(HostLinks::one, "one link"),
                                           {HostLinks::some, "some links"},
                                           {HostLinks::all, "all links"}}) {
      for (const bool is_whole : {true, false}) {
        const Coverage coverage = choose_coverage(traffic, host_links, is_whole);
        CheckedAnalysis checked(traffic, coverage);
        checked.judge(is_whole);
        const std::string label = std::string(traffic.is_lockstep ? "in lockstep, " : "") + name +
                                  (is_whole ? ", whole" : ", a part");
        Tally& tally = tallies[label];
        ++tally.captures;
        tally.untrue += checked.alarms.empty() && checked.faults.empty() ? 0 : 1;
        tally.connections += checked.connections;
        tally.listed_twice += checked.listed_twice;
        // Nothing in a capture tells apart hosts that do the same at the same moment.
        if (traffic.is_lockstep && host_links != HostLinks::one && !coverage.states_addresses) {
          continue;
        }
        BOOST_TEST_CONTEXT("seed " << seed << ", " << label) {
          for (const auto& alarm : checked.alarms) BOOST_ERROR(alarm.advice.cause);
          if (!checked.faults.empty()) BOOST_ERROR(checked.faults.front());
          if (is_whole) BOOST_TEST(checked.listed_twice == 0U);
        }
      }
    }
  }
  for (const auto& [label, tally] : tallies) {
    BOOST_TEST_MESSAGE(label << ": " << tally.untrue << " of " << tally.captures
                             << " captures untrue; " << tally.listed_twice << " of "
                             << tally.connections << " listed twice");
  }
}

}  // namespace healthy_test
