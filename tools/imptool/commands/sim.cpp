// `imptool sim`: simulates a network, and prints its messages or its statistics.
#include <fmt/format.h>

#include <filesystem>
#include <thread>

#include "cli/options.hpp"
#include "io/files.hpp"
#include "sim_runs.hpp"
#include "sim_scenario.hpp"
#include "views/sim/network.hpp"
#include "views/sim/page.hpp"
#include "views/sim/records.hpp"
#include "views/sim/text.hpp"

namespace imptool::sim {
namespace {

class Sim final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"sim", "Simulate hosts of unlike word sizes; December 1969 by default",
                  "  imptool sim\n"
                  "  imptool sim six-sizes.textproto --capture run.impcap\n"
                  "  imptool sim --table may-1973\n"
                  "  imptool sim --html august-1973.textproto -o run.html\n"
                  "  imptool sim --seeds 1-20 --csv hops august-1973.textproto\n"
                  "  imptool sim --replay trace.pcap five-hops.textproto\n"
                  "  imptool sim --quiet --repeat 100000"};
    syntax.operand("NETWORK", "A network file, or december-1969 or may-1973", network_path_);
    syntax.purpose = purpose::output;
    syntax.flag("--explain", "Draw each message as received, bit by bit", explain_);
    syntax.flag("-q,--quiet", "Print only the totals", quiet_);
    syntax.flag("--table", "Print only the totals and the tables", table_);
    syntax.flag("--json", "Print the results, one JSON object a line", json_);
    syntax.choice("--csv", "Print one kind of result as CSV", csv_, record_kinds());
    syntax.flag("--html", "Write one page with the network and charts", html_);
    syntax.flag("--dot", "Write the network and its load for Graphviz", dot_);
    add_output(syntax, output_path_);
    syntax.purpose = purpose::running;
    syntax.flag("--real-time", "Take as long as the real network would", real_time_);
    syntax.number("--repeat", "Send all traffic this many times", repeat_, 1, UINT32_MAX);
    syntax.option("--seed", "N", "For random traffic and faults, in place of the file's",
                  [this](const std::string& value) { seed_ = parse_count(value, 0, UINT64_MAX); });
    syntax.option("--seeds", "FIRST-LAST", "Run once for each seed, on every core",
                  [this](const std::string& value) { seeds_ = parse_seeds(value); });
    syntax.purpose = purpose::recording;
    syntax.text("--capture", "FILE", "Record every host link, as .impcap or, by that name, .pcap",
                capture_path_);
    syntax.purpose = purpose::input;
    syntax.option("--replay", "CAPTURE", "Send this capture's regular messages",
                  [this](const std::string& path) { replay_.paths = {path}; });
    replay_.add_flags(syntax);
    return syntax;
  }

  void run(Console& console) override {
    check_usage();
    std::optional<imp::link::Scenario> scenario =
        load_scenario(network_path_, replay_, repeat_, console);
    if (!scenario) return;
    scenario->seed = seed_.value_or(scenario->seed);
    std::vector<std::string> inputs = replay_.paths;
    if (!network_path_.empty()) inputs.push_back(network_path_);

    Output output(output_path_, inputs);
    std::optional<CaptureOutput> capture;
    if (!capture_path_.empty()) {
      capture.emplace(capture_path_, inputs, Output::Mode::whole,
                      CaptureOutput::names_pcap(capture_path_));
    }
    if (csv_ != nullptr) write_csv_heading(output.text(), csv_);
    const auto take = [&](const Run& run) {
      const std::string prefix = seeds_ ? fmt::format("seed {}: ", run.scenario.seed) : "";
      if (output.is_terminal()) console.clear_progress();
      write_results(output, run, prefix);
      output.flush();
      report_faults(run, prefix, console);
    };
    catch_interrupts();
    if (seeds_) {
      run_seeds(*scenario, *seeds_, wants_statistics(), console, take);
    } else {
      imp::link::Observer observer = observe(*scenario, output, console);
      if (capture) observer.on_record = [&](const imp::Record& record) { capture->write(record); };
      take(run_once(*scenario, std::move(observer), wants_statistics()));
    }
    output.finish();
    if (capture) capture->finish(console);
  }

 private:
  [[nodiscard]] std::ptrdiff_t forms_given() const {
    return std::ranges::count(std::array{table_, json_, csv_ != nullptr, html_, dot_}, true);
  }
  [[nodiscard]] bool wants_statistics() const { return !quiet_ || forms_given() != 0; }
  [[nodiscard]] bool prints_messages() const { return !quiet_ && forms_given() == 0; }

  void check_usage() const {
    if (forms_given() + (explain_ ? 1 : 0) > 1) {
      throw UsageError("give one of --explain, --table, --json, --csv, --html and --dot");
    }
    if (!capture_path_.empty() && file_named(capture_path_) == file_named(output_path_)) {
      throw UsageError("--capture and the report need different files");
    }
    if (!seeds_) return;
    if (seed_) throw UsageError("give one of --seed and --seeds");
    for (const auto& [is_given, flag] : {std::pair<bool, const char*>{html_, "--html"},
                                         {dot_, "--dot"},
                                         {explain_, "--explain"},
                                         {real_time_, "--real-time"},
                                         {!capture_path_.empty(), "--capture"}}) {
      if (is_given) {
        throw UsageError(fmt::format("{} is for one run; give --seed, not --seeds", flag));
      }
    }
  }

  imp::link::Observer observe(const imp::link::Scenario& scenario, Output& output,
                              Console& console) const {
    using Clock = std::chrono::steady_clock;
    const double end = in_seconds(scenario.duration.value_or(imp::Time{}));
    const bool has_room_for_progress = !prints_messages() || !output.is_terminal();
    imp::link::Observer observer;
    observer.before = [=, this, &output, &console, start = Clock::now(),
                       steps = 0U](imp::Time time) mutable {
      while (real_time_ && !is_interrupted() && Clock::now() < start + time) {
        output.flush();
        std::this_thread::sleep_until(
            std::min(start + time, Clock::now() + std::chrono::milliseconds(50)));
      }
      // To read the clock at every step would slow the run.
      const bool may_look = real_time_ || ++steps % 1024 == 0;
      if (may_look && has_room_for_progress && console.is_progress_due()) {
        console.show_progress(fmt::format("{:.1f} simulated seconds", in_seconds(time)),
                              in_seconds(time), end);
      }
      return true;
    };
    if (!prints_messages()) return observer;
    observer.on_delivery = [this, &output](const imp::link::Delivery& delivery) {
      write_delivery(output, delivery, explain_);
      output.next();
    };
    observer.on_failure = [&output](const imp::link::Failure& failure) {
      write_failure(output.text(), failure);
      output.next();
    };
    return observer;
  }

  void write_results(Output& output, const Run& run, std::string_view prefix) const {
    if (json_) return write_json_records(output, run);
    if (csv_ != nullptr) return write_csv_records(output, run, csv_);
    Text& out = output.text();
    if (html_) {
      return write_page(out, run,
                        std::filesystem::path(input_name(network_path_)).filename().string());
    }
    if (dot_) return write_dot(out, run);
    if (!wants_statistics()) return write_totals(out, run, prefix);
    if (seeds_ && !output.is_empty()) out << '\n';
    write_totals(out, run, prefix);
    write_tables(out, run);
  }

  Captures replay_;
  std::string network_path_;
  std::string capture_path_;
  std::string output_path_;
  std::optional<std::uint64_t> seed_;
  std::optional<Seeds> seeds_;
  std::uint64_t repeat_ = 1;
  RecordKind csv_ = nullptr;
  bool real_time_ = false;
  bool explain_ = false;
  bool quiet_ = false;
  bool table_ = false;
  bool json_ = false;
  bool html_ = false;
  bool dot_ = false;
};

}  // namespace
}  // namespace imptool::sim

std::unique_ptr<imptool::Command> imptool::sim_command() { return std::make_unique<sim::Sim>(); }
