// imptool replay: plays one side of recorded host links to live peers.
#include "imp/net/replay.hpp"

#include <fmt/format.h>
#include <re2/re2.h>
#include <unistd.h>

#include <boost/asio/signal_set.hpp>
#include <cstdio>
#include <deque>
#include <filesystem>
#include <map>

#include "cli/options.hpp"
#include "imp/host/icp.hpp"
#include "imp/replay/director.hpp"
#include "imp/replay/recording.hpp"
#include "inputs/input_reader.hpp"
#include "live/recorder.hpp"

namespace imptool {
namespace {

/// A capture that can be read several times, since its host links must be found before it is
/// played. A pipe is copied to a nameless file.
class RereadableCapture {
 public:
  explicit RereadableCapture(std::string path) : path_(std::move(path)) {
    if (std::error_code ignored; path_ != "-" && std::filesystem::is_regular_file(path_, ignored)) {
      return;
    }
    imp::Input input = open_input(path_);
    copy_.reset(std::tmpfile());
    for (auto bytes = input.peek(); copy_ && !bytes.empty(); bytes = input.peek()) {
      if (std::fwrite(bytes.data(), 1, bytes.size(), copy_.get()) != bytes.size()) break;
      input.consume(bytes.size());
    }
    if (!copy_ || !input.peek().empty() || std::fflush(copy_.get()) != 0) {
      throw imp::errno_error("cannot keep a copy of the input");
    }
  }

  [[nodiscard]] imp::Input open() const {
    if (!copy_) return open_input(path_);
    lseek(fileno(copy_.get()), 0, SEEK_SET);
    return imp::Input::from_descriptor(fileno(copy_.get()));
  }

 private:
  struct Closer {
    void operator()(std::FILE* file) const noexcept { static_cast<void>(std::fclose(file)); }
  };

  std::string path_;
  std::unique_ptr<std::FILE, Closer> copy_;
};

/// One value of --attach.
struct Attached {
  /// The host link's name as the user gave it, until `choose_channels` puts the whole name here.
  std::string channel;
  imp::config::Addresses addresses;
};

Attached parse_attached(const std::string& value) {
  const std::size_t equals = value.rfind('=');
  if (equals == std::string::npos) return {"", imp::config::parse_addresses(value)};
  return {value.substr(0, equals), imp::config::parse_addresses(value.substr(equals + 1))};
}

class Replay final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{
        "replay", "Play one side of recorded host links to live peers",
        "  imptool replay trace.pcap --channel 22001 --attach 22001:127.0.0.1:22002\n"
        "  imptool replay trace.pcap --as host --check --attach 22001=22002::22001 --attach "
        "33001=33002::33001\n"
        "  imptool replay trace.pcap --adapt --check --speed max --attach 22001=22001::22002"};
    syntax.operand("CAPTURE", "Any capture; - or none for standard input", path_);
    syntax.purpose = purpose::attaching;
    Argument& attach = syntax.option(
        "--attach", "[CHANNEL=]LOCALPORT:HOST:REMOTEPORT",
        "A recorded host link, our UDP port, and the peer; may be repeated",
        [this](const std::string& value) { attached_.push_back(parse_attached(value)); });
    attach.is_required = attach.repeats = true;
    syntax.purpose = purpose::running;
    syntax.choice("--as", "The side to play (default imp)", options_.direction,
                  {{"imp", imp::Direction::to_host}, {"host", imp::Direction::to_imp}});
    syntax.option("--speed", "X|max", "A multiple of the recorded pace (default 1)",
                  [this](const std::string& value) {
                    options_.speed = value == "max" ? 0 : parse_positive(value);
                  });
    syntax.purpose = purpose::attaching;
    syntax.text("--channel", "NAME",
                "The host link, by its name or one of its ports; without this, they are listed",
                channel_);
    syntax.purpose = purpose::comparing;
    syntax.flag("--check", "Compare what the peer sends with the recording", options_.check);
    syntax.purpose = purpose::running;
    syntax.flag("--adapt", "Follow the peer's sockets, links, order and allocations",
                options_.adapt);
    syntax.purpose = purpose::comparing;
    syntax
        .option("--ignore", "REGEX",
                "With --check, pass over lines of text that hold a match; may be repeated",
                [this](const std::string& value) { add_pattern(value); })
        .repeats = true;
    syntax.flag("--keep-going", "With --check, list every difference", options_.keep_going);
    syntax.purpose = purpose::recording;
    syntax.text("--capture", "FILE", "Record the live host links; an old FILE is kept as FILE.1",
                capture_path_);
    syntax.purpose = purpose::running;
    add_seconds(syntax, "--timeout", "How long the peer may be absent or late (default 5)",
                options_.timeout);
    syntax.purpose = purpose::attaching;
    syntax.flag("--tcp", "Connect by TCP, which keeps exact lengths", over_tcp_);
    add_bind(syntax, local_host_);
    add_decode_options(syntax, read_.decode);
    add_read_options(syntax, "The word size, if the capture is a word dump", read_);
    return syntax;
  }

  void run(Console& console) override {
    if (!options_.check && (options_.keep_going || options_.ignores)) {
      throw UsageError("--ignore and --keep-going need --check");
    }
    options_.decode = read_.decode;
    console.begin_input(input_name(path_));
    std::unique_ptr<RereadableCapture> capture;
    try {
      capture = std::make_unique<RereadableCapture>(path_);
      choose_channels(*capture);
      tell_of_first_call(*capture, console);
    } catch (const imp::Error& error) {
      return console.report_last(error);
    }
    boost::asio::io_context io(1);
    std::deque<imp::net::Link> host_links;
    std::vector<imp::net::ReplayLink> played;
    for (Attached& one : attached_) {
      one.addresses.local_host = local_host_;
      played.push_back({&host_links.emplace_back(open_host_link(io, one.addresses)), one.channel,
                        over_tcp_ ? std::nullopt : std::optional(one.addresses)});
    }
    std::optional<Recorder> recorder;
    if (!capture_path_.empty()) {
      recorder.emplace(io, capture_path_, std::vector{path_}, console);
      options_.on_record = [&recorder](const imp::Record& record) { recorder->write(record); };
    }
    asio::signal_set signals(io, SIGINT, SIGTERM);
    bool is_interrupted = false;
    options_.is_stopped = [&is_interrupted] { return is_interrupted; };
    signals.async_wait([&](ErrorCode cancelled, int /*signal*/) {
      is_interrupted = !cancelled;
      if (is_interrupted) host_links.front().cancel();
    });
    imp::Input input = capture->open();
    imp::capture::Reader reader = InputReader(read_).open(input, console.reporter());
    const auto feed = [&](imp::Record& record) { return read_next(reader, record, console); };
    async_replay(played, feed, options_,
                 [&](imp::net::ErrorCode error, const imp::replay::ReplayReport& report) {
                   console.end_input();
                   signals.cancel();
                   if (recorder) recorder->finish();
                   // An orderly close, so that nothing that was sent is lost to a TCP reset.
                   for (imp::net::Link& link : host_links) {
                     if (over_tcp_) link.close();
                   }
                   tell_outcome(error, report, console);
                 });
    io.run();
  }

 private:
  /// Reads the next record of a host link that is played. False at the end.
  bool read_attached(imp::capture::Reader& reader, imp::Record& record) const {
    while (reader.next(record)) {
      if (std::ranges::count(attached_, record.channel, &Attached::channel) != 0) return true;
    }
    return false;
  }

  /// The replay's feed. It tells the user of a fault in the capture, and ends there.
  bool read_next(imp::capture::Reader& reader, imp::Record& record, Console& console) {
    try {
      if (read_attached(reader, record)) {
        if (record.direction == imp::Direction::unknown && !options_.adapt &&
            !std::exchange(has_unknown_direction_, true)) {
          console.warn(std::string("the capture does not show who sent what, so all is played") +
                       (reader.format() == imp::capture::Format::pcap && read_.imp_ports.empty()
                            ? "; --imp-port tells"
                            : ""));
        }
        return true;
      }
    } catch (const imp::Error& error) {
      console.report_last(error);
    }
    return false;
  }

  /// RE2 takes linear time and no stack, whatever the pattern and however long the line.
  void add_pattern(const std::string& text) {
    RE2::Options options(RE2::Latin1);
    options.set_log_errors(false);
    const auto pattern = std::make_shared<const RE2>(text, options);
    if (!pattern->ok()) throw UsageError(pattern->error());
    options_.ignores = [pattern, earlier = options_.ignores](std::string_view line) {
      return RE2::PartialMatch({line.data(), line.size()}, *pattern) || (earlier && earlier(line));
    };
  }

  /// Notes that the peer must ask for the first connection, if it does so in the recording.
  void tell_of_first_call(const RereadableCapture& capture, Console& console) const {
    imp::Input input = capture.open();
    std::optional<imp::replay::PeerCall> call;
    try {
      auto reader = InputReader(read_).open(input, [](const imp::Diagnostic& /*fault*/) {});
      const auto feed = [&](imp::Record& record) { return read_attached(reader, record); };
      call = find_first_call(feed, options_);
    } catch (const imp::Error&) {
      return;  // It is told when the replay reaches it.
    }
    if (!call) return;
    const std::string_view service = imp::host::service_name(call->socket);
    const std::string host = to_string(call->host);
    console.say(fmt::format(
        "note: the peer must call first: in the recording, {} socket {}{}; see --timeout",
        options_.direction == imp::Direction::to_host ? "it calls host " + host + " at"
                                                      : "host " + host + " calls our",
        call->socket, service.empty() ? "" : fmt::format(" ({})", service)));
  }

  void tell_outcome(ErrorCode error, const imp::replay::ReplayReport& report,
                    Console& console) const {
    for (const std::string& warning : report.warnings) console.warn(warning);
    for (std::string_view rest : report.differences) {
      const auto line = [&rest] {
        const std::string_view first = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(rest.size(), first.size() + 1));
        return first;
      };
      console.error(line());
      while (!rest.empty()) console.say(line());
    }
    if (error == asio::error::operation_aborted) {
      console.error("interrupted");
    } else if (error &&
               (report.differences.empty() || report.differences.front() != report.cause)) {
      const bool needs_tcp = error == imp::net::error_code(imp::Errc::not_representable);
      console.error(report.cause + (needs_tcp ? " (--tcp)" : ""));
    } else if (!error && report.sent + report.matched == 0) {
      console.error("that side sent no message on this link; see --as");
    }
    if (!report.differences.empty() && !options_.adapt) {
      console.say("note: a live host may differ in order and in numbers; --adapt allows for that");
    }
    console.say(summarize(report, !error));
  }

  [[nodiscard]] std::string summarize(const imp::replay::ReplayReport& report,
                                      bool went_well) const {
    std::string line = attached_.size() == 1 ? "link " : "links ";
    for (const Attached& one : attached_) {
      line += one.channel + (&one == &attached_.back() ? ": " : ", ");
    }
    line += fmt::format("sent {}, received {}", counted(report.sent, "message"), report.received);
    if (options_.check && !options_.adapt) {
      line += fmt::format("; {} checked and as recorded", report.matched);
    }
    if (options_.check && options_.adapt && went_well) {
      line += fmt::format("; the data of {} checked and as recorded",
                          counted(report.connections_matched, "connection"));
    }
    if (options_.keep_going && !went_well) {
      line += "; " + counted(report.differences.size(), "difference");
    }
    if (report.skipped != 0) line += fmt::format("; {} damaged and left out", report.skipped);
    return line;
  }

  imp::net::Link open_host_link(boost::asio::io_context& io,
                                const imp::config::Addresses& addresses) const {
    if (over_tcp_) return connect_tcp(io.get_executor(), addresses, {.ready = false});
    const bool is_imp = options_.direction == imp::Direction::to_host;
    return open_udp(io.get_executor(), addresses, {.ready = false},
                    is_imp ? imp::simh::Framing::pieces : imp::simh::Framing::whole);
  }

  void choose_channels(const RereadableCapture& capture) {
    const bool has_unnamed = std::ranges::count(attached_, "", &Attached::channel) != 0;
    if (attached_.size() > 1 && has_unnamed) {
      throw UsageError("with several links, each is --attach CHANNEL=PORTS");
    }
    if (!has_unnamed && !channel_.empty()) {
      throw UsageError("name the link in --channel or in --attach, not in both");
    }
    if (has_unnamed) attached_.front().channel = channel_;
    const auto counts = count_messages(capture);
    for (Attached& one : attached_) one.channel = find_channel(counts, one.channel, has_unnamed);
    for (const Attached& one : attached_) {
      if (std::ranges::count(attached_, one.channel, &Attached::channel) > 1) {
        throw UsageError("link " + one.channel + " is attached twice");
      }
    }
  }

  [[nodiscard]] std::map<std::string, std::uint64_t> count_messages(
      const RereadableCapture& capture) const {
    std::map<std::string, std::uint64_t> counts;
    imp::Input input = capture.open();
    try {
      // Faults are told when the replay reaches them.
      for (const imp::Record& record :
           InputReader(read_).open(input, [](const imp::Diagnostic& /*fault*/) {})) {
        const bool has_room = counts.size() < imp::max_channels || counts.contains(record.channel);
        if (record.is_message() && has_room) ++counts[record.channel];
      }
    } catch (const imp::Error&) {
      if (counts.empty()) throw;
    }
    if (counts.empty()) {
      throw imp::Error(imp::Errc::unknown_format, "there is no message to replay");
    }
    return counts;
  }

  static std::string find_channel(const std::map<std::string, std::uint64_t>& counts,
                                  const std::string& wanted, bool is_by_flag) {
    if (counts.contains(wanted)) return wanted;
    std::vector<std::string> matches;
    std::string list;
    for (const auto& [channel, count] : counts) {
      if (wanted.empty() || imp::replay::is_called(channel, wanted)) matches.push_back(channel);
      list +=
          fmt::format("{}{} ({})", list.empty() ? "" : ", ", channel, counted(count, "message"));
    }
    if (matches.size() == 1) return matches.front();
    throw UsageError(
        (matches.empty() ? "no link is called " + imp::excerpt(wanted) + "; " : "") +
        (is_by_flag && wanted.empty() ? "choose one link with --channel: " : "choose one of: ") +
        list);
  }

  std::string path_ = "-";
  imp::capture::ReadOptions read_;
  std::vector<Attached> attached_;
  imp::replay::ReplayOptions options_;
  std::string channel_;
  std::string capture_path_;
  std::string local_host_;
  bool over_tcp_ = false;
  bool has_unknown_direction_ = false;
};

}  // namespace

std::unique_ptr<Command> replay_command() { return std::make_unique<Replay>(); }

}  // namespace imptool
