// `imptool ping`: acts as a host, and sends NCP's echo request (ECO) to others.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "cli/options.hpp"
#include "inputs/naming.hpp"
#include "io/escape.hpp"
#include "live/live_host.hpp"

namespace imptool {
namespace {

using imp::HostAddress;

/// How many requests may be unanswered at once, so that a survey of many hosts cannot fill its IMP.
constexpr std::size_t most_at_once = 32;

/// The hosts that an operand names. "1-63" is a range of the 8-bit addresses of short leaders.
/// "0/1-0/20" is host 0 on each of 20 IMPs, and "0/5-3/5" is four hosts on IMP 5.
std::vector<HostAddress> parse_range(const std::string& text, const Naming& naming) {
  const std::size_t dash = text.find('-');
  // A name may have a dash too.
  if (dash == std::string::npos || text.find_first_not_of("0123456789/-") != std::string::npos) {
    return {naming.parse(text)};
  }
  const HostAddress first = naming.parse(text.substr(0, dash));
  const HostAddress last = naming.parse(text.substr(dash + 1));
  const bool is_octets = text.find('/') == std::string::npos;
  if (first > last || (!is_octets && first.imp > last.imp)) {
    throw UsageError(imp::excerpt(text) + " runs backwards");
  }
  std::vector<HostAddress> all;
  for (unsigned host = first.host; host <= last.host; ++host) {
    const unsigned from = is_octets && host != first.host ? 0 : first.imp;
    const unsigned to = is_octets && host != last.host ? 63 : last.imp;
    for (unsigned number = from; number <= to && all.size() <= imp::host::max_peers; ++number) {
      all.push_back({static_cast<std::uint8_t>(host), static_cast<std::uint16_t>(number)});
    }
  }
  return all;
}

double milliseconds(imp::Time time) {
  return std::chrono::duration<double, std::milli>(time).count();
}

class Ping final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"ping", "Be a host, and ask who is up",
                  "  imptool ping 3 -c 4 --attach 22002::22001\n"
                  "  imptool ping 1-0377 --attach 22002::22001"};
    syntax
        .operand("ADDRESS",
                 "A host, its name from --names, or a range such as 1-63; several make a survey",
                 [this](const std::string& value) { operands_.push_back(value); })
        .repeats = true;
    syntax.purpose = purpose::running;
    syntax.number("-c,--count",
                  "Echo requests to each host (default: 1 in a survey, else until interrupted)",
                  rounds_, 1, UINT32_MAX);
    add_seconds(syntax, "-i,--interval", "The time between echo requests (default 1)", interval_);
    options_.add_options(syntax);
    naming_.add_options(syntax);
    return syntax;
  }

  void run(Console& console) override {
    if (operands_.empty()) throw UsageError("ADDRESS is required");
    if (!naming_.load(console)) return;
    for (const std::string& operand : operands_) {
      for (const HostAddress address : parse_range(operand, naming_)) hosts_.push_back(address);
      if (hosts_.size() > imp::host::max_peers) throw UsageError("there are over 4096 addresses");
    }
    sums_up_failures_ = hosts_.size() > 1 && output_.is_terminal();
    if (rounds_ == 0) rounds_ = hosts_.size() > 1 ? 1 : UINT64_MAX;
    LiveHost live(options_, console);
    asio::steady_timer timer(live.io);
    live_ = &live;
    timer_ = &timer;
    live.on_stop = [&timer] { timer.cancel(); };
    begin_round();
    live.run();
    summarize();
    output_.finish();
    if (up_.empty()) console.error("no ECO was answered");
  }

 private:
  struct Result {
    ErrorCode error;
    imp::Time round_trip;
  };

  void begin_round() {
    ++round_;
    asked_ = shown_ = 0;
    results_.assign(hosts_.size(), std::nullopt);
    timer_->expires_after(interval_);
    while (asked_ < std::min(hosts_.size(), most_at_once)) ask();
  }

  void ask() {
    const std::size_t index = asked_++;
    live_->host.async_ping(hosts_[index],
                           Then<imp::Time>([this, index](ErrorCode error, imp::Time time) {
                             if (live_->is_stopping()) return;
                             results_[index] = {error, time};
                             go_on();
                           }));
  }

  /// Shows the results that are in, in the order of the hosts, and then asks the next host or ends
  /// the round.
  void go_on() {
    for (; shown_ < hosts_.size() && results_[shown_]; ++shown_) {
      show(hosts_[shown_], *results_[shown_]);
      // With no IMP there is nothing to learn of the others.
      if (hosts_.size() > 1 &&
          results_[shown_]->error == imp::net::error_code(imp::host::Failure::no_imp)) {
        return live_->stop();
      }
    }
    if (asked_ < hosts_.size()) return ask();
    if (shown_ < hosts_.size()) return;
    if (round_ == rounds_) return live_->stop();
    timer_->async_wait(Then<>([this](ErrorCode /*cancelled*/) {
      if (!live_->is_stopping()) begin_round();
    }));
  }

  void show(HostAddress host, const Result& result) {
    ++sent_;
    if (result.error && sums_up_failures_) {
      failures_[live_->explain(result.error, host)].insert(host);
      return;
    }
    Text& out = output_.text();
    out << "host " << for_terminal(naming_.spell(host)) << ": ";
    if (result.error) {
      const bool is_new = advised_.insert(result.error.value()).second;
      out << (is_new ? live_->explain(result.error, host) : result.error.message()) << '\n';
    } else {
      out << fmt::format("up, round trip {:.3f} ms\n", milliseconds(result.round_trip));
      up_.insert(host);
      shortest_ = std::min(shortest_, result.round_trip);
      longest_ = std::max(longest_, result.round_trip);
      total_ += result.round_trip;
      ++answered_;
    }
    try {
      output_.flush();
    } catch (const ClosedPipe&) {
      live_->stop();
    }
  }

  void summarize() {
    Text& out = output_.text();
    for (const auto& [cause, hosts] : failures_) {
      constexpr std::size_t most_named = 6;
      std::vector<std::string> names;
      for (const HostAddress host : hosts) {
        if (names.size() < most_named) names.push_back(for_terminal(naming_.spell(host)));
      }
      out << counted(hosts.size(), "host")
          << fmt::format(" ({}{}): {}\n", fmt::join(names, ", "),
                         hosts.size() > most_named ? ", ..." : "", cause);
    }
    if (hosts_.size() > 1) out << up_.size() << " of " << counted(hosts_.size(), "host") << " up; ";
    out << counted(sent_, "ECO") << " sent, " << answered_ << " answered";
    if (answered_ != 0) {
      out << fmt::format("; round trip {:.3f} to {:.3f} ms, mean {:.3f}", milliseconds(shortest_),
                         milliseconds(longest_),
                         milliseconds(total_) / static_cast<double>(answered_));
    }
    out << '\n';
  }

  std::vector<std::string> operands_;
  std::vector<HostAddress> hosts_;
  std::uint64_t rounds_ = 0;
  imp::Time interval_ = 1s;
  LiveHostOptions options_{.timeout = 5s};
  Naming naming_;

  LiveHost* live_ = nullptr;
  asio::steady_timer* timer_ = nullptr;
  Output output_;
  std::uint64_t round_ = 0;
  std::size_t asked_ = 0;
  std::size_t shown_ = 0;
  std::vector<std::optional<Result>> results_;
  std::set<int> advised_;
  bool sums_up_failures_ = false;
  std::map<std::string, std::set<HostAddress>> failures_;

  std::set<HostAddress> up_;
  std::uint64_t sent_ = 0;
  std::uint64_t answered_ = 0;
  imp::Time shortest_ = imp::Time::max();
  imp::Time longest_{};
  imp::Time total_{};
};

}  // namespace

std::unique_ptr<Command> ping_command() { return std::make_unique<Ping>(); }

}  // namespace imptool
