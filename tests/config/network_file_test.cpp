#include "imp/config/network_file.hpp"

#include <cstring>

#include "support/testing.hpp"

using namespace imp;
using namespace imp::config;
using namespace std::chrono_literals;
using namespace testing;

namespace {

NetworkFile network_of(std::string_view text, NetworkUse use = NetworkUse::simulation) {
  Input input = Input::from_text(text);
  return read_network_file(input, use);
}

constexpr auto of_line = [](const link::Line& line) {
  return std::tuple(line.from, line.to, line.bits_per_second, line.delay);
};

constexpr auto of_host = [](const Attachment& host) {
  return std::tuple(host.address, host.port, host.is_tcp, host.bits_per_second,
                    host.addresses.local_port, host.addresses.peer_host, host.addresses.peer_port);
};

}  // namespace

// Every release must read this file, so it is never edited.
BOOST_AUTO_TEST_CASE(network_file_version_1_reads_whole) {
  const NetworkFile file = network_of(read_data("network/version1.textproto"));
  const link::Scenario& scenario = file.scenario;
  const link::HostSpec& host = scenario.hosts.at(0);
  BOOST_CHECK(host.address == (HostAddress{1, 6}));
  BOOST_CHECK(host.word_size.bits() == 36);
  BOOST_CHECK(host.marking);
  BOOST_CHECK(host.leader_padding == 5);
  BOOST_CHECK(host.bits_per_second == 9600);
  BOOST_CHECK(host.read_pause == 3ms);
  BOOST_CHECK(scenario.network.delay == 1500us);
  BOOST_CHECK(scenario.network.bits_per_second == 50000);
  BOOST_CHECK(scenario.network.imp.era == Era::of_1974);
  BOOST_CHECK(scenario.network.imp.window == 4);
  BOOST_CHECK(scenario.seed == 7);
  BOOST_CHECK(scenario.faults.lost_in_subnet == 0.25);
  BOOST_CHECK(scenario.faults.ready_drop == 0.5);
  BOOST_CHECK(to_hex(scenario.traffic.at(0).text.value()) == "4c4f");
  BOOST_CHECK(scenario.traffic[0].link == 2);
  const link::Traffic& random = scenario.traffic.at(1);
  BOOST_CHECK(random.link == 9);
  BOOST_CHECK(random.min_bits == 1);
  BOOST_CHECK(random.max_bits == 99);
  BOOST_CHECK(random.count == 5);
  BOOST_CHECK(random.start == 10ms);
  BOOST_CHECK(random.interval == 20ms);
  BOOST_CHECK(random.from == 1);
  BOOST_CHECK(file.attachments.at(0).addresses.peer_port == 22002);
  BOOST_CHECK(file.attachments.at(1).is_tcp);
  BOOST_CHECK(file.attachments[0].port.padding == Padding::hardware);
}

BOOST_AUTO_TEST_CASE(the_fields_that_95f707f_added_read_whole) {
  const NetworkFile file =
      network_of(read_data("network/version1-95f707f.textproto"), NetworkUse::server);
  BOOST_CHECK(file.imps == (std::vector<std::uint16_t>{1, 2, 3, 4, 5, 6, 40}));
  const auto& lines = file.scenario.network.lines;
  BOOST_REQUIRE(lines.size() == 6U);
  const auto fast = std::ranges::find(lines, 230400U, &link::Line::bits_per_second);
  BOOST_REQUIRE(fast != lines.end());
  BOOST_CHECK(fast->from == 4);
  BOOST_CHECK(fast->to == 5);
  BOOST_CHECK(fast->delay == 1500us);
  BOOST_CHECK(file.reports.value().destination == (HostAddress{0, 5}));
  BOOST_CHECK(file.reports->interval == 2s);
  const Attachment& stated = file.attachments.at(0);
  BOOST_CHECK(stated.port.is_up);
  BOOST_CHECK(stated.port.known == link::Known::all);
  BOOST_CHECK(stated.port.leader_format == LeaderFormat::short_form);
  BOOST_CHECK(stated.bits_per_second == 9600U);
  const Attachment& silent = file.attachments.at(1);
  BOOST_CHECK(!silent.port.is_up);
  BOOST_CHECK(silent.port.known == link::Known::nothing);
  BOOST_CHECK(!silent.bits_per_second);
  BOOST_CHECK(file.notes.empty());
}

// `serve` had these lines, era, window and reports in a network file, and attached 2=26002::27002,
// 1/62=26062::27062, 3=26003::27003,pad,rate=9600,long, 4=26004::27004 and 5=26005::0,tcp. The
// first host then sent a short NOP, and the second a long one that asked for 5 words of padding.
BOOST_AUTO_TEST_CASE(what_deb32de_remembered_reads_whole) {
  using enum link::Known;
  constexpr auto short_form = LeaderFormat::short_form;
  constexpr auto long_form = LeaderFormat::long_form;
  const NetworkFile file =
      network_of(read_data("network/remembered-deb32de.textproto"), NetworkUse::part_of_server);
  const std::vector<Attachment> hosts{
      {{0, 2},
       {.local_port = 26002, .peer_port = 27002},
       false,
       {short_form, 0, Padding::none, all, true}},
      {{1, 62},
       {.local_port = 26062, .peer_port = 27062},
       false,
       {long_form, 5, Padding::none, all, true}},
      {{0, 3},
       {.local_port = 26003, .peer_port = 27003},
       false,
       {long_form, 0, Padding::hardware, format},
       9600},
      {{0, 4},
       {.local_port = 26004, .peer_port = 27004},
       false,
       {short_form, 0, Padding::none, nothing}},
      {{0, 5}, {.local_port = 26005}, true, {short_form, 0, Padding::hardware, nothing}}};
  BOOST_TEST(std::ranges::equal(file.attachments, hosts, {}, of_host, of_host));
  const link::NetworkOptions& subnet = file.scenario.network;
  const std::vector<link::Line> lines{{2, 62, 230400, 1500us}, {2, 3}, {3, 4}, {4, 5}};
  BOOST_TEST(std::ranges::equal(subnet.lines, lines, {}, of_line, of_line));
  BOOST_TEST(file.imps == (std::vector<std::uint16_t>{2, 3, 4, 5, 62}));
  BOOST_CHECK(subnet.imp.era == Era::of_1974);
  BOOST_TEST(subnet.imp.window == 4U);
  BOOST_CHECK(file.reports.value().destination == (HostAddress{0, 2}));
  BOOST_CHECK(file.reports->interval == 90s);
  BOOST_TEST(file.notes.empty());
}

BOOST_AUTO_TEST_CASE(what_a_server_uses_is_written_and_read_back) {
  for (const char* name : {"network/version1.textproto", "network/version1-95f707f.textproto"}) {
    const NetworkFile file = network_of(read_data(name), NetworkUse::server);
    const NetworkFile again = network_of(to_network_text(file), NetworkUse::server);
    const auto of_subnet = [](const NetworkFile& one) {
      const link::NetworkOptions& subnet = one.scenario.network;
      const auto reports = one.reports.value_or(link::ReportOptions{});
      return std::tuple(one.imps, subnet.imp.era, subnet.imp.window, subnet.delay,
                        subnet.bits_per_second, reports.destination, reports.interval);
    };
    BOOST_CHECK(of_subnet(file) == of_subnet(again));
    BOOST_CHECK(std::ranges::equal(file.scenario.network.lines, again.scenario.network.lines, {},
                                   of_line, of_line));
    BOOST_CHECK(std::ranges::equal(file.attachments, again.attachments, {}, of_host, of_host));
  }
}

BOOST_AUTO_TEST_CASE(faults_in_a_network_file_have_a_line) {
  const std::string host = "host { name: 'a' address: '1' word_bits: 18 }\n";
  for (const char* second :
       {"host { colour: 3 }", "host { address: '2' word_bits: 65 }",
        "host { address: '01' word_bits: 8 }", "host { address: '2' }",
        "traffic { from: 'a' to: 'b' }", "traffic { from: 'a' to: 'a' max_bits: 8064 }",
        "faults { ready_drop: 2 }", "version: 2", "era: 1980", "imp { }", "imp { number: 65536 }",
        "reports { to: 'x' }"}) {
    BOOST_CHECK_EXCEPTION(network_of(host + second), Error,
                          [](const Error& error) { return error.where().line == 2; });
  }
}

BOOST_AUTO_TEST_CASE(each_entry_of_a_list_has_its_own_line) {
  const std::string text =
      "host: [{ address: '1' word_bits: 8 },\n{ address: '2' word_bits: 8 }, # {\n"
      "< address: '3' word_bits: 8 name: '{' >]\nhost { address: '4' word_bits: 8 }";
  for (const char line : {'1', '2', '3', '4'}) {
    std::string broken = text;
    broken[text.find(line)] = 'x';
    BOOST_CHECK_EXCEPTION(network_of(broken), Error, [line](const Error& error) {
      return std::cmp_equal(error.where().line, line - '0');
    });
  }
}

BOOST_AUTO_TEST_CASE(the_example_for_serve_of_95f707f_still_reads) {
  const NetworkFile file =
      network_of(read_data("../released/95f707f/two-hosts.textproto"), NetworkUse::server);
  BOOST_TEST(file.attachments.size() == 2U);
}

BOOST_AUTO_TEST_CASE(each_releases_example_for_serve_reads) {
  for (const std::string release : {"95f707f", "deb32de"}) {
    const NetworkFile file = network_of(
        read_data("../released/" + release + "/two-hosts.textproto"), NetworkUse::server);
    BOOST_TEST(file.attachments.at(0).addresses.local_port == 22001);
    BOOST_CHECK(file.attachments.at(1).port.padding == Padding::hardware);
  }
}

BOOST_AUTO_TEST_CASE(a_study_reads_whole) {
  const link::Scenario scenario = network_of(R"(
      arpanet: "december-1969" duration_ms: 9000
      host { address: "0/*" word_bits: 36 }
      host { name: "own" address: "2" word_bits: 18 any_length: true }
      traffic { from: "*" to: "*" hops: 1 per_second: 2.5 lengths: "rfc618" }
      traffic { from: "*" to: "*" hops: 2 interval_ms: 10 length { min_bits: 8 } length { max_bits: 9 weight: 3 } }
      traffic { from: "own" to: "*" }
      traffic { from: "own" to: "004" }
      outage { from: 2 to: 1 start_ms: 5 end_ms: 6 }
      outage { imp: 4 }
      outage { host: "003" start_ms: 7 })")
                                      .scenario;
  BOOST_REQUIRE(scenario.hosts.size() == 4);
  BOOST_TEST(scenario.hosts[0].any_length);
  BOOST_TEST(scenario.hosts[3].word_size.bits() == 36);
  BOOST_TEST((scenario.duration == 9s));
  const auto of_entry = [](const link::Traffic& one) {
    return std::tuple(one.from, one.link, one.count, one.per_second, one.hops, one.lengths.size());
  };
  using Entry = decltype(of_entry({}));
  const std::vector<Entry> entries{{link::any_host, 255, link::endless, 2.5, 1, 11},
                                   {link::any_host, 255, link::endless, 0, 2, 2},
                                   {0, 254, 1, 0, std::nullopt, 0},
                                   {0, 2, 1, 0, std::nullopt, 0}};
  BOOST_TEST(std::ranges::equal(scenario.traffic, entries, {}, of_entry));
  BOOST_TEST(scenario.traffic[1].lengths[0].max_bits == 8);
  BOOST_TEST(scenario.traffic[1].lengths[1].weight == 3);
  const auto& outages = scenario.network.outages;
  BOOST_TEST((outages.at(0).end == 6ms));
  BOOST_TEST((outages.at(1).part == link::Outage::Part::imp));
  BOOST_TEST((outages.at(2).host == HostAddress{0, 3}));
  BOOST_TEST((outages[2].end == Time::max()));
}

BOOST_AUTO_TEST_CASE(a_host_that_is_named_with_a_star_is_that_host) {
  const NetworkFile file =
      network_of(R"(host { name: "*" address: "1" word_bits: 16 } traffic { from: "*" to: "*" })");
  BOOST_TEST(file.scenario.traffic.at(0).to == 0);
}

BOOST_AUTO_TEST_CASE(a_bad_entry_of_a_study_has_its_line_and_cause) {
  const std::string first_line = "line { from: 1 to: 2 } host { address: '0/*' word_bits: 16 }\n";
  const std::string any = R"(traffic { from: "*" to: "*" )";
  const std::string on_link_7 = any + "link: 7 } ";
  for (const auto& [entry, cause] : std::vector<std::pair<std::string, std::string>>{
           {any + "per_second: 1 }", "never end"},
           {any + "per_second: 0 }", "above 0"},
           {any + "per_second: -1 count: 1 }", "per_second must be"},
           {any + "per_second: nan count: 1 }", "per_second must be"},
           {any + "per_second: 1 count: 1 interval_ms: 1 }", "not both"},
           {any + "hops: 2 }", "2 hops apart"},
           {any + R"(lengths: "rfc619" })", "names no lengths"},
           {any + R"(lengths: "rfc618" min_bits: 1 })", "only one"},
           {any + "length { min_bits: 8064 } }", "over the limit"},
           {any + "length { weight: 0 } }", "add up"},
           {any + "length { weight: -1 } }", "0 or more"},
           {any + "start_ms: 2 } duration_ms: 1", "after the network's duration"},
           {on_link_7 + on_link_7, "used twice"},
           {any + R"(link: 7 } stream { from: "001" to: "002" bytes: 1 })", "takes links"},
           {any + R"(} host { address: "0/64" word_bits: 16 })", "short leader"},
           {"duration_ms: 0", "at least 1"},
           {R"(host { name: "x" address: "1/*" word_bits: 16 })", "neither a name"},
           {"outage { from: 1 }", "needs one of"},
           {"outage { imp: 1 from: 1 to: 2 }", "needs one of"},
           {"outage { imp: 3 }", "no IMP 3"},
           {"outage { from: 1 to: 3 }", "line"},
           {R"(outage { host: "x" })", "no host is named"},
           {"outage { imp: 1 start_ms: 5 end_ms: 5 }", "after"}}) {
    try {
      network_of(first_line + entry);
      BOOST_ERROR(entry << " was taken");
    } catch (const Error& error) {
      BOOST_TEST(error.where().line == 2U, entry);
      BOOST_TEST(std::strstr(error.cause(), cause.c_str()) != nullptr,
                 entry << ": " << error.cause());
    }
  }
}
