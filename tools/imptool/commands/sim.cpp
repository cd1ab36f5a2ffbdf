#include <fmt/format.h>

#include <csignal>
#include <filesystem>
#include <set>
#include <thread>

#include "cli/options.hpp"
#include "imp/message/names.hpp"
#include "inputs/network_option.hpp"
#include "inputs/replay_source.hpp"
#include "io/escape.hpp"
#include "io/files.hpp"
#include "views/picture.hpp"

namespace imptool {
namespace {

using namespace std::chrono_literals;
using imp::link::HostSpec;

volatile std::sig_atomic_t interrupted = 0;

void write_heading(Text& out, imp::Time time, const HostSpec& sender, const HostSpec& receiver,
                   unsigned link) {
  out << Seconds{std::chrono::floor<std::chrono::microseconds>(time)} << ' '
      << for_terminal(sender.name) << " > " << for_terminal(receiver.name) << ", link " << link
      << ": ";
}

void write_failure(Text& out, const imp::link::Failure& failure) {
  write_heading(out, failure.time, failure.sender, failure.receiver, failure.reply.link);
  out << "not delivered: " << type_name(failure.reply, imp::Direction::to_host, imp::Era::of_1973);
  const auto reason = subtype_name(failure.reply, imp::Direction::to_host, imp::Era::of_1973);
  if (!reason.empty()) out << " (" << reason << ')';
  out << "\n\n";
}

void write_totals(Text& out, const imp::link::Outcome& outcome) {
  out << counted(outcome.sent, "message") << " sent in "
      << Seconds{std::chrono::floor<std::chrono::microseconds>(outcome.duration)}
      << " simulated seconds: " << outcome.delivered - outcome.wrong << " arrived bit for bit, "
      << outcome.wrong << " arrived wrong, " << outcome.failures << " reported undelivered";
  if (outcome.discarded != 0) {
    out << ", " << outcome.discarded << " taken by fake hosts";
  }
  out << '\n';
}

/// False if the stream did not come whole and right.
bool write_stream(Text& out, const imp::link::Scenario& scenario, const imp::link::Stream& stream,
                  const imp::link::StreamOutcome& outcome) {
  out << "stream " << for_terminal(scenario.hosts[stream.from].name) << " > "
      << for_terminal(scenario.hosts[stream.to].name) << ": "
      << outcome.received_bits / stream.byte_size;
  if (!outcome.is_whole) out << " of " << stream.bytes;
  out << " bytes of " << stream.byte_size << " bits ";
  if (outcome.wrong_bit) {
    out << "ARRIVED WRONG, from bit " << *outcome.wrong_bit + 1;
  } else {
    out << "arrived bit for bit";
  }
  if (outcome.bits_per_second() > 0) {
    out << " in "
        << Seconds{std::chrono::floor<std::chrono::microseconds>(outcome.ended - outcome.opened)}
        << fmt::format(" simulated seconds, {:.1f} kbit/s", outcome.bits_per_second() / 1000);
  }
  if (!outcome.is_whole && outcome.failure != imp::host::Failure::none) {
    out << "; then it broke: " << describe(outcome.failure);
  }
  out << '\n';
  return outcome.is_whole && !outcome.wrong_bit;
}

void warn_of_islands(const imp::link::Scenario& scenario, Console& console) {
  if (scenario.network.lines.empty()) return;
  std::set<std::uint16_t> joined;
  for (const imp::link::Line& line : scenario.network.lines) joined.insert({line.from, line.to});
  for (const HostSpec& host : scenario.hosts) {
    if (joined.contains(host.address.imp)) continue;
    console.warn(fmt::format(
        "no line leads to IMP {}, so host {} reaches no other IMP{}", host.address.imp, host.name,
        scenario.recording ? "; in a network file, a host of that name stands in for it" : ""));
  }
}

class Sim final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"sim", "Simulate hosts of unlike word sizes; December 1969 by default",
                  "  imptool sim\n"
                  "  imptool sim six-sizes.textproto --capture run.impcap\n"
                  "  imptool sim --quiet may-1973\n"
                  "  imptool sim --replay trace.pcap five-hops.textproto\n"
                  "  imptool sim --quiet --repeat 100000"};
    syntax.operand("NETWORK", "A network file, or december-1969 or may-1973", network_path_);
    syntax.option("--replay", "CAPTURE", "Send this capture's regular messages",
                  [this](const std::string& path) { replay_.paths = {path}; });
    replay_.add_flags(syntax);
    syntax.text("--capture", "FILE", "Record every link, as .impcap or, by that name, .pcap",
                capture_path_);
    syntax.flag("--real-time", "Take as long as the real network would", real_time_);
    syntax.flag("--explain", "Draw each message as received, bit by bit", explain_);
    syntax.flag("-q,--quiet", "Print only the totals", quiet_);
    syntax.number("--repeat", "Send all traffic this many times", repeat_, 1, UINT32_MAX);
    syntax.option("--seed", "N", "For random texts and faults, in place of the file's",
                  [this](const std::string& value) { seed_ = parse_count(value, 0, UINT64_MAX); });
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& console) override {
    std::optional<imp::link::Scenario> loaded = load(console);
    if (!loaded) return;
    imp::link::Scenario& scenario = *loaded;
    std::vector<std::string> inputs = replay_.paths;
    if (!network_path_.empty()) inputs.push_back(network_path_);
    scenario.seed = seed_.value_or(scenario.seed);
    for (auto& traffic : scenario.traffic) {
      traffic.count = std::min(traffic.count, UINT64_MAX / repeat_) * repeat_;
    }
    for (auto& stream : scenario.streams) {
      stream.bytes = std::min(stream.bytes, UINT64_MAX / repeat_) * repeat_;
    }
    if (!capture_path_.empty() && capture_path_ == (output_path_.empty() ? "-" : output_path_)) {
      throw UsageError("--capture and the report need different files");
    }

    Output output(output_path_, inputs);
    std::optional<CaptureOutput> capture;
    imp::link::Observer observer = observe(output);
    if (!capture_path_.empty()) {
      capture.emplace(capture_path_, inputs, Output::Mode::whole,
                      CaptureOutput::names_pcap(capture_path_));
      observer.on_record = [&](const imp::Record& record) { capture->write(record); };
    }
    std::uint64_t bad_streams = 0;
    observer.on_stream = [&](const imp::link::Stream& stream,
                             const imp::link::StreamOutcome& result) {
      bad_streams += write_stream(output.text(), scenario, stream, result) ? 0 : 1;
    };
    for (const int signal : {SIGINT, SIGTERM}) {
      static_cast<void>(std::signal(signal, [](int /*signal*/) { interrupted = 1; }));
    }
    const imp::link::Outcome outcome = simulate(scenario, observer);

    if (outcome.sent != 0 || scenario.streams.empty()) write_totals(output.text(), outcome);
    output.finish();
    if (capture) capture->finish(console);
    if (outcome.wrong != 0) console.error(counted(outcome.wrong, "message") + " arrived wrong");
    if (interrupted != 0) {
      console.say("interrupted");
    } else if (outcome.sent != outcome.rfnms + outcome.failures) {
      console.error("some messages had no reply");
    } else if (bad_streams != 0) {
      console.error(counted(bad_streams, "stream") + " did not arrive whole and right");
    } else if (outcome.unsent != 0) {
      console.error(counted(outcome.unsent, "recorded message") + " never had a turn");
    }
  }

 private:
  std::optional<imp::link::Scenario> load(Console& console) const {
    const bool replays = !replay_.paths.empty();
    if (replays && repeat_ != 1) {
      throw UsageError("a recording is played once; --repeat is for other traffic");
    }
    if (!replays && !replay_.addresses.empty()) throw UsageError("--address is for --replay");
    std::optional<imp::link::Scenario> scenario;
    if (std::error_code absent; network_path_.empty()) {
      scenario = imp::link::december_1969();
      if (replays) {
        scenario = imp::link::Scenario{
            .network = {.imp = {replay_.read.decode.era},
                        .bits_per_second = imp::link::default_line_bits_per_second}};
      }
    } else if (!std::filesystem::exists(network_path_, absent)) {
      scenario = imp::link::named_scenario(network_path_);
      if (scenario && replays) scenario = imp::link::Scenario{.network = scenario->network};
    }
    if (!scenario) {
      using enum imp::net::NetworkUse;
      const auto file = load_network({network_path_}, replays ? replay : simulation, console);
      if (!file) return std::nullopt;
      scenario = file->scenario;
    }
    if (replays) {
      auto recording = read_recording(replay_, console);
      if (!recording) return std::nullopt;
      scenario = with_recording(std::move(*scenario), std::move(*recording));
    }
    warn_of_islands(*scenario, console);
    return scenario;
  }

  imp::link::Observer observe(Output& output) const {
    imp::link::Observer observer;
    observer.before = [this, &output, start = std::chrono::steady_clock::now()](imp::Time time) {
      while (real_time_ && interrupted == 0 && std::chrono::steady_clock::now() < start + time) {
        output.flush();
        std::this_thread::sleep_until(
            std::min(start + time, std::chrono::steady_clock::now() + 50ms));
      }
      return interrupted == 0;
    };
    if (quiet_) return observer;
    observer.on_delivery = [this, &output](const imp::link::Delivery& delivery) {
      write_delivery(output, delivery);
      output.next();
    };
    observer.on_failure = [&output](const imp::link::Failure& failure) {
      write_failure(output.text(), failure);
      output.next();
    };
    return observer;
  }

  void write_delivery(Output& output, const imp::link::Delivery& delivery) const {
    Text& out = output.text();
    write_heading(out, delivery.time, delivery.sender, delivery.receiver, delivery.link);
    out << delivery.text.bit_count() << " bits ";
    preview(out, delivery.text);
    out << (delivery.is_exact ? " arrived bit for bit\n" : " ARRIVED WRONG\n");
    const imp::WordSize from = delivery.sender.word_size;
    const imp::WordSize to = delivery.receiver.word_size;
    list_words(out, fmt::format("  sent,     {:2}-bit:", from.bits()), from,
               unpack(from, delivery.sent));
    list_words(out, fmt::format("  received, {:2}-bit:", to.bits()), to, delivery.received_words);
    const std::size_t length = strip(to, delivery.received_words).message.bit_count();
    const std::size_t padded = imp::padded_bit_count(length);
    if (explain_) {
      draw(out, {to, {}, {delivery.received_words.begin(), delivery.received_words.end()}, length},
           output.has_colour());
    } else {
      out << "  padding:          after " << length << " bits, a 1 and "
          << counted(padded - length - 1, "zero") << " from the IMP, then "
          << delivery.received_words.size() * to.bits() - padded << " from the host\n";
    }
    out << '\n';
  }

  Captures replay_;
  std::string network_path_;
  std::string capture_path_;
  std::string output_path_;
  std::optional<std::uint64_t> seed_;
  std::uint64_t repeat_ = 1;
  bool real_time_ = false;
  bool explain_ = false;
  bool quiet_ = false;
};

}  // namespace

std::unique_ptr<Command> sim_command() { return std::make_unique<Sim>(); }

}  // namespace imptool
