#include <imp/net/server.hpp>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <iostream>

namespace asio = boost::asio;

// A 36-bit host at address 4 sends itself one word of text, and waits for the RFNM.
asio::awaitable<void> host(imp::net::Link link) {
  const std::vector<imp::Word> message{0000020020000, 0123456701234};
  co_await link.async_send(message, asio::use_awaitable);
  for (;;) {
    const imp::net::Received received = co_await link.async_receive(asio::use_awaitable);
    const imp::MessageType type = imp::parse_leader(received.bits).value().type;
    if (type == imp::MessageType::rfnm) break;
    if (type != imp::MessageType::regular) continue;
    for (const imp::Word word : received.words) std::cout << std::oct << word << ' ';
  }
  std::cout << "RFNM\n";
}

int main() try {
  asio::io_context io;
  // open_udp or connect_tcp would reach an IMP in another process.
  auto [port, link] = imp::net::open_pair(io.get_executor(), {.ready = false}, {imp::WordSize(36)});
  imp::net::Server imps(io.get_executor(), {});
  imps.attach({.host = 0, .imp = 4}, std::move(port));
  asio::co_spawn(io, host(std::move(link)), [&](const std::exception_ptr& failure) {
    imps.stop();
    if (failure) std::rethrow_exception(failure);
  });
  io.run();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
