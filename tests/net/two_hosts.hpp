// Two hosts that speak NCP through a server.
#pragma once

#include "imp/net/host.hpp"

#include "imp/net/server.hpp"
#include "net/loopback.hpp"

namespace testing {

using namespace imp;
using namespace imp::net;

/// Host 1 has 36-bit words, and host 2, which listens at socket 7, has 48.
struct TwoHosts : Loopback {
  explicit TwoHosts(Over over = Over::pair) : one(attach(1, 36, over)), two(attach(2, 48, over)) {
    two.listen(7);
    Result<Time> echo;
    two.async_ping({0, 2}, echo.handler());
    BOOST_TEST(!wait(echo));
  }

  Host attach(std::uint16_t number, unsigned bits, Over over) {
    auto [port, link] = connect(over, {.ready = false}, {.ready = false});
    server.attach({0, number}, std::move(port));
    return Host(std::move(link),
                {{.word_size = WordSize(bits), .buffer_bits = 20'000}, Padding::hardware});
  }

  std::pair<Session, Session> open(unsigned byte_size) {
    Result<Session> caller;
    Result<Session> callee;
    one.async_connect({0, 2}, 7, byte_size, caller.handler());
    two.async_accept(7, callee.handler());
    BOOST_REQUIRE(!wait(caller));
    BOOST_REQUIRE(!wait(callee));
    return {std::move(caller.value), std::move(callee.value)};
  }

  Server server{io.get_executor(), {}};
  Host one;
  Host two;
};

}  // namespace testing
