// Gets or puts a file of 36-bit words, by the FTP of 1973 (RFC 454) as ITS speaks it.
#include <imp/net/host.hpp>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/read_until.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <fstream>
#include <imp/codec/word_file.hpp>
#include <iostream>
#include <map>

namespace asio = boost::asio;
using asio::awaitable;
using asio::use_awaitable;
using imp::host::Side;
using imp::net::Session;
using Words = std::vector<imp::Word>;

constexpr imp::WordSize pdp10(36);

struct Ftp {
  // Returns the first reply whose code starts with `digits`. Throws on a refusal: 4xx or 5xx.
  awaitable<std::string> reply(std::string_view digits) {
    for (;;) {
      const std::size_t length = co_await asio::async_read_until(
          control, asio::dynamic_buffer(unread, 4096), '\n', use_awaitable);
      const std::string line = unread.substr(0, length);
      unread.erase(0, length);
      if (line.size() < 4 || line[3] != ' ') continue;  // More lines of this reply follow.
      if (line[0] == '4' || line[0] == '5') {
        throw std::runtime_error("refused: " + imp::excerpt(line));
      }
      if (line.starts_with(digits)) co_return line;
    }
  }

  awaitable<std::string> command(std::string line, std::string_view digits) {
    line += "\r\n";
    co_await asio::async_write(control, asio::buffer(line), use_awaitable);
    co_return co_await reply(digits);
  }

  // Sends a command that moves a file, and opens the one-way connection that carries it. That
  // needs no ICP: the reply "255 SOCK n" names the server's socket, and ours lies at a fixed
  // distance from the first socket of the control session.
  awaitable<Session> open_data(Side ours, std::string line) {
    const std::string answer = co_await command(std::move(line), "255");
    const auto theirs = static_cast<std::uint32_t>(std::stoul(answer.substr(answer.rfind(' '))));
    const std::uint32_t first = control.first_socket();
    const imp::host::Sockets sockets = ours == Side::receiver
                                           ? imp::host::Sockets{theirs, first + 4}
                                           : imp::host::Sockets{first + 5, theirs};
    co_return co_await host.async_open(control.peer(), ours, sockets, pdp10.bits(), use_awaitable);
  }

  awaitable<Words> get(std::string name) {
    Session data = co_await open_data(Side::receiver, "RETR " + name);
    if (data.input_byte_size() != pdp10.bits()) {
      throw std::runtime_error("the bytes are not 36 bits");
    }
    Words words;
    Words room(1024);
    imp::net::ErrorCode error;
    while (!error) {
      const std::size_t count =
          co_await data.async_read_words(room, asio::redirect_error(use_awaitable, error));
      words.insert(words.end(), room.data(), room.data() + count);
    }
    if (error != asio::error::eof) throw std::runtime_error(error.message());
    co_await reply("252");
    co_return words;
  }

  awaitable<void> put(std::string name, Words words) {
    Session data = co_await open_data(Side::sender, "STOR " + name);
    co_await data.async_write_words(words, use_awaitable);
    data.shut_output();  // Closing the connection marks the end of the file.
    co_await data.async_wait(Session::Until::end, use_awaitable);
    co_await reply("252");
  }

  imp::net::Host& host;
  Session control{};
  std::string unread{};
};

awaitable<void> transfer(imp::net::Host& host, std::vector<std::string> arguments) {
  using enum imp::WordFormat;
  const std::map<std::string, imp::WordFormat> formats{
      {"oct", oct}, {"bin", bin}, {"core", core}, {"data8", data8}, {"its", its}, {"ascii", ascii}};
  const std::string& verb = arguments[4];
  const std::string& remote = arguments[5];
  const std::string& local = arguments[6];
  if (!formats.contains(arguments[7]) || (verb != "get" && verb != "put")) {
    throw std::runtime_error("there is no such verb or format");
  }
  const imp::WordFormat format = formats.at(arguments[7]);
  imp::WordMessage file;
  if (verb == "put") {
    imp::Input input = imp::Input::from_file(local);
    read_words(input, pdp10, {format, imp::MessageEnd::file, std::size_t{1} << 30})->next(file);
  }

  Ftp ftp{host};
  ftp.control =
      co_await host.async_connect(imp::parse_host_address(arguments[2]), 3, 8, use_awaitable);
  co_await ftp.reply("300");
  co_await ftp.command("USER " + arguments[3], "230");
  co_await ftp.command("TYPE I", "200");
  co_await ftp.command("BYTE 36", "200");
  if (verb == "put") {
    co_await ftp.put(remote, file.words);
  } else {
    file.words = co_await ftp.get(remote);
    std::string text;
    write_words(text, pdp10, file.words, format);
    if (!(std::ofstream(local, std::ios::binary) << text << std::flush)) {
      throw std::runtime_error("cannot write " + local);
    }
  }
  co_await ftp.command("BYE", "231");
  std::cout << file.words.size() << " words\n";
}

int main(int argc, char** argv) try {
  if (argc != 8) {
    std::cerr << "usage: ftp_words OURPORT::IMPSPORT HOST USER get|put REMOTE LOCAL "
                 "oct|bin|core|data8|its|ascii\n";
    return 2;
  }
  asio::io_context io;
  // Show the host's warnings. One tells that the KA10 emulator may have lost a word's last 4 bits.
  const auto tell = [](const imp::Diagnostic& notice) { std::cerr << notice.cause << '\n'; };
  imp::net::Host host(
      imp::net::open_udp(io.get_executor(), imp::config::parse_addresses(argv[1]),
                         {.ready = false}),
      {{.word_size = pdp10, .reporter = tell, .allocation_bits = imp::host::h316_allocation_bits}});
  std::exception_ptr failure;
  asio::co_spawn(io, transfer(host, {argv, argv + argc}), [&](std::exception_ptr thrown) {
    failure = std::move(thrown);
    // Leave nothing open on the server. After a failure, break the sessions off, so that the server
    // does not take part of a file for the whole.
    if (failure) host.cut_all();
    host.async_drain([&host](imp::net::ErrorCode /*closed*/) { host.close(); });
  });
  io.run();
  if (failure) std::rethrow_exception(failure);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
