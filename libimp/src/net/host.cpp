// The calls of `net::Host`, and an `Operation` for each of its asynchronous ones.
#include "host_engine.hpp"

namespace imp::net {

namespace asio = boost::asio;

/// An operation that ends with a session. After an error that is a closed one, with the host's
/// executor.
class OpenOperation : public OperationWith<Session> {
 public:
  OpenOperation(Completion<ErrorCode, Session> done, Executor executor) noexcept
      : OperationWith(std::move(done)), executor_(std::move(executor)) {}

  void fail(ErrorCode error) final { end(error, {{}, executor_, {}, {}}); }

 protected:
  void hand_over(HostEngine& engine, host::SessionId id) {
    engine.reported_interrupts.emplace(id, 0);
    end({}, {engine.weak_from_this(), executor_, id, engine.ncp.status(id)});
  }

 private:
  Executor executor_;
};

namespace {

/// An `async_accept`: waits for a session at a listening socket.
class AcceptOperation final : public OpenOperation {
 public:
  AcceptOperation(Completion<ErrorCode, Session> done, Executor executor,
                  std::uint32_t socket) noexcept
      : OpenOperation(std::move(done), std::move(executor)), socket_(socket) {}

  ErrorCode begin(HostEngine& engine) override {
    key = {WaitKey::Kind::listener, socket_};
    return engine.ncp.is_listening(socket_) ? ErrorCode() : error_code(Errc::invalid_argument);
  }

  bool attempt(HostEngine& engine) override {
    if (!engine.ncp.is_listening(socket_)) {
      fail(asio::error::operation_aborted);
      return true;
    }
    const auto id = engine.ncp.accept(socket_);
    if (id) hand_over(engine, *id);
    return id.has_value();
  }

 private:
  std::uint32_t socket_;
};

/// An `async_ping`: waits for the outcome of its echo.
class PingOperation final : public OperationWith<Time> {
 public:
  PingOperation(Completion<ErrorCode, Time> done, HostAddress peer) noexcept
      : OperationWith(std::move(done)), peer_(peer) {}

  ErrorCode begin(HostEngine& engine) override try {
    key = {WaitKey::Kind::echo, engine.ncp.ping(now(), peer_)};
    return {};
  } catch (const Error&) {
    return error_code(host::Failure::no_room);
  }

  bool attempt(HostEngine& engine) override {
    const std::optional<host::Echo>& echo = engine.last_echo;
    if (!echo || echo->number != key.number) return false;
    end(error_code(echo->failure), echo->round_trip);
    return true;
  }

  void fail(ErrorCode error) override { end(error, {}); }
  [[nodiscard]] bool is_undoable() const noexcept override { return false; }

 private:
  HostAddress peer_;
};

/// An `async_drain`: waits until the host is idle.
class DrainOperation final : public OperationWith<> {
 public:
  using OperationWith::OperationWith;

  ErrorCode begin(HostEngine& /*engine*/) override {
    key = {WaitKey::Kind::idleness};
    return {};
  }

  bool attempt(HostEngine& engine) override {
    if (!engine.ncp.is_idle()) return false;
    end({});
    return true;
  }

  void fail(ErrorCode error) override { end(error); }
};

}  // namespace

/// An `async_connect` or `async_open`: starts a session, and waits until it has opened or failed.
class Host::ConnectOperation final : public OpenOperation {
 public:
  ConnectOperation(Completion<ErrorCode, Session> done, Executor executor,
                   const ConnectRequest& request) noexcept
      : OpenOperation(std::move(done), std::move(executor)), request_(request) {}

  ErrorCode begin(HostEngine& engine) override try {
    const auto& [peer, sockets, only_side, byte_size] = request_;
    key = WaitKey::of(only_side ? engine.ncp.open(now(), peer, *only_side, sockets, byte_size)
                                : engine.ncp.connect(now(), peer, sockets.send, byte_size));
    return {};
  } catch (const Error&) {
    return error_code(Errc::invalid_argument);
  }

  bool attempt(HostEngine& engine) override {
    const host::Status status = engine.ncp.status(key.session());
    if (status.was_opened) {
      hand_over(engine, key.session());
      return true;
    }
    if (!status.is_output_ended) return false;
    withdraw(engine);
    fail(status.failure != host::Failure::none ? error_code(status.failure)
                                               : ErrorCode(asio::error::operation_aborted));
    return true;
  }

  void withdraw(HostEngine& engine) override { engine.ncp.close(now(), key.session()); }
  [[nodiscard]] bool is_undoable() const noexcept override { return false; }

 private:
  ConnectRequest request_;
};

Host::Host(Link link, HostOptions options) : executor_(link.get_executor()) {
  const auto engine = std::make_shared<HostEngine>(std::move(link), std::move(options));
  engine_ = engine;
  HostEngine::act(engine, &HostEngine::start);
}

Host& Host::operator=(Host&& other) noexcept {
  const Host old(std::move(*this));
  engine_ = std::move(other.engine_);
  executor_ = other.executor_;
  return *this;
}

Host::~Host() {
  try {
    close();
  } catch (...) {
    // With no memory to post the closing, the link closes with its executor.
  }
}

void Host::listen(std::uint32_t socket, const host::ListenOptions& options) {
  // The real call runs later, on the strand. A spare host checks the arguments now, so that the
  // caller gets the exception.
  host::Host().listen(socket, options);
  HostEngine::act(engine_, [=](HostEngine& self) { self.ncp.listen(socket, options); });
}

void Host::stop_listening(std::uint32_t socket) {
  HostEngine::act(engine_, [=](HostEngine& self) {
    self.ncp.stop_listening(now(), socket);
    self.wake({WaitKey::Kind::listener, socket});
  });
}

void Host::abort_all() {
  HostEngine::act(engine_, [](HostEngine& self) {
    self.ncp.abort_all(now());
    self.wake_all(WaitKey::Kind::listener);
  });
}

void Host::cut_all() {
  HostEngine::act(engine_, [](HostEngine& self) {
    self.ncp.cut_all(now());
    self.wake_all(WaitKey::Kind::listener);
  });
}

void Host::close() {
  HostEngine::act(engine_, [](HostEngine& self) { self.close(asio::error::operation_aborted); });
}

void Host::begin(const Handle& handle, const ConnectRequest& request,
                 Completion<ErrorCode, Session> done) {
  HostEngine::await<ConnectOperation>(handle.engine, std::move(done), handle.executor, request);
}

void Host::begin(const Handle& handle, std::uint32_t socket, Completion<ErrorCode, Session> done) {
  HostEngine::await<AcceptOperation>(handle.engine, std::move(done), handle.executor, socket);
}

void Host::begin(const Handle& handle, HostAddress peer, Completion<ErrorCode, Time> done) {
  HostEngine::await<PingOperation>(handle.engine, std::move(done), peer);
}

void Host::begin(const Handle& handle, Drain /*drain*/, Completion<ErrorCode> done) {
  HostEngine::await<DrainOperation>(handle.engine, std::move(done));
}

}  // namespace imp::net
