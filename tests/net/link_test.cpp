#include "net/loopback.hpp"

#include <boost/asio/bind_executor.hpp>
#include <boost/asio/co_spawn.hpp>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/strand.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/use_future.hpp>
#include <boost/asio/write.hpp>
#include <future>
#include <thread>

using namespace imp;
using namespace imp::net;
using namespace testing;
namespace asio = boost::asio;

BOOST_FIXTURE_TEST_CASE(words_cross_every_transport_between_unlike_hosts, Loopback) {
  std::mt19937_64 random(10);
  for (const Over over : all_transports) {
    for (const unsigned receiver_bits : {12, 18, 32, 60}) {
      auto [sender, receiver] =
          connect(over, {WordSize(36), Padding::hardware}, {WordSize(receiver_bits)});
      for (const std::size_t count : {1, 2, 3, 4, 29, 224}) {
        const std::string message = naive::random_bits(random, count * 36);
        sender.async_send(naive::to_words(message, 36),
                          [](ErrorCode error) { BOOST_TEST(!error); });
        BOOST_TEST(receive(receiver).second.words == naive::pad(message, receiver_bits));
      }
    }
  }
}

BOOST_FIXTURE_TEST_CASE(exact_lengths_are_kept_or_refused, Loopback) {
  const BitString message = hex("0045070080/33");
  for (const Over over : all_transports) {
    auto [sender, receiver] = connect(over);
    BOOST_TEST(send(sender, std::vector<Word>{1 << 16}) == error_code(Errc::word_too_wide));
    BOOST_TEST(send(sender, std::vector<Word>(3000)) == error_code(Errc::too_long));
    if (over == Over::udp) {
      BOOST_TEST(send(sender, message) == error_code(Errc::not_representable));
    } else {
      sender.async_send(message, [](ErrorCode error) { BOOST_TEST(!error); });
      BOOST_CHECK(receive(receiver).second.bits == message);
      BOOST_CHECK(receiver.peer_ready());
    }
  }
}

BOOST_FIXTURE_TEST_CASE(cancel_loses_nothing_and_close_is_final, Loopback) {
  for (const Over over : all_transports) {
    auto [one, other] = connect(over);
    ErrorCode result;
    other.async_receive([&](ErrorCode error, const Received& /*received*/) { result = error; });
    other.cancel();
    io.restart();
    io.run_for(20s);
    BOOST_TEST(io.stopped());  // Nothing is left to keep it busy.
    BOOST_CHECK(result == asio::error::operation_aborted);

    one.async_send(hex("1234"), [](ErrorCode error) { BOOST_TEST(!error); });
    BOOST_TEST(to_hex(receive(other).second.bits) == "1234");
    one.close();
    BOOST_CHECK(send(one, hex("1234")) == asio::error::bad_descriptor);
    if (over == Over::udp) continue;
    BOOST_CHECK(receive(other).first == (over == Over::pair
                                             ? ErrorCode(asio::error::eof)
                                             : ErrorCode(asio::error::connection_reset)));
    BOOST_TEST(!other.peer_ready());
  }
}

BOOST_FIXTURE_TEST_CASE(a_slow_reader_holds_the_sender_back, Loopback) {
  auto [sender, receiver] = connect(Over::pair, {.ready = false});
  unsigned sent = 0;
  for (Word i = 0; i < 40; ++i) {
    sender.async_send(std::array{i}, [&](ErrorCode /*error*/) { ++sent; });
  }
  io.poll();
  BOOST_TEST(sent == 16U);
  for (Word i = 0; i < 40; ++i) BOOST_TEST(receive(receiver).second.words == std::vector{i});
  run_until([&] { return sent == 40; });
}

/// Only Linux's socket lookup tells how much a peer has room for, and qemu does not pass it on.
boost::test_tools::assertion_result can_see_a_peers_room(boost::unit_test::test_unit_id /*test*/) {
#if defined(__linux__) && !defined(IMP_PORTABLE)
  constexpr int netlink_sock_diag = 4;
  return close(socket(AF_NETLINK, SOCK_DGRAM, netlink_sock_diag)) == 0;
#else
  return false;
#endif
}

BOOST_FIXTURE_TEST_CASE(udp_sends_only_what_the_peer_has_room_for, Loopback,
                        *boost::unit_test::precondition(can_see_a_peers_room)) {
  std::mt19937_64 random(13);
  for (const int capacity : {1, 20'000, 200'000}) {
    Udp::socket peer(io, loopback());
    peer.set_option(asio::socket_base::receive_buffer_size(capacity));
    Link link = open_udp(io.get_executor(), {.peer_port = peer.local_endpoint().port()},
                         {.ready = false}, simh::Framing::pieces);
    std::size_t total = 0;
    unsigned sent = 0;
    for (int i = 0; i < 150; ++i) {
      const std::vector<Word> words(1 + random() % 500);
      total += 2 * words.size();
      link.async_send(words, [&](ErrorCode error) { sent += error ? 0 : 1; });
    }
    io.restart();
    io.run_for(30ms);
    BOOST_TEST(sent < 150U);
    run_until([&] {
      std::array<std::uint8_t, 200> datagram{};
      while (peer.available() != 0) {
        total -= peer.receive(asio::buffer(datagram)) - simh::header_bytes;
      }
      return total == 0 && sent == 150;
    });
  }
}

BOOST_FIXTURE_TEST_CASE(udp_keeps_to_a_given_rate, Loopback) {
  auto [sender, receiver] = connect(Over::udp, {.ready = false, .bits_per_second = 1});
  unsigned sent = 0;
  for (int i = 0; i < 2; ++i) {
    sender.async_send(hex("1234"), [&](ErrorCode error) { sent += error ? 0 : 1; });
  }
  io.run_for(50ms);
  BOOST_TEST(sent == 1U);
}

BOOST_FIXTURE_TEST_CASE(localhost_is_the_loopback_address_of_either_family, Loopback) {
  std::vector<std::string> families{"127.0.0.1"};
  Udp::socket probe(io);
  ErrorCode error;
  probe.open(Udp::v6(), error);
  if (!error) probe.bind({asio::ip::address_v6::loopback(), 0}, error);
  if (!error) families.emplace_back("::1");
  const Executor executor = io.get_executor();
  for (const std::string& family : families) {
    const auto exchange = [&](Link& ours, Link& theirs) {
      ours.async_send(hex("1234"), [](ErrorCode result) { BOOST_TEST(!result); });
      BOOST_TEST(to_hex(receive(theirs).second.bits) == "1234");
      BOOST_TEST(!send(theirs, hex("5678")));
      BOOST_TEST(to_hex(receive(ours).second.bits) == "5678");
    };
    const std::uint16_t port = Udp::socket(io, loopback()).local_endpoint().port();
    Link ours = open_udp(executor, {0, "localhost", port});
    Link theirs = open_udp(executor, {port, family, ours.local_port()});
    exchange(ours, theirs);
    ours = listen_tcp(executor, {0, "localhost"});
    theirs = connect_tcp(executor, {0, family, ours.local_port()});
    exchange(ours, theirs);
    theirs = listen_tcp(executor, {0, family});
    ours = connect_tcp(executor, {0, "localhost", theirs.local_port()});
    exchange(ours, theirs);
  }
}

BOOST_FIXTURE_TEST_CASE(udp_withholds_damage_and_ignores_strangers_and_rubbish, Loopback) {
  Udp::socket peer(io, loopback());
  Udp::socket stranger(io, loopback());
  Link link = open_udp(io.get_executor(), {.peer_port = peer.local_endpoint().port()});
  const auto transmit = [&](Udp::socket& socket, const std::string& text) {
    const BitString datagram = hex(text);
    socket.send_to(asio::buffer(datagram.bytes().data(), datagram.bytes().size()),
                   loopback(link.local_port()));
  };
  transmit(stranger, "48333136 00000000 0002 0003 0bad");
  transmit(peer, "0bad");
  transmit(peer, "48333136 00000000 0002 0002 0001");
  transmit(peer, "48333136 00000002 0002 0003 0003");
  transmit(peer, "48333136 00000001 0002 0002 0002");
  transmit(peer, "48333136 00000003 0002 0002 0004");
  transmit(peer, "48333136 00000004 0001 0001");
  transmit(peer, "48333136 00000005 0002 0003 600d");
  transmit(peer, "48333136 00000005 0002 0003 600d");
  transmit(peer, "48333136 00000006 0002 0003 0e0d");
  BOOST_TEST(receive(link).first == error_code(Errc::damaged));
  BOOST_TEST(receive(link).first == error_code(Errc::not_ready));
  BOOST_TEST(to_hex(receive(link).second.bits) == "600d");
  BOOST_TEST(to_hex(receive(link).second.bits) == "0e0d");
  peer.close();
  BOOST_CHECK(send(link, hex("1234")) == asio::error::connection_refused);
}

BOOST_FIXTURE_TEST_CASE(tcp_outlives_rubbish_and_accepts_only_its_peer, Loopback) {
  Link listener = listen_tcp(io.get_executor(), {});
  const std::uint16_t port = listener.local_port();
  asio::ip::tcp::socket rude(io);
  rude.connect({asio::ip::address_v4::loopback(), port});
  asio::write(rude, asio::buffer("\3abc"));
  BOOST_CHECK(receive(listener).first == asio::error::connection_reset);

  Link stranger = connect_tcp(io.get_executor(), {.peer_port = port, .local_host = "127.0.0.2"});
  BOOST_TEST(!send(stranger, hex("0bad")));
  Link peer = connect_tcp(io.get_executor(), {.peer_port = port});
  BOOST_TEST(!send(peer, hex("600d")));
  BOOST_TEST(to_hex(receive(listener).second.bits) == "600d");
}

BOOST_FIXTURE_TEST_CASE(tcp_delivers_all_that_was_sent_before_a_close, Loopback) {
  auto [listener, caller] = connect(Over::tcp);
  for (Word i = 0; i < 2000; ++i) BOOST_REQUIRE(!send(caller, std::array{i}));
  caller.close();
  for (Word i = 0; i < 2000; ++i) {
    BOOST_REQUIRE(receive(listener).second.words == std::vector{i});
    send(listener, std::array{i});
  }
}

BOOST_AUTO_TEST_CASE(addresses_are_parsed_as_simh_writes_them) {
  BOOST_TEST(parse_addresses("22001::22002").peer_host == "127.0.0.1");
  BOOST_TEST(parse_addresses("1:[::1]:2").peer_host == "::1");
  for (const char* text : {"22001", "1:2", "1:h:65536", "x:h:2"}) {
    BOOST_TEST(error_of([text] { parse_addresses(text); }) == Errc::bad_syntax);
  }
}

BOOST_FIXTURE_TEST_CASE(handlers_run_on_their_own_executor, Loopback) {
  auto [one, other] = connect(Over::pair);
  asio::io_context elsewhere;
  bool called = false;
  one.async_send(hex("1234"),
                 asio::bind_executor(elsewhere, [&](ErrorCode /*error*/) { called = true; }));
  io.poll();
  BOOST_TEST(!called);
  elsewhere.run_for(20s);
  BOOST_TEST(called);
}

namespace {

asio::awaitable<void> echo(Link& link, int count) {
  while (count-- > 0) {
    const Received received = co_await link.async_receive(asio::use_awaitable);
    co_await link.async_send(received.words, asio::use_awaitable);
  }
}

}  // namespace

BOOST_FIXTURE_TEST_CASE(futures_and_coroutines_on_several_threads, Loopback) {
  auto work = asio::make_work_guard(io);
  std::vector<std::future<void>> threads(3);
  for (auto& thread : threads) thread = std::async(std::launch::async, [this] { io.run_for(60s); });
  for (const Over over : all_transports) {
    auto [server, client] = connect(over);
    auto echoed = asio::co_spawn(io, echo(server, 200), asio::use_future);
    for (Word i = 0; i < 200; ++i) {
      auto reply = client.async_receive(asio::use_future);
      client.async_send(std::array<Word, 2>{3, i}, asio::use_future).get();
      BOOST_REQUIRE(reply.wait_for(20s) == std::future_status::ready);
      BOOST_REQUIRE(reply.get().words == (std::vector<Word>{3, i}));
    }
    echoed.get();
    auto pending = client.async_receive(asio::use_future);
    client.close();
    BOOST_CHECK_THROW(pending.get(), boost::system::system_error);
  }
  work.reset();
}
