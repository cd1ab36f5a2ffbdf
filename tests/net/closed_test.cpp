// Objects that were never opened, or have been moved from, answer as closed ones do.
#include "net/two_hosts.hpp"

#include "imp/net/replay.hpp"

// NOLINTBEGIN(bugprone-use-after-move,clang-analyzer-cplusplus.Move): that is what is tested.
namespace closed_test {

using namespace testing;
namespace asio = boost::asio;

void expect_closed(Loopback& loopback, Session& session) {
  std::array<char, 1> room{};
  Result<std::size_t> read;
  Result<std::size_t> written;
  Result<host::Status> ended;
  session.async_read_some(asio::buffer(room), read.handler());
  session.async_write_some(asio::buffer(room), written.handler());
  session.async_wait(Session::Until::end, ended.handler());
  session.shut_output();
  session.cancel();
  session.close();
  BOOST_TEST(loopback.wait(read) == asio::error::bad_descriptor);
  BOOST_TEST(loopback.wait(written) == asio::error::bad_descriptor);
  BOOST_TEST(loopback.wait(ended) == asio::error::bad_descriptor);
}

bool feed(Record& record) {
  record = {.bits = hex("00030700")};
  return true;
}

BOOST_FIXTURE_TEST_CASE(a_default_session, Loopback) {
  Session session;
  expect_closed(*this, session);
}

BOOST_FIXTURE_TEST_CASE(a_refused_session, TwoHosts) {
  Result<Session> refused;
  one.async_connect({0, 2}, 9, 8, refused.handler());
  BOOST_TEST(wait(refused) == net::error_code(host::Failure::refused));
  BOOST_CHECK(refused.value.get_executor() == one.get_executor());
  expect_closed(*this, refused.value);
}

BOOST_FIXTURE_TEST_CASE(a_session_that_was_moved_from, TwoHosts) {
  auto [caller, callee] = open(8);
  Session taker(std::move(caller));
  taker = std::move(callee);
  for (Session* session : {&caller, &callee}) {
    BOOST_CHECK(session->get_executor() == one.get_executor());
    expect_closed(*this, *session);
  }
}

BOOST_FIXTURE_TEST_CASE(a_host_that_was_moved_from, TwoHosts) {
  Host taker(std::move(one));
  taker = std::move(two);
  for (Host* host : {&one, &two}) {
    Result<Time> echo;
    Result<Session> accepted;
    host->listen(7);
    host->async_ping({0, 2}, echo.handler());
    host->async_accept(7, accepted.handler());
    BOOST_TEST(wait(echo) == asio::error::bad_descriptor);
    BOOST_TEST(wait(accepted) == asio::error::bad_descriptor);
    expect_closed(*this, accepted.value);
  }
}

BOOST_FIXTURE_TEST_CASE(a_link_that_was_moved_from, Loopback) {
  auto [one, other] = connect(Over::tcp);
  Link taker(std::move(one));
  taker = std::move(other);
  for (Link* link : {&one, &other}) {
    link->set_ready(true);
    link->cancel();
    BOOST_CHECK(link->get_executor() == taker.get_executor());
    BOOST_TEST(link->local_port() == 0);
    BOOST_TEST(!link->peer_ready());
    BOOST_TEST(!link->has_heard_peer());
    BOOST_TEST(send(*link, hex("1234")) == asio::error::bad_descriptor);
    BOOST_TEST(send(*link, std::array{Word{1}}) == asio::error::bad_descriptor);
    BOOST_TEST(receive(*link).first == asio::error::bad_descriptor);
    Result<ReplayReport> replayed;
    async_replay(*link, feed, {}, replayed.handler());
    BOOST_TEST(wait(replayed) == asio::error::bad_descriptor);
  }
}

BOOST_FIXTURE_TEST_CASE(a_host_and_a_server_give_up_a_link_that_is_closed, Loopback) {
  for (const bool is_moved_from : {false, true}) {
    auto [one, other] = connect(Over::pair);
    for (Link* link : {&one, &other}) {
      (is_moved_from ? Link(std::move(*link)).close() : link->close());
    }
    Host host(std::move(one));
    Result<Time> echo;
    host.async_ping({0, 2}, echo.handler());
    Reports notices;
    Server server(io.get_executor(),
                  {.on_notice = [&](HostAddress /*host*/, const Diagnostic& notice) {
                    notices.all.push_back(notice);
                  }});
    server.attach({0, 1}, std::move(other));
    BOOST_TEST(wait(echo) == asio::error::bad_descriptor);
    // Neither may keep asking the link.
    io.restart();
    io.run_for(20s);
    BOOST_TEST(io.stopped());
    BOOST_TEST(notices.mention("a link that is closed"));
  }
}

BOOST_FIXTURE_TEST_CASE(a_replay_with_no_link_or_no_feed, Loopback) {
  auto [one, other] = connect(Over::pair);
  std::array<Result<ReplayReport>, 4> results;
  async_replay(std::vector<ReplayLink>(), feed, {}, results[0].handler());
  async_replay(std::vector<ReplayLink>(1), feed, {}, results[1].handler());
  async_replay(std::vector<ReplayLink>{{&one}, {}}, feed, {}, results[2].handler());
  async_replay(one, {}, {}, results[3].handler());
  for (auto& result : results) BOOST_TEST(wait(result) == net::error_code(Errc::invalid_argument));
}

}  // namespace closed_test
// NOLINTEND(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
