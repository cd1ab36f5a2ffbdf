// An asynchronous call on a host or a session, while it waits.
#pragma once

#include "imp/net/completion.hpp"

#include "imp/host/host.hpp"

namespace imp::net {

class HostEngine;

/// What an operation waits for. It is tried again only when that may have changed.
struct WaitKey {
  enum class Kind : std::uint8_t { session, listener, echo, idleness };

  static WaitKey of(host::SessionId id) noexcept {
    return {Kind::session, static_cast<std::uint64_t>(id)};
  }
  [[nodiscard]] host::SessionId session() const noexcept { return host::SessionId{number}; }
  friend auto operator<=>(const WaitKey&, const WaitKey&) = default;

  Kind kind{};
  /// The session's, the listening socket's or the echo's.
  std::uint64_t number = 0;
};

/// It ends once: in `attempt`, or by `fail`.
class Operation {
 public:
  virtual ~Operation() = default;

  /// Sets `topic`, or returns why it cannot start.
  virtual ErrorCode begin(HostEngine& engine) = 0;
  /// True if it has ended.
  virtual bool attempt(HostEngine& engine) = 0;
  /// Undoes `begin`, before a cancellation fails it.
  virtual void withdraw(HostEngine& /*engine*/) {}
  virtual void fail(ErrorCode error) = 0;
  /// If not, a cancellation that allows no effects is ignored.
  [[nodiscard]] virtual bool is_undoable() const noexcept { return true; }

  WaitKey key;
};

template <class... Results>
class OperationWith : public Operation {
 public:
  explicit OperationWith(Completion<ErrorCode, Results...> done) noexcept : end(std::move(done)) {}

  Completion<ErrorCode, Results...> end;
};

}  // namespace imp::net
