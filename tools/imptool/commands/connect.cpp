// `imptool connect`: acts as a host, and opens a session with another, for standard input and
// output or for TCP callers.
#include "imp/host/icp.hpp"
#include "inputs/naming.hpp"
#include "live/bridge.hpp"
#include "live/terminal.hpp"
#include "live/time_service.hpp"

namespace imptool {
namespace {

class Connect final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"connect", "Be a host, and open a session with another",
                  "  imptool connect 0176 telnet --attach 22002::22001\n"
                  "  echo hello | imptool connect 3 echo --attach 22002::22001\n"
                  "  imptool connect 3 7 --byte-size 36 -w 36 --attach 22002::22001 < words.oct\n"
                  "  imptool connect 0176 telnet --tcp-port 2323 --attach 22002::22001"};
    syntax.operand("ADDRESS", "The other host, or its name from --names",
                   [this](const std::string& value) { address_ = value; });
    syntax.operand("SOCKET", "An odd number, or a service such as telnet",
                   [this](const std::string& value) { socket_ = parse_socket(value); });
    host_options_.add_options(syntax);
    terminal_.add_options(syntax,
                          "Once the input has ended, close after this much silence (default 3)");
    syntax.purpose = purpose::data;
    syntax.option("--tcp-port", "PORT",
                  "Listen at this TCP port, and open a session for each caller",
                  [this](const std::string& value) {
                    tcp_port_ = static_cast<std::uint16_t>(parse_count(value, 0, 65535));
                  });
    naming_.add_options(syntax);
    return syntax;
  }

  void run(Console& console) override {
    terminal_.check(tcp_port_.has_value());
    if (!naming_.load(console)) return;
    const imp::HostAddress peer = naming_.parse(address_);
    terminal_.socket = socket_;
    terminal_.is_caller = true;
    const std::string_view service = imp::host::service_name(socket_);
    // A session with these services shows when it is done, so a long wait for silence costs
    // nothing.
    const bool ends_itself = service == "echo" || service == "finger";
    terminal_.wait = terminal_.wait.value_or(
        ends_itself ? std::max(default_wait, host_options_.timeout) : default_wait);
    LiveHost live(host_options_, console);
    const auto open = [&](Then<imp::net::Session> then) {
      live.host.async_connect(peer, socket_, terminal_.byte_size.value_or(8), std::move(then));
    };
    const std::string whom = "host " + naming_.spell(peer) + ", socket " + std::to_string(socket_);
    if (!tcp_port_ && socket_ == time_socket && terminal_.is_plain()) {
      return ask_time(live, peer, host_options_.timeout, console, whom);
    }
    if (!tcp_port_) return run_terminal(live, terminal_, console, open, whom, peer);
    Bridge bridge(live, *terminal_.wait, socket_);
    console.say("ready: TCP at " +
                bridge.take_callers(host_options_.local_host, *tcp_port_, peer, open) +
                " leads to " + whom);
    live.run();
  }

 private:
  std::string address_;
  Naming naming_;
  std::uint32_t socket_ = 0;
  LiveHostOptions host_options_{.timeout = 10s};
  TerminalOptions terminal_;
  std::optional<std::uint16_t> tcp_port_;
};

}  // namespace

std::unique_ptr<Command> connect_command() { return std::make_unique<Connect>(); }

}  // namespace imptool
