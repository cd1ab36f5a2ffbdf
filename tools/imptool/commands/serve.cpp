// `imptool serve`: stands in for the IMPs, for emulated hosts that attach by UDP or TCP.
#include "cli/suggestions.hpp"
#include "imp/net/server.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <boost/asio/signal_set.hpp>
#include <map>

#include "cli/options.hpp"
#include "imp/net/network_file.hpp"
#include "inputs/served_network.hpp"
#include "io/files.hpp"
#include "io/remembered_network.hpp"
#include "live/notice_limiter.hpp"
#include "live/recorder.hpp"

namespace imptool {
namespace {

void allow_many_sockets() noexcept {
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) != 0) return;
  // Two for each host, and some to spare; macOS refuses more, whatever its hard limit says.
  files.rlim_cur = std::max(files.rlim_cur, std::min<rlim_t>(files.rlim_max, 10240));
  setrlimit(RLIMIT_NOFILE, &files);
}

class Serve final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{
        "serve", "Be the IMPs for emulated hosts",
        "  imptool serve --attach 2=22001:127.0.0.1:22002 --attach 3=22003:127.0.0.1:22004\n"
        "  imptool serve --attach 1/6=22001::22002,long=5,up --capture today.impcap\n"
        "  imptool serve network.textproto\n"
        "  imptool serve imp*.simh --remember hosts.textproto"};
    syntax.arguments.push_back(
        {Argument::Kind::operand, "FILE", "",
         "A network file whose hosts have ports, SIMH's command files, or both",
         [this](const std::string& path) { sources_.paths.push_back(path); }, false, true});
    syntax.purpose = purpose::attaching;
    syntax
        .option("--attach", "ADDRESS=LOCALPORT:HOST:REMOTEPORT",
                "A host's address, our port for it, and its machine and port; may end in ,pad "
                ",long[=N] ,short ,up ,rate=N ,tcp",
                [this](const std::string& value) {
                  sources_.attachments.push_back(imp::config::parse_attachment(value));
                })
        .repeats = true;
    syntax.purpose = purpose::recording;
    syntax.text("--capture", "FILE", "Record every host link; an old FILE is kept as FILE.1",
                capture_path_);
    syntax.text("--remember", "FILE",
                "Keep what is learnt of the hosts in this file, for the next start",
                sources_.remember_path);
    syntax.purpose = purpose::reports;
    syntax.option(
        "--reports-to", "ADDRESS", "Send each IMP's status and throughput to this host",
        [this](const std::string& value) { reports_to_ = imp::parse_host_address(value); });
    syntax.option("--report-interval", "SECONDS", "The time between reports (default 52.4)",
                  [this](const std::string& value) {
                    report_interval_ = std::max<imp::Time>(parse_seconds(value), 1ms);
                  });
    add_bind(syntax, local_host_);
    syntax.purpose = purpose::decoding;
    add_era(syntax, [this](imp::Era era) { era_ = era; });
    return syntax;
  }

  void run(Console& console) override {
    if (!gather_hosts(console)) return;
    allow_many_sockets();
    asio::io_context io(1);
    asio::signal_set signals(io, SIGINT, SIGTERM);
    // Ports first: if one is in use, no file has been touched.
    std::vector<imp::net::Link> host_links;
    for (imp::config::Attachment& attachment : network_.attachments) {
      attachment.addresses.local_host = local_host_;
      host_links.push_back(open_attachment(io.get_executor(), attachment));
      attachment.addresses.local_port = host_links.back().local_port();
    }
    imp::net::ServerOptions options{.network = network_.scenario.network,
                                    .reports = network_.reports,
                                    .neighbours = network_.neighbours};
    std::vector<std::string> kept_files = sources_.paths;
    std::optional<RememberedNetwork> remembered;
    DeferredAction remember(io, 50ms, [&] { remembered->save(); });
    if (!sources_.remember_path.empty()) {
      remembered.emplace(sources_.remember_path, network_, kept_files, console);
      kept_files.push_back(sources_.remember_path);
      options.on_learnt = [&](imp::HostAddress host, const imp::link::PortOptions& port) {
        remembered->learn(host, port);
        remember.request();
      };
    }
    std::optional<Recorder> recorder;
    if (!capture_path_.empty()) {
      recorder.emplace(io, capture_path_, kept_files, console);
      options.on_record = record_with(*recorder);
    }
    NoticeLimiter notices(console);
    options.on_notice = [&](imp::HostAddress host, const imp::Diagnostic& notice) {
      notices.post(notice.severity,
                   "host " + to_string(host) + ' ' + with_flags(notice.cause, notice.suggestions));
    };

    imp::net::Server server(io.get_executor(), std::move(options));
    for (const std::uint16_t number : network_.imps) server.add_imp(number);
    for (std::size_t i = 0; i < host_links.size(); ++i) {
      const imp::config::Attachment& host = network_.attachments[i];
      server.attach(host.address, std::move(host_links[i]), host.port);
    }
    signals.async_wait([&](ErrorCode /*error*/, int /*signal*/) {
      server.finish([&] {
        remember.run_early();
        if (recorder) recorder->finish();
      });
    });
    announce(console);
    if (recorder && !recorder->backup_path().empty()) {
      console.say("the earlier capture is now " + recorder->backup_path());
    }
    io.run();
    notices.tell_withheld();
    console.say("stopped");
  }

 private:
  bool gather_hosts(Console& console) {
    auto network = gather_network(sources_, console);
    if (!network) return false;
    network_ = std::move(*network);
    if (era_) network_.scenario.network.imp.era = *era_;
    if (network_.attachments.empty()) {
      throw UsageError("no host is attached; give --attach, or a file that has a host with a port");
    }
    if (network_.attachments.size() > imp::max_channels) {
      throw UsageError("more than 4096 hosts are attached");
    }
    choose_reports();
    return true;
  }

  /// A function that writes each record to `recorder`. The server's channels are hosts' addresses,
  /// but a pcap can name a host link only by its ports, so for a pcap they are replaced.
  std::function<void(const imp::Record&)> record_with(Recorder& recorder) const {
    if (!CaptureOutput::names_pcap(capture_path_)) {
      return [&recorder](const imp::Record& record) { recorder.write(record); };
    }
    std::map<std::string, std::string> channels;
    for (const imp::config::Attachment& host : network_.attachments) {
      channels[to_string(host.address)] =
          fmt::format("{}-{}", host.addresses.local_port, host.addresses.peer_port);
    }
    return [&recorder, channels](imp::Record record) {
      record.channel = channels.at(record.channel);
      recorder.write(record);
    };
  }

  void choose_reports() {
    auto& reports = network_.reports;
    if (reports_to_ && !reports) reports.emplace();
    if (report_interval_ && !reports) throw UsageError("--report-interval needs --reports-to");
    if (!reports) return;
    reports->destination = reports_to_.value_or(reports->destination);
    reports->interval = report_interval_.value_or(reports->interval);
    if (std::ranges::count(network_.attachments, reports->destination,
                           &imp::config::Attachment::address) == 0) {
      throw UsageError("the reports' host, " + to_string(reports->destination) +
                       ", is not attached");
    }
  }

  void announce(Console& console) const {
    console.say("ready, with " + counted(network_.attachments.size(), "host"));
    for (const auto& [address, addresses, is_tcp, port, rate] : network_.attachments) {
      console.say(fmt::format("host {} on {} port {}, for {}{}", to_string(address),
                              is_tcp ? "TCP" : "UDP", addresses.local_port, addresses.peer_host,
                              is_tcp ? "" : fmt::format(" port {}", addresses.peer_port)));
    }
    if (network_.scenario.network.imp.era == imp::Era::of_1971) {
      console.say(
          "note: era 1971 is answered as 1973: a link that awaits its RFNM is not blocked "
          "(type 3), and the link table never fills (type 6)");
    }
  }

  NetworkSources sources_;
  imp::config::NetworkFile network_;
  std::optional<imp::HostAddress> reports_to_;
  std::optional<imp::Time> report_interval_;
  std::string capture_path_;
  std::string local_host_;
  std::optional<imp::Era> era_;
};

}  // namespace

std::unique_ptr<Command> serve_command() { return std::make_unique<Serve>(); }

}  // namespace imptool
