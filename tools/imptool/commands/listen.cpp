// `imptool listen`: acts as a host, and accepts sessions at a socket.
#include "live/bridge.hpp"
#include "live/terminal.hpp"

namespace imptool {
namespace {

using imp::net::Session;

/// Reads a session to its end, and may send it all back.
class Sink : public std::enable_shared_from_this<Sink> {
 public:
  Sink(LiveHost& live, Session session, bool echoes)
      : live_(live), session_(std::move(session)), echoes_(echoes) {}

  void read() {
    session_.async_read_bits(
        room_, Then<std::size_t>([self = shared_from_this()](ErrorCode error, std::size_t count) {
          if (error) return self->end(error);
          if (!self->echoes_) return self->read();
          self->write(count);
        }));
  }

 private:
  void write(std::size_t bit_count) {
    session_.async_write_bits(
        {room_.data(), bit_count},
        Then<std::size_t>([self = shared_from_this()](ErrorCode error, std::size_t /*count*/) {
          if (error) return self->end(error);
          self->read();
        }));
  }

  void end(ErrorCode error) {
    if (error == asio::error::eof || live_.is_stopping()) return;
    live_.warn("the session with host " + to_string(session_.peer()) +
               (error == asio::error::broken_pipe
                    ? " was closed before its echo was whole"
                    : " broke: " + live_.explain(error, session_.peer())));
  }

  LiveHost& live_;
  Session session_;
  bool echoes_;
  std::array<std::uint8_t, 16384> room_{};
};

class Listen final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"listen", "Be a host, and take sessions at a socket",
                  "  imptool listen echo --echo -w 48 --attach 22004::22003\n"
                  "  imptool listen 99 --attach 22004::22003 > received\n"
                  "  imptool listen telnet --forward localhost:2323 --attach 22004::22003"};
    syntax.operand("SOCKET", "An odd number, or a service such as telnet",
                   [this](const std::string& value) { socket_ = parse_socket(value); });
    host_options_.add_options(syntax);
    terminal_.add_options(syntax,
                          "Once the input has ended, close after this much silence (default never, "
                          "or 3 with --forward)");
    syntax.purpose = purpose::data;
    syntax.flag("--echo", "Send the data back, by default in the caller's byte size", echoes_);
    syntax.flag("--discard", "Read the data and drop it", discards_);
    syntax.option("--forward", "HOST:PORT", "Join each session to a TCP connection",
                  [this](const std::string& value) {
                    if (value.find(':') == std::string::npos) {
                      throw UsageError(imp::excerpt(value) + " is not HOST:PORT");
                    }
                    target_ = imp::config::parse_addresses("0:" + value);
                    if (target_->peer_port == 0) throw UsageError("the port cannot be 0");
                  });
    return syntax;
  }

  void run(Console& console) override {
    const int services = int{echoes_} + int{discards_} + int{target_.has_value()};
    if (services > 1) throw UsageError("give only one of --echo, --discard and --forward");
    terminal_.check(services != 0);
    terminal_.socket = socket_;
    LiveHost live(host_options_, console);
    std::optional<Bridge> bridge;
    if (target_) {
      bridge.emplace(live, terminal_.wait.value_or(default_wait), socket_)
          .set_target(target_->peer_host, target_->peer_port);
    }
    imp::host::ListenOptions options{terminal_.byte_size};
    if (!echoes_ && !discards_) options.byte_size = terminal_.byte_size.value_or(8);
    if (services == 0) options.backlog = 1;
    live.host.listen(socket_, options);
    console.say("ready: listening at socket " + std::to_string(socket_));
    if (services == 0) {
      const auto open = [&](const Then<Session>& then) {
        live.host.async_accept(socket_,
                               Then<Session>([&live, this, then](ErrorCode error, Session session) {
                                 live.host.stop_listening(socket_);
                                 then(error, std::move(session));
                               }));
      };
      return run_terminal(live, terminal_, console, open, "a caller");
    }
    const Then<Session> serve = [&](ErrorCode error, Session session) {
      if (error || live.is_stopping()) return;
      live.note("host " + to_string(session.peer()) + " called");
      if (bridge) {
        bridge->forward(std::move(session));
      } else {
        std::make_shared<Sink>(live, std::move(session), echoes_)->read();
      }
      live.host.async_accept(socket_, Then<Session>(serve));
    };
    live.host.async_accept(socket_, Then<Session>(serve));
    live.run();
  }

 private:
  std::uint32_t socket_ = 0;
  LiveHostOptions host_options_{.timeout = 10s};
  TerminalOptions terminal_;
  bool echoes_ = false;
  bool discards_ = false;
  std::optional<imp::config::Addresses> target_;
};

}  // namespace

std::unique_ptr<Command> listen_command() { return std::make_unique<Listen>(); }

}  // namespace imptool
