// The base of the asynchronous operations of `net::Host` and `net::Session`.
#pragma once

#include "imp/net/completion.hpp"

#include "imp/host/host.hpp"

namespace imp::net {

class HostEngine;

/// Names what an operation waits for. The operation is tried again only when that may have changed.
struct WaitKey {
  enum class Kind : std::uint8_t { session, listener, echo, idleness };

  static WaitKey of(host::SessionId id) noexcept {
    return {Kind::session, static_cast<std::uint64_t>(id)};
  }
  [[nodiscard]] host::SessionId session() const noexcept { return host::SessionId{number}; }
  friend auto operator<=>(const WaitKey&, const WaitKey&) = default;

  Kind kind{};
  /// The session's id, the listening socket, or the echo's number.
  std::uint64_t number = 0;
};

/// An asynchronous call, while it waits in a `HostEngine`. It ends exactly once: in `attempt`, or
/// by `fail`.
class Operation {
 public:
  virtual ~Operation() = default;

  /// Starts the work and sets `key`, or returns why it cannot.
  virtual ErrorCode begin(HostEngine& engine) = 0;
  /// Completes the operation if it can, and returns true then.
  virtual bool attempt(HostEngine& engine) = 0;
  /// Undoes `begin`, before a cancellation fails it.
  virtual void withdraw(HostEngine& /*engine*/) {}
  virtual void fail(ErrorCode error) = 0;
  /// Whether it can be cancelled without leaving an effect. If not, a cancellation that allows no
  /// effects is ignored.
  [[nodiscard]] virtual bool is_undoable() const noexcept { return true; }

  WaitKey key;
};

/// An operation with its handler, which `end` calls with an error code and the results.
template <class... Results>
class OperationWith : public Operation {
 public:
  explicit OperationWith(Completion<ErrorCode, Results...> done) noexcept : end(std::move(done)) {}

  Completion<ErrorCode, Results...> end;
};

}  // namespace imp::net
