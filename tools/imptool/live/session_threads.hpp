// Blocking calls on a session, for threads other than the one that runs the event loop.
#pragma once

#include <condition_variable>

#include "live_host.hpp"

namespace imptool {

/// Thrown when a session takes no more data.
struct CutOff {};

/// Lets a thread wait for one of the session's operations.
class OperationWaiter {
 public:
  Then<std::size_t> handler() {
    return [this](ErrorCode error, std::size_t count) {
      const std::lock_guard lock(mutex_);
      result_.emplace(error, count);
      has_come_.notify_one();
    };
  }

  /// Blocks until `handler` has been called, and returns the error and the count that it was given.
  std::pair<ErrorCode, std::size_t> wait() {
    std::unique_lock lock(mutex_);
    has_come_.wait(lock, [this] { return result_.has_value(); });
    return *std::exchange(result_, std::nullopt);
  }

  /// Blocks until a write is done, and returns how much it wrote. Throws `CutOff` if it failed.
  std::size_t count() {
    const auto [error, done] = wait();
    if (error) throw CutOff();
    return done;
  }

 private:
  std::mutex mutex_;
  std::condition_variable has_come_;
  std::optional<std::pair<ErrorCode, std::size_t>> result_;
};

/// Writes the text, and returns how many bits that was. Throws `CutOff`.
inline std::size_t write_text(imp::net::Session& session, std::string_view text) {
  OperationWaiter waiter;
  session.async_write_bits({reinterpret_cast<const std::uint8_t*>(text.data()), 8 * text.size()},
                           waiter.handler());
  return waiter.count();
}

/// Waits for some input, and returns it without consuming it. Empty at the end of the input.
inline std::string_view next_piece(imp::Input& input) {
  const auto bytes = input.peek();
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace imptool
