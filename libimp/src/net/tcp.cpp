// A host link over TCP. Each direction is an `.impcap` stream, and the connection is made again
// when it breaks.
#include "transport.hpp"

#include <array>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>

#include "addresses.hpp"
#include "imp/capture/impcap.hpp"
#include "system/sockets.hpp"

namespace imp::net {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;

constexpr auto reconnect_delay = std::chrono::milliseconds(100);
/// How often to check that what was written is being acknowledged.
constexpr auto watch_interval = std::chrono::seconds(4);
/// How long a closed end waits for a silent peer to close too.
constexpr auto linger_time = std::chrono::seconds(2);

/// One TCP connection. Its handlers keep it alive, and know that they are out of date if it is no
/// longer the transport's current one.
struct Connection {
  explicit Connection(tcp::socket connected) : socket(std::move(connected)) {}

  tcp::socket socket;
  capture::ImpcapParser parser;
  std::array<std::uint8_t, 8192> chunk{};
  std::vector<std::uint8_t> input;
  std::string output;
  bool is_reading = false;
  bool awaits_room = false;
  bool is_broken = false;
  /// When to see whether what was written has been acknowledged.
  std::optional<std::chrono::steady_clock::time_point> next_watch;
};

/// The listening or the calling end of a host link over TCP.
class TcpTransport final : public Transport {
 public:
  TcpTransport(const Executor& executor, const Addresses& addresses,
               const LinkOptions& link_options, bool listens)
      : Transport(Strand(executor), link_options), timer_(executor), watch_timer_(executor) {
    local_port = listens ? addresses.local_port : 0;
    const auto add = [&](const Resolved& resolved) {
      paths_.push_back({{resolved.local, listens ? local_port : addresses.local_port},
                        {resolved.peer, addresses.peer_port},
                        tcp::acceptor(executor)});
      if (listens) listen(paths_.back());
    };
    add(resolve(addresses));
    if (const auto other = resolve_other_family(addresses)) add(*other);
  }

 private:
  /// The addresses by which the peer may be reached in one family, IPv4 or IPv6.
  struct Path {
    tcp::endpoint local;
    tcp::endpoint peer;
    tcp::acceptor acceptor;
    bool is_accepting = false;
  };

  void listen(Path& path) {
    ErrorCode error;
    path.acceptor.open(path.local.protocol(), error);
    if (!error) path.acceptor.set_option(tcp::acceptor::reuse_address(true), error);
    if (!error) path.acceptor.bind(path.local, error);
    if (!error) path.acceptor.listen(tcp::acceptor::max_listen_connections, error);
    if (paths_.size() > 1 && lacks_family(error)) return paths_.pop_back();
    check(error, "listen on TCP", path.local.address(), path.local.port());
    local_port = path.acceptor.local_endpoint().port();
  }

  [[nodiscard]] bool listens() const { return paths_.front().acceptor.is_open(); }

  void transfer() override {
    if (is_closed()) return;
    while (connection_ && write()) {
    }
    if (connection_ && connection_->is_broken) read_what_is_left();
    watch();
    if (connection_) return read();
    // These were meant for the peer that left, not for whoever connects next.
    while (listens() && is_loss_unread() && next_to_send() != nullptr && !next_to_send()->ready) {
      finish_send(asio::error::connection_reset);
    }
    // The line's state is sent when a connection is made, so a change need not wait for one.
    for (; next_to_send() != nullptr && next_to_send()->ready; finish_send({})) {
      ready_ = next_to_send()->ready;
    }
    if (!is_in_use() || is_opening_) return;
    if (listens()) return accept();
    connect();
  }

  [[nodiscard]] bool is_in_use() { return wants_input() || next_to_send() != nullptr; }

  /// Drops a connection whose peer has stopped acknowledging. TCP's own keep-alive covers only a
  /// connection that is idle.
  void watch() {
    const auto now = std::chrono::steady_clock::now();
    if (connection_ && connection_->next_watch && now >= *connection_->next_watch) {
      connection_->next_watch.reset();
      const system::Sent sent = system::fate_of_sent(connection_->socket.native_handle());
      if (sent == system::Sent::unanswered) {
        disconnect();
      } else if (sent == system::Sent::under_way) {
        connection_->next_watch = now + watch_interval;
      }
    }
    if (!connection_ || !connection_->next_watch || !is_in_use()) {
      if (is_watching_) watch_timer_.cancel();
    } else if (!std::exchange(is_watching_, true)) {
      watch_timer_.expires_at(*connection_->next_watch);
      watch_timer_.async_wait(then([this](ErrorCode /*cancelled*/) { is_watching_ = false; }));
    }
  }

  void accept() {
    for (Path& path : paths_) {
      if (std::exchange(path.is_accepting, true)) continue;
      path.acceptor.async_accept(then([this, &path](ErrorCode error, tcp::socket socket) {
        path.is_accepting = false;
        if (connection_) return;
        if (!error && socket.remote_endpoint(error).address() != path.peer.address()) {
          error = asio::error::access_denied;
        }
        if (!error) stop_accepting();
        if (error != asio::error::operation_aborted) opened(error, std::move(socket));
      }));
    }
  }

  void stop_accepting() {
    ErrorCode ignored;
    for (Path& path : paths_) path.acceptor.cancel(ignored);
  }

  void connect() {
    is_opening_ = true;
    const Path& path = paths_[attempts_++ % paths_.size()];
    tcp::socket& socket = connecting_.emplace(timer_.get_executor());
    ErrorCode error;
    socket.open(path.local.protocol(), error);
    if (!error) socket.set_option(tcp::socket::reuse_address(true), error);
    if (!error) socket.bind(path.local, error);
    if (error) return opened(error, std::move(socket));
    socket.async_connect(path.peer, then([this, &path](ErrorCode result) {
                           // A connection that was made just as it was cancelled is kept: the peer
                           // counts on it.
                           if (ErrorCode absent;
                               connecting_->remote_endpoint(absent) == path.peer) {
                             result = {};
                           }
                           opened(result, std::move(*connecting_));
                         }));
  }

  /// Starts to use a new connection, or after an error pauses before the next try.
  void opened(ErrorCode error, tcp::socket socket) {
    if (!error) socket.set_option(tcp::no_delay(true), error);
    if (!error) system::probe_when_idle(socket.native_handle());
    if (!error) socket.non_blocking(true, error);
    is_opening_ = error && error != asio::error::operation_aborted && !is_closed();
    if (is_opening_) {
      timer_.expires_after(reconnect_delay);
      timer_.async_wait(then([this](ErrorCode /*cancelled*/) { is_opening_ = false; }));
    }
    if (error || is_closed()) return;
    connection_ = std::make_shared<Connection>(std::move(socket));
    capture::ImpcapEncoder::append_header(connection_->output);
    if (ready_) encoder_.append(connection_->output, {.ready = ready_});
  }

  /// Writes what the socket takes without waiting. True if it is worth calling again.
  bool write() {
    Connection& connection = *connection_;
    if (connection.awaits_room || connection.is_broken) return false;
    if (connection.output.empty()) {
      if (is_send_begun()) finish_send({});
      Record* record = next_to_send();
      if (record == nullptr) return false;
      if (record->ready) ready_ = record->ready;
      record->channel.clear();  // The connection is the channel.
      encoder_.append(connection.output, *record);
      begin_send();
    }
    if (!connection.next_watch) {
      connection.next_watch = std::chrono::steady_clock::now() + watch_interval;
    }
    ErrorCode error;
    connection.output.erase(0,
                            connection.socket.write_some(asio::buffer(connection.output), error));
    if (error == asio::error::would_block) {
      connection.awaits_room = true;
      connection.socket.async_wait(
          tcp::socket::wait_write,
          then([kept = connection_](ErrorCode /*error*/) { kept->awaits_room = false; }));
    } else if (error) {
      connection.is_broken = true;
    }
    return !error;
  }

  void read() {
    if (!wants_input() || std::exchange(connection_->is_reading, true)) return;
    connection_->socket.async_read_some(
        asio::buffer(connection_->chunk),
        then([this, kept = connection_](ErrorCode error, std::size_t size) {
          kept->is_reading = false;
          if (kept == connection_ && error != asio::error::operation_aborted) take(error, size);
        }));
  }

  /// Reads a broken connection to its end. The peer counts as gone only after all that it sent has
  /// been read.
  void read_what_is_left() {
    while (connection_ && !connection_->is_reading) {
      ErrorCode error;
      const std::size_t size =
          connection_->socket.read_some(asio::buffer(connection_->chunk), error);
      take(error, size);
    }
  }

  void take(ErrorCode error, std::size_t size) {
    Connection& connection = *connection_;
    if (error) {
      if (!connection.input.empty()) arrive({}, {.damage = Damage::cut_short});
      return disconnect();
    }
    connection.input.insert(connection.input.end(), connection.chunk.begin(),
                            connection.chunk.begin() + size);
    std::size_t used = 0;
    try {
      for (Record record;;) {
        const auto step =
            connection.parser.parse(std::span(connection.input).subspan(used), record);
        if (step.consumed == 0) break;
        used += step.consumed;
        if (step.has_record) arrive({}, std::exchange(record, {}));
      }
      connection.input.erase(connection.input.begin(), connection.input.begin() + used);
    } catch (const Error&) {
      arrive(error_code(Errc::bad_syntax));
      disconnect();
    }
  }

  void disconnect() {
    const auto old = std::exchange(connection_, nullptr);
    ErrorCode ignored;
    old->socket.close(ignored);
    if (is_send_begun()) finish_send(asio::error::connection_reset);
    lose_peer();
    if (wants_input()) arrive(asio::error::connection_reset);
  }

  void interrupt() override {
    ErrorCode ignored;
    stop_accepting();
    timer_.cancel();
    watch_timer_.cancel();
    if (connecting_) connecting_->cancel(ignored);
    if (connection_) connection_->socket.cancel(ignored);
  }

  void shut() override {
    ErrorCode ignored;
    for (Path& path : paths_) path.acceptor.close(ignored);
    if (!connection_) return;
    connection_->socket.shutdown(tcp::socket::shutdown_send, ignored);
    linger(std::exchange(connection_, nullptr));
  }

  /// Closes a connection gently. Closing while the peer still sends would reset the connection, and
  /// lose what is on its way out. So the peer's data is thrown away until it closes too, or falls
  /// silent.
  void linger(const std::shared_ptr<Connection>& connection) {
    timer_.expires_after(linger_time);
    timer_.async_wait(then([connection](ErrorCode cancelled) {
      if (!cancelled) connection->socket.close(cancelled);
    }));
    connection->socket.async_read_some(
        asio::buffer(connection->chunk),
        then([this, connection](ErrorCode error, std::size_t /*size*/) {
          if (!error) return linger(connection);
          timer_.cancel();
        }));
  }

  std::vector<Path> paths_;
  std::size_t attempts_ = 0;
  asio::steady_timer timer_;
  asio::steady_timer watch_timer_;
  std::optional<tcp::socket> connecting_;
  std::shared_ptr<Connection> connection_;
  capture::ImpcapEncoder encoder_;
  /// The state of our ready line, with which each new connection starts.
  std::optional<bool> ready_;
  /// Whether a call is under way, or the pause before the next try.
  bool is_opening_ = false;
  bool is_watching_ = false;
};

}  // namespace

Link listen_tcp(const Executor& executor, const Addresses& addresses, const LinkOptions& options) {
  return make_link(std::make_shared<TcpTransport>(executor, addresses, options, true));
}

Link connect_tcp(const Executor& executor, const Addresses& addresses, const LinkOptions& options) {
  return make_link(std::make_shared<TcpTransport>(executor, addresses, options, false));
}

}  // namespace imp::net
