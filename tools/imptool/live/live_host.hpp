// What ping, connect and listen share: a host on its link, its capture, and its orderly end.
#pragma once

#include "imp/net/host.hpp"

#include <boost/asio/signal_set.hpp>
#include <map>

#include "cli/command.hpp"
#include "imp/config/network_file.hpp"
#include "notice_limiter.hpp"
#include "recorder.hpp"

namespace imptool {

/// Each kind of handler costs compile time, so these commands use few.
template <class... Results>
using Then = std::function<void(ErrorCode, Results...)>;

struct LiveHostOptions {
  void add_options(Syntax& syntax);

  imp::config::Attachment attachment{};
  std::optional<imp::WordSize> word_size{};
  std::string local_host{};
  std::string capture_path{};
  imp::Time timeout{};
  std::optional<std::size_t> allocation_bits{};
};

/// A number, or a service's name. Throws `UsageError`.
std::uint32_t parse_socket(const std::string& text);

/// Takes the place of a standard descriptor that is closed, before a socket can.
struct StandardDescriptors {
  StandardDescriptors() noexcept;
};

class LiveHost : StandardDescriptors {
 public:
  LiveHost(const LiveHostOptions& options, Console& console);

  /// Returns after `stop`, or after SIGINT, SIGTERM or SIGHUP.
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
  /// Called as it begins to stop.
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
