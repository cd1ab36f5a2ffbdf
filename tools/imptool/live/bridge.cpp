#include "bridge.hpp"

#include <fmt/format.h>

#include <list>

#include "relay.hpp"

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

class Bridge::State {
 public:
  State(LiveHost& own_host, imp::Time wait, std::uint32_t service)
      : live(own_host), acceptor(live.io), wait_(wait), service_(service), pause_(live.io) {
    live.on_stop = [this] {
      ErrorCode ignored;
      acceptor.close(ignored);
      pause_.cancel();
      for (const auto& one : relays_) {
        if (const auto relay = one.lock()) relay->stop();
      }
    };
  }

  std::shared_ptr<Relay> add_relay() {
    relays_.remove_if([](const auto& one) { return one.expired(); });
    auto relay = std::make_shared<Relay>(live, wait_, service_);
    relays_.push_back(relay);
    return relay;
  }

  void accept() {
    const auto relay = add_relay();
    acceptor.async_accept(relay->socket, Then<>([this, relay](ErrorCode error) {
                            if (live.is_stopping()) return;
                            if (error) {
                              live.warn("cannot accept a TCP caller: " + error.message());
                              pause_.expires_after(1s);
                              return pause_.async_wait(Then<>([this](ErrorCode cancelled) {
                                if (!cancelled) accept();
                              }));
                            }
                            relay->name =
                                "the caller from " + name_of(relay->socket.remote_endpoint(error));
                            open([this, relay](ErrorCode failure, Session session) {
                              if (failure) return relay->fail(live.explain(failure, peer));
                              relay->session = std::move(session);
                              relay->start(Relay::TcpRole::client);
                            });
                            accept();
                          }));
  }

  /// Connects to the target with this index, or else to a later one. A name may have both an IPv4
  /// and an IPv6 address.
  void call(const std::shared_ptr<Relay>& relay, std::size_t index) {
    relay->socket.async_connect(
        targets[index], Then<>([this, relay, index](ErrorCode error) {
          if (!error) return relay->start(Relay::TcpRole::server);
          if (index + 1 == targets.size() || live.is_stopping()) {
            return relay->fail("cannot reach " + name_of(targets[index]) + ": " + error.message());
          }
          relay->socket.close(error);
          call(relay, index + 1);
        }));
  }

  LiveHost& live;
  tcp::acceptor acceptor;
  imp::HostAddress peer{};
  std::function<void(Then<Session>)> open;
  std::vector<tcp::endpoint> targets;

 private:
  imp::Time wait_;
  std::uint32_t service_;
  asio::steady_timer pause_;
  std::list<std::weak_ptr<Relay>> relays_;
};

Bridge::Bridge(LiveHost& live, imp::Time wait, std::uint32_t service)
    : state_(std::make_unique<State>(live, wait, service)) {}

Bridge::~Bridge() = default;

std::string Bridge::take_callers(const std::string& local_host, std::uint16_t port,
                                 imp::HostAddress peer, std::function<void(Then<Session>)> open) {
  const tcp::endpoint local =
      find_endpoints(state_->live.io, local_host.empty() ? "127.0.0.1" : local_host, port).front();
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
  state_->peer = peer;
  state_->open = std::move(open);
  state_->accept();
  return name_of(acceptor.local_endpoint());
}

void Bridge::set_target(const std::string& host, std::uint16_t port) {
  state_->targets = find_endpoints(state_->live.io, host, port);
}

void Bridge::forward(Session session) {
  const auto relay = state_->add_relay();
  relay->name = "the caller from host " + to_string(session.peer());
  relay->session = std::move(session);
  state_->call(relay, 0);
}

}  // namespace imptool
