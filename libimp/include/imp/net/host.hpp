/// @file
/// A host that speaks NCP in real time, with Asio.
#pragma once

#include "imp/net/link.hpp"
#include "imp/net/session.hpp"

namespace imp::net {

/// How a `Host` behaves, and who is told of its traffic.
struct HostOptions {
  /// The host's word size, limits and timeouts. If it has no `seed`, one is drawn at random.
  host::Options ncp{};
  /// Whether the IMP's messages end in the hardware's padding. This matters only over UDP, whose
  /// datagrams do not tell.
  Padding padding = Padding::none;
  /// If set, it is called on the host's executor with each message and ready-line change that
  /// crosses the host link, as for a capture. The record has no channel; the callback may give it
  /// one.
  std::function<void(Record&)> on_record{};
};

/// A host that speaks NCP in real time: it runs a `host::Host` on a host link to its IMP, and gives
/// out each session as a `Session`.
///
/// ```cpp
/// imp::net::Host host(imp::net::open_udp(executor, {.local_port = 22002, .peer_port = 22001}));
/// auto session = co_await host.async_connect({.imp = 3}, 7, 8, asio::use_awaitable);
/// co_await asio::async_write(session, asio::buffer("hello", 5), asio::use_awaitable);
/// session.close();
/// co_await host.async_drain(asio::use_awaitable);  // Or what is unsent would be lost.
/// ```
///
/// Any thread may call a host. A handler never runs inside the call that starts its operation, and
/// runs on its own executor or else the host's. From Boost 1.77 on, a handler's cancellation slot
/// cancels that one operation.
///
/// Besides its own errors, any operation ends with `operation_aborted` if it is cancelled or the
/// host closes while it waits, and with `bad_descriptor` if the host is closed or has been moved
/// from.
class Host {
 public:
  /// The type of the host's executor, as Asio asks for it.
  using executor_type = Executor;

  /// Starts a host on the host link `link`, and raises its ready line. If the IMP is not there yet,
  /// the host keeps trying. It keeps the host link's executor busy until it is closed. Throws
  /// `Error` if an option is out of its range.
  explicit Host(Link link, HostOptions options = {});
  /// Takes over from `other`, whose sessions and operations go on. `other` is left as if closed.
  Host(Host&& other) noexcept = default;
  /// Closes this host, and takes over from `other`, which is left as if closed.
  Host& operator=(Host&& other) noexcept;
  /// Closes the host at once, as `close` does.
  ~Host();

  /// The executor of the host link that the host was given.
  [[nodiscard]] executor_type get_executor() const noexcept { return executor_.get(); }

  /// Opens a session with the service at `socket` of `peer`, by ICP. We will send bytes of
  /// `byte_size` bits.
  ///
  /// Completes with `(ErrorCode, Session)`. After an error the session is a closed one. The errors:
  /// - a `host::Failure`, such as `refused` or `host_dead`;
  /// - `Errc::invalid_argument`, if the socket is even or the byte size is not from 1 to 255;
  /// - `operation_aborted`, after `abort_all` or `cut_all`.
  template <class Token>
  auto async_connect(HostAddress peer, std::uint32_t socket, unsigned byte_size, Token&& token) {
    return start<Session>(ConnectRequest{peer, {socket, 0}, {}, byte_size},
                          std::forward<Token>(token));
  }

  /// Opens a session that is a single connection with `peer`, without ICP, as FTP does for a file.
  /// `ours` is our end of it, and `byte_size` applies if that is the sender. `host::Host::open`
  /// tells what happens if the peer asks first.
  ///
  /// Completes with `(ErrorCode, Session)`. After an error the session is a closed one. The errors:
  /// - a `host::Failure`, such as `refused` or `no_answer`;
  /// - `Errc::invalid_argument`, if the sending socket is even, the receiving one is odd, or the
  ///   byte size is not from 1 to 255;
  /// - `operation_aborted`, after `abort_all` or `cut_all`.
  template <class Token>
  auto async_open(HostAddress peer, host::Side ours, host::Sockets sockets, unsigned byte_size,
                  Token&& token) {
    return start<Session>(ConnectRequest{peer, sockets, ours, byte_size},
                          std::forward<Token>(token));
  }

  /// Answers callers at `socket` by ICP from now on; `async_accept` gives their sessions. Throws
  /// `Error` if the socket is even, or the byte size is not from 1 to 255.
  void listen(std::uint32_t socket, const host::ListenOptions& options = {});
  /// Refuses further callers at `socket`, and cuts its sessions that have not been accepted.
  void stop_listening(std::uint32_t socket);

  /// Waits for the next session that opens at the listening `socket`.
  ///
  /// Completes with `(ErrorCode, Session)`. The error is `Errc::invalid_argument` if the socket
  /// does not listen, and `operation_aborted` if it stops listening meanwhile.
  template <class Token>
  auto async_accept(std::uint32_t socket, Token&& token) {
    return start<Session>(socket, std::forward<Token>(token));
  }

  /// Asks whether `peer` is up, with NCP's command ECO.
  ///
  /// Completes with `(ErrorCode, Time round_trip)`. The error is a `host::Failure` that says why no
  /// answer came, or `host::Failure::no_room` if `host::max_peers` echoes are under way.
  template <class Token>
  auto async_ping(HostAddress peer, Token&& token) {
    return start<Time>(peer, std::forward<Token>(token));
  }

  /// Waits until the host can be closed without leaving anything undone: every session and echo is
  /// over, and all messages have been sent and have their replies. It ends no session itself.
  ///
  /// Completes with `(ErrorCode)`. It fails only if it is cancelled or the host is closed; the
  /// failure of a session is no error here.
  template <class Token>
  auto async_drain(Token&& token) {
    return start<>(Drain{}, std::forward<Token>(token));
  }

  /// Stops listening at every socket, and ends every session as `Session::abort` does.
  void abort_all();
  /// Stops listening at every socket, and ends every session as `Session::cut` does.
  void cut_all();
  /// Drops the ready line and closes the host link at once. Unsent data is lost, and the peers get
  /// no CLS, so use `async_drain` first. Waiting operations end with `operation_aborted`.
  void close();

 private:
  /// What an operation needs of its host. It may outlive the host.
  struct Handle {
    std::weak_ptr<HostEngine> engine;
    Executor executor;
  };

  /// The arguments of `async_connect` or `async_open`.
  struct ConnectRequest {
    HostAddress peer;
    host::Sockets sockets;
    /// Our end of a single connection. If empty, ICP starts at `sockets.send`.
    std::optional<host::Side> only_side;
    unsigned byte_size;
  };

  class ConnectOperation;
  struct Drain {};

  /// Makes an operation. The type of `what` picks the overload of `begin` that starts it.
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
