#include "sim_runs.hpp"

#include <fmt/format.h>

#include <atomic>
#include <csignal>
#include <deque>
#include <future>
#include <thread>

#include "cli/command.hpp"

namespace imptool::sim {
namespace {

std::atomic<bool> must_stop = false;
static_assert(std::atomic<bool>::is_always_lock_free, "a signal handler sets it");

/// One seed's run, in a thread of its own.
struct Job {
  Job(imp::link::Scenario common, std::uint64_t seed, bool wants_statistics)
      : scenario(std::move(common)) {
    scenario.seed = seed;
    run = std::async(std::launch::async,
                     [this, wants_statistics] { return run_once(scenario, {}, wants_statistics); });
  }
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  /// Stops all runs if this one's result was never taken. Only an error leaves it so, and the error
  /// should not wait for the run's end.
  ~Job() {
    if (run.valid()) must_stop = true;
  }

  imp::link::Scenario scenario;
  std::future<Run> run;
};

}  // namespace

void catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM}) {
    static_cast<void>(std::signal(signal, [](int /*signal*/) { must_stop = true; }));
  }
}

bool is_interrupted() noexcept { return must_stop; }

Run run_once(const imp::link::Scenario& scenario, imp::link::Observer observer,
             bool wants_statistics) {
  Run run{scenario};
  observer.before = [&run, before = std::move(observer.before)](imp::Time time) {
    if (before) before(time);
    run.is_partial = is_interrupted();
    return !run.is_partial;
  };
  observer.on_stream = [&](const imp::link::Stream& stream, const imp::link::StreamOutcome& end) {
    run.streams.push_back(
        {scenario.hosts[stream.from].name, scenario.hosts[stream.to].name, stream, end});
  };
  if (wants_statistics) {
    observer.on_results = [&run](const imp::link::Results& results) { run.results = results; };
  }
  run.outcome = simulate(scenario, observer);
  return run;
}

void report_faults(const Run& run, const std::string& prefix, Console& console) {
  const imp::link::Outcome& outcome = run.outcome;
  const auto bad_streams = std::ranges::count_if(run.streams, [](const StreamResult& stream) {
    return !stream.outcome.is_whole || stream.outcome.wrong_bit;
  });
  if (outcome.wrong != 0) {
    console.error(prefix + counted(outcome.wrong, "message") + " arrived wrong");
  }
  if (outcome.stray_replies != 0) {
    console.error(prefix +
                  fmt::format("replies that no message awaited: {}", outcome.stray_replies));
  }
  if (run.is_partial) {
    console.error(prefix + std::string(partial_notice));
  } else if (outcome.sent != outcome.rfnms + outcome.failures + outcome.unanswered) {
    console.error(prefix + "some messages had no reply");
  } else if (bad_streams != 0) {
    console.error(prefix + counted(bad_streams, "stream") + " did not arrive whole and right");
  } else if (outcome.unsent != 0) {
    const std::string unsent = prefix + counted(outcome.unsent, "recorded message");
    if (run.scenario.duration) return console.say(unsent + " had no turn within the duration");
    console.error(unsent + " never had a turn");
  }
}

Seeds parse_seeds(const std::string& text) {
  const std::size_t dash = text.find('-');
  const std::string first = text.substr(0, dash);
  const std::string last = dash == std::string::npos ? first : text.substr(dash + 1);
  try {
    const std::uint64_t lowest = parse_count(first, 0, UINT64_MAX);
    return {lowest, parse_count(last, lowest, UINT64_MAX)};
  } catch (const UsageError&) {
    throw UsageError(imp::excerpt(text) + " is not a rising range of seeds, such as 1-20");
  }
}

void run_seeds(const imp::link::Scenario& scenario, Seeds seeds, bool wants_statistics,
               Console& console, const std::function<void(const Run&)>& take) {
  // The spare job keeps a core at work while it waits for an earlier seed, or for the output.
  const std::size_t most_jobs = std::thread::hardware_concurrency() + 1;
  std::deque<Job> jobs;
  std::uint64_t next = seeds.first;
  std::uint64_t done = 0;
  for (bool has_more = true; has_more || !jobs.empty(); jobs.pop_front(), ++done) {
    for (; has_more && jobs.size() < most_jobs; has_more = next++ != seeds.last) {
      jobs.emplace_back(scenario, next, wants_statistics);
    }
    std::future<Run>& oldest = jobs.front().run;
    do {
      if (console.is_progress_due()) {
        console.show_progress(counted(done, "seed") + " done", static_cast<double>(done),
                              static_cast<double>(seeds.last - seeds.first) + 1);
      }
    } while (oldest.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready);
    const Run run = oldest.get();
    take(run);
    if (run.is_partial && std::exchange(has_more, false)) {
      console.say(fmt::format("seeds from {} on were not run", next));
    }
  }
}

}  // namespace imptool::sim
