// Simulated traffic and its statistics, against arithmetic and queueing theory.
#include "imp/link/workload.hpp"

#include <cmath>
#include <numeric>

#include "imp/link/simulation.hpp"
#include "imp/link/statistics.hpp"
#include "support/testing.hpp"

namespace workload_test {

using namespace imp;
using namespace imp::link;
using namespace std::chrono_literals;
using boost::test_tools::tolerance;

/// Host N is on IMP N, and its interface takes no time.
Scenario hosts_of(const std::vector<unsigned>& word_sizes) {
  Scenario scenario;
  for (const unsigned bits : word_sizes) {
    const auto number = static_cast<std::uint16_t>(scenario.hosts.size() + 1);
    scenario.hosts.push_back({std::to_string(number), {0, number}, WordSize(bits), 0});
  }
  return scenario;
}

struct Run {
  explicit Run(const Scenario& scenario) {
    outcome = simulate(scenario, {.on_delivery =
                                      [this](const Delivery& delivery) {
                                        times.push_back(delivery.time);
                                        lengths.push_back(delivery.text.bit_count());
                                      },
                                  .on_results = [this](const Results& all) { results = all; }});
    BOOST_TEST(outcome.wrong == 0);
    BOOST_TEST(outcome.stray_replies == 0);
    BOOST_TEST(outcome.sent == outcome.rfnms + outcome.failures + outcome.unanswered);
    BOOST_TEST(results.totals.sent == outcome.sent);
    BOOST_TEST(results.totals.sent == results.totals.delivered + results.totals.failed);
  }

  Outcome outcome;
  Results results;
  std::vector<Time> times;
  std::vector<std::size_t> lengths;
};

double seconds(Time time) { return std::chrono::duration<double>(time).count(); }

std::size_t round_up(std::size_t bits, std::size_t unit) { return (bits + unit - 1) / unit * unit; }

BOOST_AUTO_TEST_CASE(fill_and_padding_follow_the_formula) {
  for (const unsigned from : {16U, 18U, 36U, 48U, 60U}) {
    for (const unsigned to : {16U, 18U, 36U, 60U}) {
      for (const std::size_t text : {0U, 4U, 9U, 40U, 1007U, 8040U, 8063U}) {
        for (const bool any_length : {false, true}) {
          Scenario scenario = hosts_of({from, to});
          scenario.hosts[0].any_length = any_length;
          scenario.traffic = {{.from = 0, .to = 1, .min_bits = text, .max_bits = text}};
          const std::size_t sent =
              any_length ? 32 + text : std::min<std::size_t>(round_up(32 + text, from), 8095);
          const Totals totals = Run(scenario).results.totals;
          BOOST_TEST(totals.text_bits == text);
          BOOST_TEST(totals.fill_bits == sent - 32 - text);
          BOOST_TEST(totals.padding_bits == round_up(16 * (sent / 16 + 1), to) - sent);
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_wide_word_takes_its_time) {
  Scenario scenario = hosts_of({60, 16});
  scenario.hosts[0].bits_per_second = 1000;
  scenario.traffic = {{.from = 0, .to = 1, .min_bits = 9, .max_bits = 9}};
  BOOST_TEST(Run(scenario).results.totals.transit.mean / 1ms == 60);
}

BOOST_AUTO_TEST_CASE(arrivals_are_poisson) {
  Scenario scenario = hosts_of({16, 16, 16});
  scenario.duration = 4000s;
  scenario.traffic = {{.from = any_host, .to = any_host, .count = endless, .per_second = 10}};
  const Run run(scenario);
  std::vector<double> counts(4000);
  for (const Time time : run.times) ++counts.at(static_cast<std::size_t>(time / 1s));
  const double mean = std::accumulate(counts.begin(), counts.end(), 0.0) / 4000;
  const double squares = std::inner_product(counts.begin(), counts.end(), counts.begin(), 0.0);
  // Each bound is about four standard errors.
  BOOST_TEST(mean == 10.0, tolerance(0.02));
  BOOST_TEST(squares / 4000 - mean * mean == 10.0, tolerance(0.09));
  BOOST_REQUIRE(run.results.flows.size() == 6);
  for (const FlowResult& flow : run.results.flows) {
    BOOST_TEST(static_cast<double>(flow.totals.sent) == 40000.0 / 6, tolerance(0.05));
  }
}

/// With one server of a fixed time S and a load r, the mean wait is r S / (2 (1 - r)).
BOOST_AUTO_TEST_CASE(a_hosts_interface_is_an_md1_queue) {
  for (const double load : {0.3, 0.7}) {
    Scenario scenario = hosts_of({16, 16});
    scenario.hosts[0].bits_per_second = 100'000;
    const double service = (32 + 960) / 100'000.0;
    scenario.traffic = {
        {0, 1, 2, {}, 960, 960, 100'000, 1s, {}, load / service},
    };
    BOOST_TEST(seconds(Run(scenario).results.totals.wait.mean) == load * service / (2 - 2 * load),
               tolerance(0.06));
  }
}

BOOST_AUTO_TEST_CASE(a_lines_utilisation_is_its_packets_and_routing_messages) {
  Scenario scenario = hosts_of({16, 16});
  scenario.network.lines = {{1, 2}};
  scenario.duration = 640s;
  scenario.traffic = {{0, 1, 2, {}, 480, 480, endless, {}, {}, 20}};
  const Results results = Run(scenario).results;
  const auto sent = static_cast<double>(results.totals.sent);
  const double routing = 1160 / 0.64 / 50'000;
  BOOST_TEST(results.lines.at(0).packets == results.totals.sent);
  BOOST_TEST(results.lines[0].utilisation == sent * (168 + 496) / 640 / 50'000 + routing,
             tolerance(0.002));
  BOOST_TEST(results.lines.at(1).utilisation == sent * 168 / 640 / 50'000 + routing,
             tolerance(0.002));
}

BOOST_AUTO_TEST_CASE(lengths_have_the_shares_of_rfc_618) {
  Scenario scenario = hosts_of({36, 16});
  scenario.traffic = {{.from = 0, .to = 1, .count = 30'000, .lengths = rfc618_lengths()}};
  const Run run(scenario);
  const auto share_under = [&run](std::size_t bits) {
    const auto is_under = [bits](std::size_t length) { return length < bits; };
    return static_cast<double>(std::ranges::count_if(run.lengths, is_under)) / 30'000;
  };
  BOOST_TEST(share_under(16) == 146'837.0 / 590'808, tolerance(0.04));
  BOOST_TEST(share_under(128) == 390'615.0 / 590'808, tolerance(0.02));
  BOOST_TEST(share_under(512) == 0.989, tolerance(0.003));
}

BOOST_AUTO_TEST_CASE(only_pairs_so_many_hops_apart_are_drawn_however_rare) {
  Scenario scenario = hosts_of(std::vector(60, 16U));
  for (std::uint16_t number = 1; number < 60; ++number) {
    scenario.network.lines.push_back({number, static_cast<std::uint16_t>(number + 1)});
  }
  for (const auto& [hops, pairs] : {std::pair(58U, 4U), {50U, 20U}}) {
    scenario.traffic = {{.from = any_host, .to = any_host, .count = 400, .hops = hops}};
    const Results results = Run(scenario).results;
    BOOST_TEST(results.flows.size() == pairs);
    for (const FlowResult& flow : results.flows) {
      BOOST_TEST(std::abs(flow.from.imp - flow.to.imp) == static_cast<int>(hops));
    }
  }
  scenario.traffic[0].hops = 60;
  BOOST_CHECK_THROW(simulate(scenario), Error);
}

BOOST_AUTO_TEST_CASE(overload_fills_a_bounded_queue_and_the_rest_is_counted) {
  Scenario scenario = hosts_of({16, 16});
  scenario.hosts[0].bits_per_second = 3200;
  scenario.traffic = {{.from = 0, .to = 1, .count = 5000, .start = 1s, .per_second = 1e6}};
  const Run run(scenario);
  BOOST_TEST(run.outcome.sent == max_waiting_messages + 1);
  BOOST_TEST(run.outcome.dropped == 5000 - run.outcome.sent);
  BOOST_TEST(run.results.flows.at(0).totals.dropped == run.outcome.dropped);

  scenario.traffic = {{.from = 0, .to = any_host, .count = 5000}};
  BOOST_TEST(Run(scenario).outcome.delivered == 5000);
}

BOOST_AUTO_TEST_CASE(no_message_starts_after_the_duration) {
  Scenario scenario = hosts_of({16, 16});
  scenario.duration = 1050ms;
  scenario.traffic = {{.from = 0, .to = 1, .count = endless, .interval = 100ms},
                      {.from = 1, .to = any_host, .count = endless, .interval = 500ms}};
  const Run run(scenario);
  BOOST_TEST(run.outcome.sent == 11 + 3);
  BOOST_TEST(run.results.duration / 1ms == 1050);
}

BOOST_AUTO_TEST_CASE(a_host_that_is_down_is_dead_and_sends_nothing) {
  Scenario scenario = hosts_of({16, 16});
  scenario.network.delay = 30ms;
  scenario.network.outages = {
      {.part = Outage::Part::host, .host = {0, 2}, .start = 1010ms, .end = 1500ms},
      {.part = Outage::Part::host, .host = {0, 2}, .start = 1500ms, .end = 2010ms}};
  scenario.traffic = {{.from = 0, .to = 1, .count = 30, .interval = 100ms},
                      {.from = 1, .to = any_host, .count = 30, .interval = 100ms}};
  const Run run(scenario);
  // The first host's of 1.0 to 1.9 s find it dead. Its own of 1.0 s arrives with no RFNM.
  BOOST_TEST(run.outcome.failures == 10);
  BOOST_TEST(run.outcome.unanswered == 1);
  BOOST_TEST(run.outcome.dropped == 10);
  BOOST_TEST(run.outcome.delivered == 40);
}

BOOST_AUTO_TEST_CASE(a_message_that_waits_for_a_slow_host_arrives_after_its_failure_reply) {
  Scenario scenario = hosts_of({16, 16});
  // Each message takes 8 s to enter this host, and its IMP is dead to the sender at 12.16 s.
  scenario.hosts[1].bits_per_second = 70;
  scenario.network.lines = {{1, 2}};
  scenario.network.outages = {{.imp = 1, .other_imp = 2, .start = 1s}};
  scenario.traffic = {{.from = 0, .to = 1, .count = 3, .lengths = {{512, 512, 1}}}};
  const Run run(scenario);
  BOOST_TEST(run.outcome.failures == 3);
  BOOST_TEST(run.outcome.delivered == 3);
}

BOOST_AUTO_TEST_CASE(every_message_is_accounted_for_under_outages_and_faults) {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    std::mt19937_64 random(seed);
    Scenario scenario = named_scenario("may-1973").value();
    scenario.seed = seed;
    scenario.duration = 60s;
    scenario.faults = {0.002, 0.002};
    scenario.traffic = {{.from = any_host,
                         .to = any_host,
                         .link = 100,
                         .count = endless,
                         .per_second = 20,
                         .lengths = {{0, 500, 3}, {1000, max_text_bits, 1}}}};
    scenario.streams = {{0, 20, 36, 20'000}};
    for (int count = 0; count < 12; ++count) {
      const link::Line& line = scenario.network.lines[random() % 40];
      const Time start = 1ms * (random() % 50'000);
      scenario.network.outages.push_back(
          {static_cast<Outage::Part>(count % 3),
           line.from,
           line.to,
           {0, line.to},
           start,
           count < 3 ? Time::max() : start + Time(1ms * (1 + random() % 20'000))});
    }
    const Run run(scenario);
    BOOST_TEST(run.outcome.failures > 0);
    BOOST_TEST(run.outcome.delivered > 100);
  }
}

BOOST_AUTO_TEST_CASE(percentiles_are_within_a_hundredth_and_the_periods_add_up) {
  std::mt19937_64 random(5);
  Statistics statistics;
  std::vector<Time> trips;
  for (int count = 0; count < 20'001; ++count) {
    const Time sent = 1ms * count;
    const std::uint64_t length = random() % 1'000'000;
    trips.emplace_back(length << random() % 20);
    statistics.count(
        {.hops = 3, .sent = sent, .delivered = sent, .acknowledged = sent + trips.back()});
  }
  std::ranges::sort(trips);
  const Results results = statistics.results(21s);
  const TimeSummary summary = results.hops.at(0).totals.round_trip;
  BOOST_TEST(seconds(summary.p50) == seconds(trips[10'000]), tolerance(0.01));
  BOOST_TEST(seconds(summary.p95) == seconds(trips[19'000]), tolerance(0.01));
  BOOST_TEST(summary.max.count() == trips.back().count());
  BOOST_TEST(seconds(summary.mean) ==
                 seconds(std::accumulate(trips.begin(), trips.end(), Time())) / 20'001,
             tolerance(1e-9));
  BOOST_TEST(results.period_length / 1ms == 128);
  BOOST_REQUIRE(results.periods.size() == 165);
  BOOST_TEST(results.periods[155].sent == 128);
  BOOST_TEST(results.periods[156].sent == 20'001 - 156 * 128);
}

BOOST_AUTO_TEST_CASE(pairs_beyond_the_limit_are_summed) {
  Statistics statistics;
  for (std::size_t pair = 0; pair < max_flows + 5; ++pair) {
    statistics.count({.from = {0, static_cast<std::uint16_t>(pair)},
                      .to = {0, static_cast<std::uint16_t>(pair >> 16)}});
  }
  const Results results = statistics.results({});
  BOOST_TEST(results.flows.size() == max_flows);
  BOOST_TEST(results.other_flows.value().dropped == 5);
}

BOOST_AUTO_TEST_CASE(a_changed_repeated_or_overtaken_message_is_wrong) {
  Scenario scenario = hosts_of({36, 16});
  scenario.traffic = {{.from = 0, .to = 1, .min_bits = 30, .max_bits = 30, .count = 4}};
  std::vector<bool> verdicts;
  const Observer observer{[&](const Delivery& delivery) { verdicts.push_back(delivery.is_exact); }};
  Workload workload(
      scenario, observer, [](auto... /*imps*/) { return 1U; }, [](std::size_t) {});
  std::vector<std::string> sent;
  while (const auto message = workload.next_message({}, 0)) {
    sent.push_back(to_binary(*message));
    sent.back().replace(8, 8, "00000001");
  }
  BOOST_REQUIRE(sent.size() == 4);
  sent[3].back() = '1';  // In the fill.
  for (const std::size_t index : {0U, 0U, 2U, 1U, 3U}) {
    workload.take({}, 1, pack(imp_word_size, naive::pad(sent[index], 16)));
  }
  BOOST_TEST((verdicts == std::vector{true, false, true, false, false}));
}

/// The run is this by its seed, whatever the compiler and its library. The times are those of the
/// same method in Python, on the standard's mt19937_64.
BOOST_AUTO_TEST_CASE(a_seed_gives_these_arrivals) {
  Scenario scenario = hosts_of({16, 16});
  scenario.traffic = {{.from = 0, .to = 1, .count = 3, .per_second = 1}};
  const std::vector<Time> expected{Time(2'751'503'215), Time(2'781'068'420), Time(3'929'862'996)};
  BOOST_TEST((Run(scenario).times == expected));
}

}  // namespace workload_test
