// What ping, connect and listen share: a host that is attached to an IMP, its capture, and its
// orderly end.
#pragma once

#include "imp/net/host.hpp"

#include <boost/asio/signal_set.hpp>
#include <map>

#include "cli/command.hpp"
#include "imp/config/network_file.hpp"
#include "notice_limiter.hpp"
#include "recorder.hpp"

namespace imptool {

/// The handler of an asynchronous operation. Asio is compiled anew for each type of handler, which
/// is slow, so these commands wrap their lambdas in this one.
template <class... Results>
using Then = std::function<void(ErrorCode, Results...)>;

/// The flags that ping, connect and listen share.
struct LiveHostOptions {
  void add_options(Syntax& syntax);

  imp::config::Attachment attachment{};
  std::optional<imp::WordSize> word_size{};
  std::string local_host{};
  std::string capture_path{};
  imp::Time timeout{};
  std::optional<std::size_t> allocation_bits{};
};

/// Reads a service's socket: an odd number, or a name such as "telnet". Throws `UsageError`.
std::uint32_t parse_socket(const std::string& text);

/// Opens /dev/null in place of any standard descriptor that is closed. Otherwise a socket could get
/// that number, and be sent our output.
struct StandardDescriptors {
  StandardDescriptors() noexcept;
};

/// An NCP host that runs in real time, with its own event loop.
class LiveHost : StandardDescriptors {
 public:
  LiveHost(const LiveHostOptions& options, Console& console);

  /// Runs the event loop, until `stop` has done its work. SIGINT, SIGTERM and SIGHUP call `stop`.
  void run();
  /// Cuts the sessions that are not over, waits for the peers' answers, and drops the ready line.
  void stop();
  [[nodiscard]] bool is_stopping() const noexcept { return is_stopping_; }
  /// The signal that stopped it, or 0.
  [[nodiscard]] int signal() const noexcept { return signal_; }
  /// What went wrong with that peer, and what to try.
  [[nodiscard]] std::string explain(ErrorCode error, imp::HostAddress peer) const;
  void note(const std::string& text) { notices_.post(imp::Severity::note, text); }
  void warn(const std::string& text) { notices_.post(imp::Severity::warning, text); }

  asio::io_context io{1};
  /// Called when the host begins to stop.
  std::function<void()> on_stop;

 private:
  imp::net::Host start_host(const LiveHostOptions& options, Console& console);
  void await_signal();
  void await_answers(unsigned rounds_left);
  void note_arrival(const imp::Record& record);
  [[nodiscard]] bool has_just_answered(imp::HostAddress peer) const;

  NoticeLimiter notices_;
  std::optional<Recorder> recorder_;
  asio::signal_set signals_{io, SIGINT, SIGTERM};
  asio::steady_timer answer_timer_{io};
  imp::Time timeout_;
  std::map<imp::HostAddress, std::chrono::steady_clock::time_point> last_heard_;
  std::uint64_t arrivals_ = 0;
  bool is_stopping_ = false;
  int signal_ = 0;

 public:
  imp::net::Host host;
};

}  // namespace imptool
