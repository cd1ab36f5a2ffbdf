// `host::Host` on a link to its IMP.
#pragma once

#include "imp/net/link.hpp"
#include "imp/net/session.hpp"

namespace imp::net {

struct HostOptions {
  /// Without a `seed`, one is drawn at random.
  host::Options ncp{};
  /// Whether the IMP pads what it delivers, for UDP, which does not tell.
  Padding padding = Padding::none;
  /// For a capture: gets all that crosses the link, with no channel.
  std::function<void(Record&)> on_record{};
};

/// The rules of `Link` for threads, handlers and cancellation hold. Errors are `host::Failure`s;
/// `invalid_argument` for a socket of the wrong gender or a wrong byte size; and `bad_descriptor`
/// once it is closed or moved from.
class Host {
 public:
  using executor_type = Executor;

  /// Raises the link's ready line, and waits for an absent IMP. It keeps the executor busy until it
  /// is closed. Throws `Error` for impossible options.
  explicit Host(Link link, HostOptions options = {});
  Host(Host&& other) noexcept = default;
  Host& operator=(Host&& other) noexcept;
  /// Closes.
  ~Host();

  [[nodiscard]] executor_type get_executor() const noexcept { return executor_.get(); }

  /// ICP. Completes with `(ErrorCode, Session)`.
  template <class Token>
  auto async_connect(HostAddress peer, std::uint32_t socket, unsigned byte_size, Token&& token) {
    return start<Session>(ConnectRequest{peer, {socket, 0}, {}, byte_size},
                          std::forward<Token>(token));
  }

  /// The same for one connection without ICP; see `host::Host::open`.
  template <class Token>
  auto async_open(HostAddress peer, host::Side ours, host::Sockets sockets, unsigned byte_size,
                  Token&& token) {
    return start<Session>(ConnectRequest{peer, sockets, ours, byte_size},
                          std::forward<Token>(token));
  }

  /// Throws `Error` as `host::Host::listen` does.
  void listen(std::uint32_t socket, const host::ListenOptions& options = {});
  void stop_listening(std::uint32_t socket);

  /// Completes with `(ErrorCode, Session)` for the next caller. The error is `invalid_argument` if
  /// the socket does not listen, and `operation_aborted` if it stops.
  template <class Token>
  auto async_accept(std::uint32_t socket, Token&& token) {
    return start<Session>(socket, std::forward<Token>(token));
  }

  /// Completes with `(ErrorCode, Time round_trip)`.
  template <class Token>
  auto async_ping(HostAddress peer, Token&& token) {
    return start<Time>(peer, std::forward<Token>(token));
  }

  /// Completes with `(ErrorCode)` once no connection exists and all that is owed has been sent.
  template <class Token>
  auto async_drain(Token&& token) {
    return start<>(Drain{}, std::forward<Token>(token));
  }

  /// These two stop listening, and end every session as `Session::abort` or `Session::cut` does.
  void abort_all();
  void cut_all();
  /// Drops the ready line at once. Waiting operations end with `operation_aborted`.
  void close();

 private:
  struct Handle {
    std::weak_ptr<HostEngine> engine;
    Executor executor;
  };

  struct ConnectRequest {
    HostAddress peer;
    host::Sockets sockets;
    std::optional<host::Side> only_side;
    unsigned byte_size;
  };

  class ConnectOperation;
  struct Drain {};

  template <class... Results, class What, class Token>
  auto start(What what, Token&& token) {
    return initiate<Results...>(
        get_executor(), std::forward<Token>(token),
        [own = Handle{engine_, get_executor()}, what](Completion<ErrorCode, Results...> done) {
          begin(own, what, std::move(done));
        });
  }

  static void begin(const Handle& handle, const ConnectRequest& request,
                    Completion<ErrorCode, Session> done);
  static void begin(const Handle& handle, std::uint32_t socket,
                    Completion<ErrorCode, Session> done);
  static void begin(const Handle& handle, HostAddress peer, Completion<ErrorCode, Time> done);
  static void begin(const Handle& handle, Drain drain, Completion<ErrorCode> done);

  std::weak_ptr<HostEngine> engine_;
  KeptExecutor executor_;
};

}  // namespace imp::net
