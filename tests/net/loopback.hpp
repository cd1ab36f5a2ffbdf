// Links on loopback ports that the system picks.
#pragma once

#include "imp/net/link.hpp"

#include <atomic>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/udp.hpp>

#include "support/testing.hpp"

namespace testing {

using namespace std::chrono_literals;
using Udp = boost::asio::ip::udp;

inline Udp::endpoint loopback(std::uint16_t port = 0) {
  return {boost::asio::ip::address_v4::loopback(), port};
}

enum class Over { pair, udp, tcp };
inline constexpr std::array all_transports{Over::pair, Over::udp, Over::tcp};

template <class Value>
struct Result {
  std::function<void(imp::net::ErrorCode, Value)> handler() {
    return [this](imp::net::ErrorCode own_error, Value own_value) {
      error = own_error;
      value = std::move(own_value);
      has_come = true;
    };
  }

  imp::net::ErrorCode error;
  Value value{};
  std::atomic<bool> has_come = false;
};

struct Loopback {
  boost::asio::io_context io;

  std::pair<imp::net::Link, imp::net::Link> connect(Over over,
                                                    const imp::net::LinkOptions& first = {},
                                                    const imp::net::LinkOptions& second = {}) {
    using namespace imp::net;
    const Executor executor = io.get_executor();
    if (over == Over::pair) return open_pair(executor, first, second);
    if (over == Over::tcp) {
      Link listener = listen_tcp(executor, {}, first);
      Link caller = connect_tcp(executor, {.peer_port = listener.local_port()}, second);
      return {std::move(listener), std::move(caller)};
    }
    Udp::socket placeholder(io, loopback());
    const std::uint16_t port = placeholder.local_endpoint().port();
    Link one = open_udp(executor, {.peer_port = port}, first, imp::simh::Framing::pieces);
    placeholder.close();
    Link other = open_udp(executor, {.local_port = port, .peer_port = one.local_port()}, second);
    return {std::move(one), std::move(other)};
  }

  template <class Condition>
  void run_until(Condition condition) {
    const auto deadline = std::chrono::steady_clock::now() + 20s;
    while (!condition() && std::chrono::steady_clock::now() < deadline) {
      io.restart();
      io.run_one_for(10ms);
    }
    BOOST_REQUIRE(condition());
  }

  template <class Value>
  imp::net::ErrorCode wait(Result<Value>& result) {
    run_until([&] { return result.has_come.load(); });
    return result.error;
  }

  template <class Message>
  imp::net::ErrorCode send(imp::net::Link& link, const Message& message) {
    std::optional<imp::net::ErrorCode> result;
    link.async_send(message, [&](imp::net::ErrorCode error) { result = error; });
    run_until([&] { return result.has_value(); });
    return *result;
  }

  std::pair<imp::net::ErrorCode, imp::net::Received> receive(imp::net::Link& link) {
    std::optional<std::pair<imp::net::ErrorCode, imp::net::Received>> result;
    link.async_receive([&](imp::net::ErrorCode error, imp::net::Received received) {
      result.emplace(error, std::move(received));
    });
    run_until([&] { return result.has_value(); });
    return *result;
  }
};

}  // namespace testing
