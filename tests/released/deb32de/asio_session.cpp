#include <imp/net/host.hpp>
#include <imp/net/server.hpp>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/read.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <iostream>

namespace asio = boost::asio;

// A PDP-10 at address 4 calls its own socket 7, in 8-bit bytes.
asio::awaitable<void> talk(imp::net::Link link) {
  imp::net::Host host(std::move(link), {{.word_size = imp::WordSize(36)}});
  host.listen(7);
  auto user = co_await host.async_connect({.imp = 4}, 7, 8, asio::use_awaitable);
  auto server = co_await host.async_accept(7, asio::use_awaitable);
  std::string text = "LOGIN";
  co_await asio::async_write(user, asio::buffer(text), asio::use_awaitable);
  text.assign(5, '?');
  co_await asio::async_read(server, asio::buffer(text), asio::use_awaitable);
  std::cout << text << '\n';
}

int main() try {
  asio::io_context io;
  // open_udp or connect_tcp would reach an IMP in another process.
  auto [port, link] = imp::net::open_pair(io.get_executor(), {.ready = false});
  imp::net::Server imps(io.get_executor(), {});
  imps.attach({.imp = 4}, std::move(port));
  asio::co_spawn(io, talk(std::move(link)), [&](const std::exception_ptr& failure) {
    imps.stop();
    if (failure) std::rethrow_exception(failure);
  });
  io.run();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
