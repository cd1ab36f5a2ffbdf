// What a handler or a token brings with it is heeded, as by a TCP socket.
#include "net/two_hosts.hpp"

#include <boost/asio/bind_executor.hpp>
#include <boost/asio/buffered_write_stream.hpp>
#include <boost/asio/io_context_strand.hpp>

#include "imp/net/replay.hpp"

#if __has_include(<boost/asio/cancel_after.hpp>)
#include <boost/asio/cancel_after.hpp>
#include <boost/asio/read.hpp>
#define IMP_HAS_CANCEL_AFTER
#endif

namespace handler_test {

using namespace testing;
namespace asio = boost::asio;

struct Blocks {
  int held = 0;
};

template <class Value>
struct CountingAllocator {
  using value_type = Value;

  explicit CountingAllocator(Blocks* own) noexcept : blocks(own) {}
  template <class Other>
  CountingAllocator(const CountingAllocator<Other>& other) noexcept : blocks(other.blocks) {}

  Value* allocate(std::size_t count) {
    ++blocks->held;
    return std::allocator<Value>().allocate(count);
  }
  void deallocate(Value* place, std::size_t count) noexcept {
    --blocks->held;
    std::allocator<Value>().deallocate(place, count);
  }
  friend bool operator==(const CountingAllocator&, const CountingAllocator&) = default;

  Blocks* blocks;
};

struct CountedHandler {
  using allocator_type = CountingAllocator<char>;
  [[nodiscard]] allocator_type get_allocator() const noexcept { return allocator_type(blocks); }
  void operator()(ErrorCode error, std::size_t /*count*/) const {
    result->handler()(error, blocks->held);
  }

  Blocks* blocks;
  Result<int>* result;
};

BOOST_AUTO_TEST_CASE(a_handler_is_kept_in_its_own_memory_which_is_free_when_it_runs) {
  Blocks blocks;
  Result<int> held_in_handler;
  std::array<char, 1> room{};
  {
    TwoHosts hosts;
    auto [caller, callee] = hosts.open(8);
    callee.async_read_some(asio::buffer(room), CountedHandler{&blocks, &held_in_handler});
    BOOST_TEST(blocks.held == 1);
    Result<std::size_t> written;
    caller.async_write_some(asio::buffer("L", 1), written.handler());
    BOOST_TEST(!hosts.wait(held_in_handler));
    BOOST_TEST(held_in_handler.value == 0);
    // This one is never called.
    callee.async_read_some(asio::buffer(room), CountedHandler{&blocks, &held_in_handler});
  }
  BOOST_TEST(blocks.held == 0);
}

BOOST_FIXTURE_TEST_CASE(a_handler_runs_on_its_io_context_strand, TwoHosts) {
  auto [caller, callee] = open(8);
  asio::io_context other;
  const asio::io_context::strand strand(other);
  std::array<char, 1> room{};
  std::optional<bool> is_on_strand;
  callee.async_read_some(
      asio::buffer(room),
      asio::bind_executor(strand, [&](ErrorCode /*error*/, std::size_t /*count*/) {
        is_on_strand = strand.running_in_this_thread();
      }));
  other.poll();
  BOOST_TEST(!other.stopped());
  callee.cancel();
  run_until([&] {
    other.poll();
    return is_on_strand.has_value();
  });
  BOOST_TEST(is_on_strand.value());
  BOOST_TEST(other.stopped());
}

BOOST_FIXTURE_TEST_CASE(a_session_lies_under_a_layered_stream, TwoHosts) {
  auto [caller, callee] = open(8);
  asio::buffered_write_stream<Session&> stream(caller);
  BOOST_TEST(&stream.lowest_layer() == &caller);
  std::array<Result<std::size_t>, 3> results;
  stream.async_write_some(asio::buffer("LO", 2), results[0].handler());
  BOOST_TEST(!wait(results[0]));
  stream.async_flush(results[1].handler());
  std::string text = "??";
  callee.async_read_some(asio::buffer(text), results[2].handler());
  BOOST_TEST(!wait(results[1]));
  BOOST_TEST(!wait(results[2]));
  BOOST_TEST(text == "LO");
}

#ifdef IMP_HAS_CANCEL_AFTER
BOOST_FIXTURE_TEST_CASE(cancel_after_ends_what_waits, TwoHosts) {
  const auto expect_aborted = [&]<class Value>(Result<Value> result, auto start) {
    start(asio::cancel_after(1ms, result.handler()));
    BOOST_TEST(wait(result) == asio::error::operation_aborted);
  };
  std::pair<Session, Session> sessions = open(8);
  Session& session = sessions.first;
  std::array<char, 1> room{};
  expect_aborted(Result<std::size_t>(),
                 [&](auto token) { session.async_read_some(asio::buffer(room), token); });
  expect_aborted(Result<std::size_t>(),
                 [&](auto token) { asio::async_read(session, asio::buffer(room), token); });
  expect_aborted(Result<host::Status>(),
                 [&](auto token) { session.async_wait(Session::Until::end, token); });
  expect_aborted(Result<Session>(), [&](auto token) { two.async_accept(7, token); });

  std::pair<Link, Link> links = connect(Over::pair);
  expect_aborted(Result<Received>(), [&](auto token) { links.first.async_receive(token); });
  const auto endless = [](Record& record) {
    record = {.direction = Direction::to_imp, .bits = hex("00030700")};
    return true;
  };
  expect_aborted(Result<ReplayReport>(), [&](auto token) {
    async_replay(links.first, endless, {.check = true, .timeout = Time::max()}, token);
  });
  Host lonely(std::move(links.second));
  expect_aborted(Result<Time>(), [&](auto token) { lonely.async_ping({0, 2}, token); });
  expect_aborted(Result<Session>(), [&](auto token) { lonely.async_connect({0, 2}, 7, 8, token); });

  Result<Time> in_time;
  one.async_ping({0, 2}, asio::cancel_after(1h, in_time.handler()));
  BOOST_TEST(!wait(in_time));
}
#endif

}  // namespace handler_test
