// The capture file of a command that runs live.
#pragma once

#include "imp/net/completion.hpp"

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "io/files.hpp"

namespace imptool {

namespace asio = boost::asio;
using namespace std::chrono_literals;
using imp::net::ErrorCode;

/// Runs an action a short time after it is requested, and just once for all the requests in that
/// time.
class DeferredAction {
 public:
  DeferredAction(asio::io_context& io, std::chrono::milliseconds delay,
                 std::function<void()> action)
      : timer_(io), delay_(delay), action_(std::move(action)) {}

  void request() {
    if (std::exchange(is_due_, true)) return;
    timer_.expires_after(delay_);
    timer_.async_wait([this](ErrorCode /*cancelled*/) {
      is_due_ = false;
      action_();
    });
  }
  /// Ends the delay of a requested action, so that the event loop runs it next.
  void run_early() { timer_.cancel(); }

 private:
  asio::steady_timer timer_;
  std::chrono::milliseconds delay_;
  std::function<void()> action_;
  bool is_due_ = false;
};

/// Keeps the capture file at most a quarter of a second behind, with no wake-ups while idle.
class Recorder {
 public:
  Recorder(asio::io_context& io, const std::string& path, const std::vector<std::string>& inputs,
           Console& console)
      : file_(path, inputs, Output::Mode::live, CaptureOutput::names_pcap(path)),
        flush_(io, 250ms, [this] { attempt([this] { file_.output().flush(); }); }),
        console_(console) {
    file_.output().flush();
  }

  [[nodiscard]] const std::string& backup_path() { return file_.output().backup_path(); }

  void write(const imp::Record& record) {
    attempt([&] { file_.write(record); });
    if (!has_failed_) flush_.request();
  }

  void finish() {
    flush_.run_early();
    attempt([this] { file_.finish(console_); });
  }

 private:
  /// Runs `action`, unless writing has failed before. A failure, such as a full disk, ends the
  /// recording but not the command.
  template <class Action>
  void attempt(Action action) {
    try {
      if (!has_failed_) action();
    } catch (const ClosedPipe&) {
      has_failed_ = true;
    } catch (const std::runtime_error& error) {
      has_failed_ = true;
      console_.error(error.what() + std::string("; the capture ends here, and the rest goes on"));
    }
  }

  CaptureOutput file_;
  DeferredAction flush_;
  Console& console_;
  bool has_failed_ = false;
};

}  // namespace imptool
