#include "net/two_hosts.hpp"

#include <boost/asio/read.hpp>
#include <boost/asio/write.hpp>
#include <thread>

#ifdef IMP_HAS_CANCELLATION_SLOTS
#include <boost/asio/bind_cancellation_slot.hpp>
#endif

namespace session_test {

using namespace imp;
using namespace imp::net;
using namespace testing;
namespace asio = boost::asio;

BOOST_AUTO_TEST_CASE(asios_algorithms_work_on_a_session_on_several_threads) {
  std::mt19937_64 random(3);
  for (const Over over : all_transports) {
    TwoHosts hosts(over);
    auto [caller, callee] = hosts.open(over == Over::udp ? 8 : 36);
    const auto sent = naive::to_bytes(naive::random_bits(random, 9 * 8 * 3001));
    std::vector<std::uint8_t> got(sent.size() + 1);
    Result<std::size_t> written;
    Result<std::size_t> read;
    const std::array halves{asio::buffer(sent.data(), 5),
                            asio::buffer(sent.data() + 5, sent.size() - 5)};
    asio::async_write(caller, halves, [&, &own = caller](ErrorCode error, std::size_t count) {
      own.close();
      written.handler()(error, count);
    });
    asio::async_read(callee, asio::buffer(got), read.handler());
    std::array<std::thread, 2> threads;
    for (std::thread& thread : threads) {
      thread = std::thread([&] {
        for (int idle = 0; !read.has_come && idle < 2000;) {
          idle += hosts.io.run_one_for(10ms) == 0 ? 1 : 0;
        }
      });
    }
    for (std::thread& thread : threads) thread.join();
    BOOST_CHECK(!written.error);
    BOOST_CHECK(read.error == asio::error::eof);
    BOOST_CHECK(read.value == sent.size());
    BOOST_TEST(std::equal(sent.begin(), sent.end(), got.begin()));
  }
}

BOOST_FIXTURE_TEST_CASE(words_are_the_streams_bytes_and_octets_its_bits, TwoHosts) {
  auto [caller, callee] = open(36);
  const std::array<Word, 3> words{0123456701234, 0777777777777, 1};
  Result<std::size_t> written;
  caller.async_write_words(words, written.handler());
  caller.shut_output();
  std::array<Word, 2> first{};
  Result<std::size_t> read;
  callee.async_read_words(first, read.handler());
  BOOST_CHECK(!wait(read));
  BOOST_CHECK(read.value == 2);
  BOOST_CHECK(first[0] == words[0]);
  BOOST_CHECK(first[1] == words[1]);
  std::array<std::uint8_t, 8> rest{};
  Result<std::size_t> last;
  asio::async_read(callee, asio::buffer(rest), last.handler());
  BOOST_TEST(wait(last) == asio::error::eof);
  BOOST_TEST(to_hex(BitView(rest.data(), 8 * last.value)) == "0000000010");
  Result<std::size_t> late;
  caller.async_write_words(words, late.handler());
  BOOST_TEST(wait(late) == asio::error::broken_pipe);
  const std::array<Word, 1> wide{Word{1} << 36};
  Result<std::size_t> refused;
  callee.async_write_words(wide, refused.handler());
  BOOST_TEST(wait(refused) == net::error_code(Errc::word_too_wide));
}

BOOST_FIXTURE_TEST_CASE(errors_interrupts_and_cancellation, TwoHosts) {
  for (const auto& [socket, error] : {std::pair(9U, net::error_code(host::Failure::refused)),
                                      {8U, net::error_code(Errc::invalid_argument)}}) {
    Result<Session> result;
    one.async_connect({0, 2}, socket, 8, result.handler());
    BOOST_TEST(wait(result) == error);
  }
  auto [caller, callee] = open(8);
  Result<host::Status> interrupted;
  callee.async_wait(Session::Until::interrupt, interrupted.handler());
  caller.interrupt(host::Side::sender);
  BOOST_CHECK(!wait(interrupted));
  BOOST_CHECK(interrupted.value.sender_interrupts == 1);

  std::array<char, 4> room{};
  std::array<Result<std::size_t>, 4> reads;
  caller.async_read_some(asio::buffer(room), reads[0].handler());
  caller.cancel();
  BOOST_TEST(wait(reads[0]) == asio::error::operation_aborted);
  caller.async_read_some(asio::buffer(room), reads[1].handler());
  callee.async_read_some(asio::buffer(room), reads[2].handler());
  two.close();
  BOOST_TEST(wait(reads[2]) == asio::error::operation_aborted);
  caller.interrupt(host::Side::sender);
  BOOST_TEST(wait(reads[1]) == net::error_code(host::Failure::host_dead));
  callee.async_read_some(asio::buffer(room), reads[3].handler());
  BOOST_TEST(wait(reads[3]) == asio::error::bad_descriptor);
}

BOOST_FIXTURE_TEST_CASE(an_accept_needs_a_socket_that_listens, TwoHosts) {
  Result<Session> deaf;
  two.async_accept(9, deaf.handler());
  BOOST_TEST(wait(deaf) == net::error_code(Errc::invalid_argument));

  two.listen(9);
  std::array<Result<Session>, 3> results;
  two.async_accept(7, results[0].handler());
  two.async_accept(7, results[1].handler());
  two.async_accept(9, results[2].handler());
  two.stop_listening(7);
  two.listen(7);
  BOOST_TEST(wait(results[0]) == asio::error::operation_aborted);
  BOOST_TEST(wait(results[1]) == asio::error::operation_aborted);
  BOOST_TEST(!results[2].has_come);
  two.abort_all();
  BOOST_TEST(wait(results[2]) == asio::error::operation_aborted);
}

BOOST_FIXTURE_TEST_CASE(a_wait_tells_of_an_earlier_interrupt_once, TwoHosts) {
  auto [caller, callee] = open(8);
  caller.interrupt(host::Side::sender);
  // The ECO follows the INS on the control link.
  Result<Time> echo;
  one.async_ping({0, 2}, echo.handler());
  BOOST_TEST(!wait(echo));
  std::array<Result<host::Status>, 3> waits;
  for (auto& result : waits) callee.async_wait(Session::Until::interrupt, result.handler());
  BOOST_TEST(!wait(waits[0]));
  BOOST_TEST(waits[0].value.sender_interrupts == 1U);
  caller.interrupt(host::Side::receiver);
  for (const std::size_t later : {1, 2}) {
    BOOST_TEST(!wait(waits[later]));
    BOOST_TEST(waits[later].value.receiver_interrupts == 1U);
  }
}

BOOST_AUTO_TEST_CASE(a_hosts_own_calls_wake_its_operations) {
  Loopback loopback;
  auto [silent, link] = loopback.connect(Over::pair);
  Host lonely(std::move(link), {{.timeout = 1h}});
  Result<Session> call;
  lonely.async_connect({0, 2}, 7, 8, call.handler());
  loopback.io.poll();
  lonely.abort_all();
  BOOST_TEST(loopback.wait(call) == asio::error::operation_aborted);
}

#ifdef IMP_HAS_CANCELLATION_SLOTS
BOOST_FIXTURE_TEST_CASE(a_slot_cancels_its_own_read_alone, TwoHosts) {
  auto [caller, callee] = open(8);
  std::array<char, 2> room{};
  std::array<Result<std::size_t>, 3> results;
  asio::cancellation_signal signal;
  callee.async_read_some(asio::buffer(room),
                         asio::bind_cancellation_slot(signal.slot(), results[0].handler()));
  callee.async_read_some(asio::buffer(room), results[1].handler());
  signal.emit(asio::cancellation_type::total);
  BOOST_TEST(wait(results[0]) == asio::error::operation_aborted);
  caller.async_write_some(asio::buffer("LO", 2), results[2].handler());
  BOOST_CHECK(!wait(results[1]));
  BOOST_CHECK(room[1] == 'O');
}
#endif

BOOST_AUTO_TEST_CASE(a_handler_that_owns_its_host_goes_with_the_context) {
  std::weak_ptr<Host> watched;
  {
    Loopback loopback;
    auto [port, link] = loopback.connect(Over::pair);
    const auto host = std::make_shared<Host>(std::move(link));
    watched = host;
    host->listen(7);
    host->async_accept(7, [host](ErrorCode /*error*/, const Session& /*session*/) {});
    loopback.io.poll();
  }
  BOOST_TEST(watched.expired());
}

}  // namespace session_test
