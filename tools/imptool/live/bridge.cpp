#include "bridge.hpp"

#include <fmt/format.h>

#include <boost/asio/ip/tcp.hpp>
#include <list>

namespace imptool {
namespace {

using asio::ip::tcp;
using imp::net::Session;

std::string name_of(const tcp::endpoint& end) {
  return fmt::format("{} port {}", end.address().to_string(), end.port());
}

std::vector<tcp::endpoint> find_endpoints(asio::io_context& io, const std::string& host,
                                          std::uint16_t port) {
  ErrorCode error;
  std::vector<tcp::endpoint> ends;
  for (const auto& entry : tcp::resolver(io).resolve(host, std::to_string(port), {}, error)) {
    ends.push_back(entry.endpoint());
  }
  if (ends.empty()) {
    throw imp::Error(imp::Errc::invalid_argument,
                     "cannot find " + imp::excerpt(host) + ": " + error.message());
  }
  return ends;
}

}  // namespace

/// One session and one TCP connection. A break in either breaks the other.
class Relay : public std::enable_shared_from_this<Relay> {
 public:
  Relay(Station& station, imp::Time wait)
      : socket(station.io), station_(station), wait_(wait), patience_(station.io) {}

  /// A server's end of file ends its answer. A client's may come before it has had one.
  void start(bool is_server) {
    is_server_ = is_server;
    ErrorCode ignored;
    socket.set_option(tcp::no_delay(true), ignored);
    read_tcp();
    read_ncp();
  }

  void fail(const std::string& cause) {
    if (std::exchange(is_ended_, true)) return;
    if (!station_.is_stopping()) station_.warn(name + ": " + cause);
    ErrorCode ignored;
    socket.set_option(tcp::socket::linger(true, 0), ignored);
    socket.close(ignored);
    if (!station_.is_stopping()) session.cut();
    patience_.cancel();
  }

  tcp::socket socket;
  Session session;
  std::string name;

 private:
  Then<std::size_t> then(void (Relay::*next)(ErrorCode, std::size_t)) {
    return [self = shared_from_this(), next](ErrorCode error, std::size_t count) {
      if (!self->is_ended_) ((*self).*next)(error, count);
    };
  }

  void read_tcp() { socket.async_read_some(asio::buffer(from_tcp_), then(&Relay::took_tcp)); }

  void took_tcp(ErrorCode error, std::size_t count) {
    if (!error) {
      return session.async_write_bits({from_tcp_.data(), 8 * count}, then(&Relay::gave_ncp));
    }
    if (error != asio::error::eof) return fail("TCP: " + error.message());
    has_tcp_ended_ = true;
    patience_.cancel();
    if (is_server_) session.shut_output();
    session.finish(wait_);
  }

  /// A failure is told by the other direction, after the data that came before it.
  void gave_ncp(ErrorCode error, std::size_t /*count*/) {
    if (error == asio::error::broken_pipe) warn_of_loss();
    read_tcp();
  }

  void read_ncp() { session.async_read_some(asio::buffer(from_ncp_), then(&Relay::took_ncp)); }

  void took_ncp(ErrorCode error, std::size_t count) {
    unsent_ = asio::buffer(from_ncp_, count);
    if (!error) return gave_tcp({}, 0);
    if (error != asio::error::eof) return fail(explain(error));
    socket.shutdown(tcp::socket::shutdown_send, error);
    session.async_wait(
        Session::Until::end,
        Then<imp::host::Status>(
            [self = shared_from_this()](ErrorCode last, const imp::host::Status& /*status*/) {
              self->end(last);
            }));
  }

  void gave_tcp(ErrorCode error, std::size_t count) {
    if (error) return fail("TCP: " + error.message());
    unsent_ += count;
    if (unsent_.size() == 0) return read_ncp();
    socket.async_write_some(unsent_, then(&Relay::gave_tcp));
  }

  /// Closing a socket with input unread would take back what it has still to deliver.
  void end(ErrorCode error) {
    if (error == asio::error::broken_pipe) {
      warn_of_loss();
    } else if (error) {
      return fail(explain(error));
    }
    if (has_tcp_ended_ || is_ended_) return;
    patience_.expires_after(10s);
    patience_.async_wait(Then<>([self = shared_from_this()](ErrorCode ignored) {
      self->is_ended_ = true;
      self->socket.close(ignored);
    }));
  }

  void warn_of_loss() {
    if (std::exchange(has_warned_, true) || station_.is_stopping()) return;
    station_.warn(name + ": the host closed before it had all that TCP sent");
  }

  Station& station_;
  imp::Time wait_;
  asio::steady_timer patience_;
  std::array<std::uint8_t, 16384> from_tcp_{};
  std::array<std::uint8_t, 16384> from_ncp_{};
  asio::const_buffer unsent_;
  bool is_server_ = false;
  bool has_tcp_ended_ = false;
  bool has_warned_ = false;
  bool is_ended_ = false;
};

class Bridge::State {
 public:
  State(Station& own_station, imp::Time wait)
      : station(own_station), acceptor(station.io), wait_(wait), pause_(station.io) {
    station.on_stop = [this] {
      ErrorCode ignored;
      acceptor.close(ignored);
      pause_.cancel();
      for (const auto& one : relays_) {
        if (const auto relay = one.lock()) relay->fail("stopped");
      }
    };
  }

  std::shared_ptr<Relay> add_relay() {
    relays_.remove_if([](const auto& one) { return one.expired(); });
    auto relay = std::make_shared<Relay>(station, wait_);
    relays_.push_back(relay);
    return relay;
  }

  void accept() {
    const auto relay = add_relay();
    acceptor.async_accept(relay->socket, Then<>([this, relay](ErrorCode error) {
                            if (station.is_stopping()) return;
                            if (error) {
                              station.warn("cannot accept a TCP caller: " + error.message());
                              pause_.expires_after(1s);
                              return pause_.async_wait(Then<>([this](ErrorCode cancelled) {
                                if (!cancelled) accept();
                              }));
                            }
                            relay->name =
                                "the caller from " + name_of(relay->socket.remote_endpoint(error));
                            open([relay](ErrorCode failure, Session session) {
                              if (failure) return relay->fail(explain(failure));
                              relay->session = std::move(session);
                              relay->start(false);
                            });
                            accept();
                          }));
  }

  /// A name may have an address of each family.
  void call(const std::shared_ptr<Relay>& relay, std::size_t index) {
    relay->socket.async_connect(
        targets[index], Then<>([this, relay, index](ErrorCode error) {
          if (!error) return relay->start(true);
          if (index + 1 == targets.size() || station.is_stopping()) {
            return relay->fail("cannot reach " + name_of(targets[index]) + ": " + error.message());
          }
          relay->socket.close(error);
          call(relay, index + 1);
        }));
  }

  Station& station;
  tcp::acceptor acceptor;
  std::function<void(Then<Session>)> open;
  std::vector<tcp::endpoint> targets;

 private:
  imp::Time wait_;
  asio::steady_timer pause_;
  std::list<std::weak_ptr<Relay>> relays_;
};

Bridge::Bridge(Station& station, imp::Time wait) : state_(std::make_unique<State>(station, wait)) {}

Bridge::~Bridge() = default;

std::string Bridge::take_callers(const std::string& local_host, std::uint16_t port,
                                 std::function<void(Then<Session>)> open) {
  const tcp::endpoint local =
      find_endpoints(state_->station.io, local_host.empty() ? "127.0.0.1" : local_host, port)
          .front();
  tcp::acceptor& acceptor = state_->acceptor;
  ErrorCode error;
  acceptor.open(local.protocol(), error);
  if (!error) acceptor.set_option(tcp::acceptor::reuse_address(true), error);
  if (!error) acceptor.bind(local, error);
  if (!error) acceptor.listen(tcp::acceptor::max_listen_connections, error);
  if (error) {
    throw imp::Error(imp::Errc::invalid_argument,
                     "cannot listen at " + name_of(local) + ": " + error.message());
  }
  state_->open = std::move(open);
  state_->accept();
  return name_of(acceptor.local_endpoint());
}

void Bridge::aim(const std::string& host, std::uint16_t port) {
  state_->targets = find_endpoints(state_->station.io, host, port);
}

void Bridge::forward(Session session) {
  const auto relay = state_->add_relay();
  relay->name = "the caller from host " + to_string(session.peer());
  relay->session = std::move(session);
  state_->call(relay, 0);
}

}  // namespace imptool
