#include "imp/net/server.hpp"

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/use_future.hpp>
#include <future>
#include <thread>

#include "imp/capture/reader.hpp"
#include "imp/net/replay.hpp"
#include "net/loopback.hpp"

using namespace imp;
using namespace imp::net;
using namespace testing;
namespace asio = boost::asio;

namespace {

RecordFeed feed_of(std::vector<Record> records) {
  return [own = std::move(records), next = std::size_t{0}](Record& record) mutable {
    if (next == own.size()) return false;
    record = own[next++];
    return true;
  };
}

}  // namespace

BOOST_FIXTURE_TEST_CASE(hosts_on_all_three_transports_talk_through_a_threaded_server, Loopback) {
  Server server(io.get_executor(), {});
  const std::array widths{36U, 18U, 60U};
  std::vector<Link> hosts;
  for (std::uint16_t i = 0; i < 3; ++i) {
    auto [port, host] = connect(all_transports[i], {.ready = false}, {WordSize(widths[i])});
    server.attach({0, static_cast<std::uint16_t>(i + 1)}, std::move(port));
    hosts.push_back(std::move(host));
  }
  auto work = asio::make_work_guard(io);
  std::vector<std::future<void>> threads(3);
  for (auto& thread : threads) thread = std::async(std::launch::async, [this] { io.run_for(60s); });

  const auto next_of_type = [](Link& host, unsigned type) {
    for (;;) {
      auto future = host.async_receive(asio::use_future);
      BOOST_REQUIRE(future.wait_for(20s) == std::future_status::ready);
      Received received = future.get();
      if (received.bits.view().read(4, 4) == type) return received;
    }
  };
  std::mt19937_64 random(11);
  const auto leader = [](std::size_t imp) { return naive::to_bits({imp << 16 | 0x0700}, 32); };
  for (std::size_t round = 0; round < 90; ++round) {
    // Each host first sends to itself, which shows that the IMP has seen its ready line.
    const std::size_t from = round % 3;
    const std::size_t to = round / 3 == 0 ? from : random() % 3;
    const std::string text =
        naive::random_bits(random, random() % 500 * 16 + (from == 1 ? 0 : round % 16));
    hosts[from].async_send(bits(leader(to + 1) + text), asio::use_future).get();
    BOOST_REQUIRE(next_of_type(hosts[to], 0).words ==
                  naive::pad(leader(from + 1) + text, widths[to]));
    BOOST_REQUIRE(next_of_type(hosts[from], 5).bits.view().read(8, 8) == to + 1);
  }
  server.stop();
  hosts.clear();
  work.reset();
}

BOOST_FIXTURE_TEST_CASE(a_recording_replays_into_a_36_bit_host, Loopback) {
  std::vector<Record> records;
  for (const Record& record : capture::Reader(data_path("captures/padded.pcap"))) {
    if (record.channel == "22003-22004") records.push_back(record);
  }
  auto [player, host] = connect(Over::pair, {.ready = false}, {WordSize(36)});
  std::optional<ErrorCode> result;
  async_replay(player, feed_of(records), {.speed = 0},
               [&](ErrorCode error, const ReplayReport& /*report*/) { result = error; });
  std::string stripped;
  for (int count = 0; count < 162;) {
    const Received received = receive(host).second;
    if (received.bits.view().read(4, 4) != 0) continue;
    stripped += to_binary(strip(WordSize(36), received.words).message) + '\n';
    ++count;
  }
  BOOST_TEST(stripped == read_data("pdp10/sent.bits"));
  run_until([&] { return result.has_value(); });
  BOOST_TEST(!*result);
}

BOOST_FIXTURE_TEST_CASE(check_names_the_first_difference, Loopback) {
  const std::vector<Record> recording{
      {.direction = Direction::to_host, .bits = hex("00030700")},
      {.direction = Direction::to_imp, .bits = hex("00030700beef")}};
  const auto outcome = [&](const std::vector<const char*>& answers) {
    auto [player, host] = connect(Over::pair, {.ready = false});
    for (const char* answer : answers) send(host, hex(answer));
    std::optional<std::string> cause;
    async_replay(player, feed_of(recording), {.check = true, .timeout = 50ms},
                 [&](ErrorCode error, const ReplayReport& report) {
                   cause = error ? report.cause : "same";
                 });
    run_until([&] { return cause.has_value(); });
    return *cause;
  };
  BOOST_TEST(outcome({"04000000", "00030700beef"}) == "same");
  BOOST_TEST(outcome({"00030700beee"}).starts_with("message 2 of the link differs from bit 48"));
  BOOST_TEST(outcome({}).starts_with("message 2 of the link never came"));
  BOOST_TEST(outcome({"00030700beef", "00030700"}).starts_with("the peer sent a message that"));
}

BOOST_FIXTURE_TEST_CASE(a_feeds_error_ends_the_replay_with_its_code, Loopback) {
  const auto outcome = [&](std::error_code code, const char* cause, bool adapts) {
    auto [player, host] = connect(Over::pair, {.ready = false});
    Result<ReplayReport> result;
    async_replay(
        player, [=](Record& /*record*/) -> bool { throw Error(code, cause); }, {.adapt = adapts},
        result.handler());
    wait(result);
    return std::pair(result.error, result.value.cause);
  };
  for (const bool adapts : {false, true}) {
    BOOST_TEST(outcome(Errc::cut_short, "", adapts).first == net::error_code(Errc::cut_short));
    BOOST_TEST(outcome(Errc::cut_short, "", adapts).second == "the input is cut short");
    BOOST_TEST(outcome(Errc::cut_short, "no more tape", adapts).second == "no more tape");
    BOOST_TEST(outcome(make_error_code(std::errc::io_error), "", adapts).first.value() == EIO);
    BOOST_TEST(outcome({}, "", adapts).first.failed());
  }
}

BOOST_FIXTURE_TEST_CASE(a_replay_with_no_time_limit_waits_for_a_late_peer, Loopback) {
  auto [player, host] = connect(Over::pair, {.ready = false});
  Result<ReplayReport> result;
  async_replay(player,
               feed_of({{.direction = Direction::to_host, .bits = hex("00030700")},
                        {.direction = Direction::to_imp, .bits = hex("00030700beef")}}),
               {.check = true, .timeout = Time::max()}, result.handler());
  BOOST_TEST(to_hex(receive(host).second.bits) == "00030700");
  io.poll();
  send(host, hex("00030700beef"));
  BOOST_TEST(!wait(result));
  BOOST_TEST(result.value.matched == 1U);
}

BOOST_FIXTURE_TEST_CASE(a_servers_longest_times_never_come, Loopback) {
  constexpr Time never = Time::max();
  const link::ImpOptions without_timeouts{
      .window = 1, .tardy_timeout = never, .blocked_timeout = never, .lost_timeout = never};
  const std::vector<std::string> expected{"00010700aaaa", "05010700"};
  for (const link::NetworkOptions& network :
       {link::NetworkOptions{without_timeouts, never},
        {.imp = without_timeouts, .lines = {{1, 2, 0, never}}}}) {
    Server server(io.get_executor(), {.network = network, .reports = {{{0, 1}, never}}});
    auto [port, host] = connect(Over::pair, {.ready = false});
    server.attach({0, 1}, std::move(port), {.padding = Padding::none, .is_up = true});
    server.add_imp(2);
    // The third blocks the interface, since the second is neither delivered nor answered.
    for (const char* message : {"00010700aaaa", "00020700bbbb", "00020700cccc"}) {
      send(host, hex(message));
    }
    std::vector<std::string> heard;
    for (bool has_come = true; has_come;) {
      Result<Received> next;
      host.async_receive(next.handler());
      io.restart();
      io.poll();
      host.cancel();
      has_come = !wait(next);
      const std::string message = to_hex(next.value.bits);
      if (has_come && message != "04000000") heard.push_back(message);
    }
    BOOST_TEST(heard == expected, boost::test_tools::per_element());
  }
}
