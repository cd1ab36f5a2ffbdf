// Lines and IMPs that fail. Hellos are due at the multiples of 640 ms.
#include <deque>
#include <map>

#include "imp/link/host_interface.hpp"
#include "imp/link/network.hpp"
#include "support/testing.hpp"

using namespace imp;
using namespace imp::link;
using namespace std::chrono_literals;

namespace {

constexpr Time hello = 640ms;

Outage line_down(std::uint16_t one, std::uint16_t other, Time start, Time end = Time::max()) {
  return {.imp = one, .other_imp = other, .start = start, .end = end};
}

Outage imp_down(std::uint16_t number, Time start, Time end = Time::max()) {
  return {.part = Outage::Part::imp, .imp = number, .start = start, .end = end};
}

/// A host on each IMP. A message's number, from 0 in the order of `send`, is its link and its id.
class Failing {
 public:
  struct Sent {
    std::uint16_t from;
    std::uint16_t to;
    BitString text;
    std::optional<Time> started{};
    std::vector<Time> arrivals{};
    /// Such as "5/0 at 1020", in milliseconds.
    std::vector<std::string> replies{};
    /// Its IMP's ready line fell before the reply came.
    bool is_forgotten = false;
  };

  Failing(NetworkOptions options, std::uint16_t imp_count, std::uint64_t host_rate = 0)
      : network(std::move(options)) {
    network.limit_end_to_end();
    for (std::uint16_t number = 1; number <= imp_count; ++number) {
      Site& site = sites_.emplace_back(network.imp(number), host_rate);
      site.interface.set_tap([this, number](const Record& record) { watch(number, record); });
      site.interface.set_host_reading(true);
      site.interface.set_host_ready(now_, true);
    }
    run_until(100ms);
    signals.clear();
  }

  void send(Time time, std::uint16_t from, std::uint16_t to, std::size_t bits = 16) {
    run_until(time);
    sites_[from - 1U].waiting.push_back(sent.size());
    sent.push_back({from, to, testing::bits(naive::random_bits(random_, bits))});
    run_until(time);
  }

  void run_until(Time end) {
    for (;;) {
      Time next = end;
      for (bool moved = true; moved;) {
        network.advance(now_);
        moved = false;
        for (Site& site : sites_) moved |= step(site);
      }
      if (now_ == end) return;
      for (Site& site : sites_) next = *earliest(next, site.interface.next_event(now_));
      now_ = *earliest(next, network.next_event());
    }
  }

  /// Each message's replies, once all is over.
  std::string replies() {
    run_until(now_ + 200s);
    std::string all;
    for (const Sent& one : sent) {
      for (const std::string& reply : one.replies) all += reply;
      all += ';';
    }
    return all;
  }

  Network network;
  std::vector<Sent> sent;
  /// The IMPs' ready lines and resets.
  std::string signals;

 private:
  struct Site {
    Site(Imp& imp, std::uint64_t rate)
        : interface(imp, 0, {.intake = Intake::message, .bits_per_second = rate}) {}
    HostInterface interface;
    std::deque<std::size_t> waiting;
    std::array<std::size_t, 64> least_next{};  // By source IMP.
  };

  [[nodiscard]] std::string at() const { return " at " + std::to_string(now_ / 1ms); }

  void watch(std::uint16_t number, const Record& record) {
    if (record.direction != Direction::to_host || !record.ready) return;
    signals += std::to_string(number) + (*record.ready ? " up" : " down") + at() + ';';
    for (Sent& one : sent) {
      one.is_forgotten |=
          !*record.ready && one.from == number && one.started && one.replies.empty();
    }
  }

  bool step(Site& site) {
    bool moved = site.interface.pump(now_);
    if (const auto taken = site.interface.to_host().receive(now_)) {
      if (!taken->error) take(site, taken->bits);
      moved = true;
    }
    if (site.waiting.empty() || !site.interface.to_imp().can_put(now_)) return moved;
    const std::size_t number = site.waiting.front();
    site.waiting.pop_front();
    sent[number].started = now_;
    const Leader leader{.address = {0, sent[number].to},
                        .link = static_cast<std::uint8_t>(number / 16),
                        .id = static_cast<std::uint8_t>(number % 16)};
    BOOST_REQUIRE(!site.interface.to_imp().send(now_, build_message(leader, sent[number].text)));
    return true;
  }

  void take(Site& site, BitView bits) {
    const Leader leader = parse_leader(bits).value();
    if (leader.type == MessageType::nop) return;
    if (leader.type == MessageType::interface_reset) {
      signals += "reset" + at() + ';';
      return;
    }
    const std::size_t number = leader.link * 16U + leader.id;
    Sent& one = sent.at(number);
    if (leader.type != MessageType::regular) {
      return one.replies.push_back(std::to_string(static_cast<int>(leader.type)) + '/' +
                                   std::to_string(leader.subtype) + at());
    }
    BOOST_REQUIRE(without_padding(bits)->after_bytes(4) == one.text);
    BOOST_REQUIRE_GE(number, std::exchange(site.least_next[one.from], number + 1));
    one.arrivals.push_back(now_);
  }

  std::deque<Site> sites_;
  std::mt19937_64 random_{1973};
  Time now_{};
};

/// From 1 to 2 takes 10 ms, or 200 by way of 3.
Failing triangle(std::vector<Outage> outages) {
  return {{.lines = {{1, 2, 0, 10ms}, {1, 3, 0, 100ms}, {3, 2, 0, 100ms}},
           .outages = std::move(outages)},
          3};
}

Failing chain(std::vector<Outage> outages) {
  return {{.lines = {{1, 2, 0, 10ms}, {2, 3, 0, 10ms}}, .outages = std::move(outages)}, 3};
}

/// Six IMPs. Without lines it needs `has_stops`, which lets IMPs fail too.
NetworkOptions random_failures(std::mt19937_64& random, bool has_lines, bool has_stops) {
  NetworkOptions options{.delay = 5ms, .bits_per_second = 50'000};
  if (has_lines) options.lines = {{1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 1}, {2, 4}, {5, 6}};
  for (auto& line : options.lines) line.delay = static_cast<int>(random() % 100) * 1ms;
  for (int i = 0; i < 8; ++i) {
    const Time start = 200ms + static_cast<int>(random() % 30'000) * 1ms;
    const Time end = start + 1ms * (1 + static_cast<int>(random() % (i < 4 ? 2000 : 9000)));
    if (has_stops && (options.lines.empty() || i % 2 == 0)) {
      options.outages.push_back(imp_down(static_cast<std::uint16_t>(1 + random() % 6), start, end));
    } else {
      const auto& line = options.lines[static_cast<std::size_t>(random() % 7)];
      options.outages.push_back(line_down(line.from, line.to, start, end));
    }
  }
  return options;
}

}  // namespace

BOOST_AUTO_TEST_CASE(what_waits_for_a_dead_line_goes_by_another_way_and_is_not_overtaken) {
  // Hellos are missed from 1,280 ms: the third at 2,560, and the fifth at 3,840.
  Failing net = triangle({line_down(2, 1, 1s)});
  net.send(900ms, 1, 2);
  net.send(995ms, 1, 2);
  net.send(2559ms, 1, 2);
  net.send(2560ms, 1, 2);
  net.send(5s, 1, 2);
  BOOST_TEST(net.replies() == "5/0 at 920;5/0 at 4240;5/0 at 4240;5/0 at 4240;5/0 at 5400;");
}

BOOST_AUTO_TEST_CASE(routes_leave_a_line_at_the_third_missed_hello) {
  for (const auto& [time, reply] : {std::pair(2559ms, "5/0 at 4240;"), {2560ms, "5/0 at 2960;"}}) {
    Failing net = triangle({line_down(1, 2, 1s)});
    net.send(time, 1, 2);
    BOOST_TEST(net.replies() == reply);
  }
}

BOOST_AUTO_TEST_CASE(a_short_outage_only_delays) {
  Failing net = triangle({line_down(1, 2, 1s, 1s + 1ns), line_down(1, 2, 2s, 3s)});
  net.send(995ms, 1, 2);
  net.send(1985ms, 1, 2);  // Its RFNM is caught.
  BOOST_TEST(net.replies() == "5/0 at 1020;5/0 at 3010;");
}

BOOST_AUTO_TEST_CASE(a_line_that_was_not_declared_dead_is_back_at_its_first_hello) {
  Failing net = triangle({line_down(1, 2, 1s, 3500ms)});
  net.send(3839ms, 1, 2);
  net.send(4100ms, 1, 2);
  BOOST_TEST(net.replies() == "5/0 at 4049;5/0 at 4120;");
}

BOOST_AUTO_TEST_CASE(a_dead_line_is_back_after_twelve_hellos_in_a_row) {
  const auto first_quick_trip = [](std::vector<Outage> outages) {
    Failing net = triangle(std::move(outages));
    for (int count = 8; count < 40; ++count) {
      net.send(count * hello, 1, 2);
      net.run_until(count * hello + 10ms);
      if (!net.sent.back().arrivals.empty()) return count;
    }
    return 0;
  };
  // The first that is heard is the 8th, at 5,120 ms.
  BOOST_TEST(first_quick_trip({line_down(1, 2, 1s, 5s)}) == 19);
  BOOST_TEST(first_quick_trip({line_down(1, 2, 1s, 3s), line_down(1, 2, 3s, 5s)}) == 19);
  BOOST_TEST(first_quick_trip({line_down(1, 2, 1s, 5s), line_down(2, 1, 2s, 3s)}) == 19);
  BOOST_TEST(first_quick_trip({line_down(1, 2, 1s, 3s), line_down(1, 2, 3100ms, 5s)}) == 19);
  BOOST_TEST(first_quick_trip({line_down(1, 2, 1s, 5s), line_down(1, 2, 7100ms, 7200ms)}) == 19);
  BOOST_TEST(first_quick_trip(
                 {line_down(1, 2, 1s, 5s), line_down(1, 2, 19 * hello, 19 * hello + 1ns)}) == 31);
}

BOOST_AUTO_TEST_CASE(an_imp_that_is_cut_off_is_dead_fifteen_hellos_after_its_last_route) {
  // 2,560 + 9,600 ms. The fifth message waits for a number, and the line is back at the 43rd hello.
  Failing net = chain({line_down(2, 3, 1s, 20s)});
  for (const auto time : {1100ms, 2000ms, 3000ms, 4000ms, 12'159ms, 12'200ms, 27'519ms, 27'520ms}) {
    net.send(time, 1, 3);
  }
  for (int i = 0; i < 4; ++i) net.send(30s, 1, 3);
  BOOST_TEST(net.replies() ==
             "7/0 at 12160;7/0 at 12160;7/0 at 12160;7/0 at 12160;7/0 at 12160;7/0 at 12200;"
             "7/0 at 27519;5/0 at 27560;5/0 at 30040;5/0 at 30040;5/0 at 30040;5/0 at 30040;");
  for (std::size_t i = 0; i < 7; ++i) BOOST_TEST(net.sent[i].arrivals.empty());
}

BOOST_AUTO_TEST_CASE(a_packet_without_a_route_waits_for_one) {
  // Dead at the 6th hello and back at the 18th, so without a route for 14.
  Failing net = chain({line_down(2, 3, 1s, 4s)});
  net.send(2s, 1, 3);
  net.send(5s, 1, 3);
  BOOST_TEST(net.replies() == "5/0 at 11550;5/0 at 11560;");
}

BOOST_AUTO_TEST_CASE(an_imp_that_stops_loses_the_packets_that_it_holds) {
  Failing net = chain({imp_down(2, 1s, 1100ms)});
  net.send(985ms, 1, 3);
  net.send(995ms, 1, 3);
  BOOST_TEST(net.replies() == "9/3 at 45985;5/0 at 1140;");
}

BOOST_AUTO_TEST_CASE(an_imp_that_returns_resets_its_host_and_answers_nothing_old) {
  for (const bool has_lines : {true, false}) {
    NetworkOptions options{.delay = 50ms, .outages = {imp_down(1, 1s, 1010ms)}};
    if (has_lines) options.lines = {{1, 2, 0, 50ms}};
    Failing net(options, 2, 100'000);
    net.send(940ms, 1, 2);        // Its RFNM comes after the return.
    net.send(990ms, 1, 2, 8000);  // It is on the interface.
    net.send(1005ms, 1, 2);
    BOOST_TEST(net.replies() == ";;5/0 at 1111;");
    BOOST_TEST(net.signals == "1 down at 1000;1 up at 1010;reset at 1011;");
  }
}

BOOST_AUTO_TEST_CASE(without_lines_an_imp_dies_and_returns_by_the_same_hellos) {
  Failing net({.outages = {imp_down(2, 1s, 20s), imp_down(3, 1s, 2s)}}, 3);
  net.send(1500ms, 1, 2);
  net.send(1500ms, 1, 3);
  net.send(27'519ms, 1, 2);
  net.send(27'520ms, 1, 2);
  BOOST_TEST(net.replies() == "7/0 at 12160;5/0 at 2000;7/0 at 27519;5/0 at 27520;");
}

BOOST_AUTO_TEST_CASE(an_imp_that_is_first_named_during_its_outage_is_down) {
  Network network({.outages = {imp_down(1, 1s, 2s)}});
  network.advance(1500ms);
  network.imp(1).attach(0, {.is_up = true});
  BOOST_TEST(!network.imp(1).can_accept(0));
  network.advance(2s);
  BOOST_TEST(network.imp(1).can_accept(0));
}

BOOST_AUTO_TEST_CASE(under_random_outages_each_message_has_one_reply_and_keeps_its_place) {
  std::map<std::string, unsigned> kinds;
  for (unsigned seed = 0; seed < 40; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    std::mt19937_64 random(seed);
    const auto any_imp = [&] { return static_cast<std::uint16_t>(1 + random() % 6); };
    const bool has_stops = seed % 2 == 0;
    Failing net(random_failures(random, seed % 8 != 0, has_stops), 6, 100'000);
    for (int i = 0; i < 400; ++i) {
      const std::uint16_t from = any_imp();
      const std::uint16_t to = any_imp();
      net.send(100ms + i * 80ms, from, to, 1 + random() % (i % 3 == 0 ? 8000 : 900));
    }
    net.run_until(400s);
    // With a number or an allocation astray, some of these would fail.
    const std::size_t first_late = net.sent.size();
    for (int i = 0; i < 36 * 4; ++i) {
      net.send(400s + i / 4 * 2s, static_cast<std::uint16_t>(1 + i / 24),
               static_cast<std::uint16_t>(1 + i / 4 % 6), 2000);
    }
    net.run_until(600s);
    for (std::size_t i = 0; i < net.sent.size(); ++i) {
      const Failing::Sent& one = net.sent[i];
      BOOST_REQUIRE_EQUAL(one.replies.size(), one.is_forgotten ? 0U : 1U);
      const std::string kind = one.is_forgotten ? "none" : one.replies[0].substr(0, 3);
      ++kinds[kind];
      if (i >= first_late) BOOST_REQUIRE_EQUAL(kind, "5/0");
      // An IMP that stops may do so between a long message's RFNM and its end.
      if (kind == "5/0" && (!has_stops || one.text.bit_count() < 900)) {
        BOOST_REQUIRE_EQUAL(one.arrivals.size(), 1U);
      }
    }
  }
  for (const char* kind : {"none", "5/0", "7/0", "9/3"}) BOOST_TEST(kinds[kind] > 10U, kind);
}

BOOST_AUTO_TEST_CASE(a_line_is_busy_with_its_packets_and_with_routing_while_it_is_up) {
  Failing net({.lines = {{1, 2}, {2, 3}}, .outages = {line_down(2, 3, 1s, 3s)}}, 3);
  for (int i = 0; i < 3; ++i) net.send(200ms, 1, 2, 815);
  net.run_until(100s);
  // The 10th routing message has had 10 ms of its 23.2, and the outage takes three.
  const auto results = net.network.line_results(6410ms);
  const auto busy_ms = [&](std::size_t way) { return results.at(way).utilisation * 6410; };
  const auto close = boost::test_tools::tolerance(1e-9);
  BOOST_TEST(busy_ms(0) == 9 * 23.2 + 10 + 3 * (816 + 168) / 50.0, close);
  BOOST_TEST(busy_ms(1) == 9 * 23.2 + 10 + 3 * 168 / 50.0, close);
  BOOST_TEST(busy_ms(2) == 6 * 23.2 + 10, close);
  BOOST_TEST(results[0].max_queue == 2U);
  BOOST_TEST(results[1].max_queue == 0U);
  BOOST_TEST(results[1].packets == 3U);
  BOOST_TEST(results[3].from == 3);
  BOOST_TEST(results[3].to == 2);
}

BOOST_AUTO_TEST_CASE(an_outage_needs_its_line_and_some_time) {
  const NetworkOptions options{.lines = {{1, 2}}};
  BOOST_CHECK_NO_THROW(check_outage(options, line_down(2, 1, 0s)));
  BOOST_CHECK_THROW(check_outage(options, line_down(1, 3, 0s)), Error);
  BOOST_CHECK_THROW(check_outage(options, imp_down(1, 1s, 1s)), Error);
  BOOST_CHECK_THROW(Network({.outages = {line_down(1, 2, 0s)}}), Error);
}

BOOST_AUTO_TEST_CASE(the_longest_timeout_never_comes) {
  const ImpOptions never{
      .tardy_timeout = Time::max(), .blocked_timeout = Time::max(), .lost_timeout = Time::max()};
  Failing net({.imp = never, .lines = {{1, 2, 50'000, 1h}}}, 2, 100'000);
  for (int i = 0; i < 5; ++i) net.send(1s, 1, 2, 2000);
  net.run_until(24h);
  for (const Failing::Sent& one : net.sent) BOOST_TEST(one.replies.at(0).starts_with("5/0"));
  BOOST_TEST(!net.network.next_event());
}
