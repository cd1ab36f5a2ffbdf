// The ready-made scenarios, the adding of a recording, and the checks of a scenario's entries.
#include "imp/link/scenario.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "host_message.hpp"
#include "imp/codec/error.hpp"
#include "imp/link/arpanet.hpp"
#include "imp/link/stream.hpp"
#include "refuse.hpp"

namespace imp::link {
namespace {

void add_text_for_each_pair(Scenario& scenario) {
  using namespace std::chrono_literals;
  for (std::size_t from = 0; from < scenario.hosts.size(); ++from) {
    for (std::size_t to = 0; to < scenario.hosts.size(); ++to) {
      if (to == from) continue;
      const std::string& name = scenario.hosts[to].name;
      const std::string text =
          from == 0 && to == 1 ? "LOGIN" : "HELLO " + name.substr(0, name.find(' '));
      const BitView bits(reinterpret_cast<const std::uint8_t*>(text.data()), text.size() * 8);
      const Time start = 100ms * static_cast<int>(scenario.traffic.size() + 1);
      scenario.traffic.push_back({.from = from, .to = to, .text = BitString(bits), .start = start});
    }
  }
}

void check_reach(const HostSpec& sender, HostAddress to) {
  if (sender.leader_format == LeaderFormat::short_form && !to.fits_short_leader()) {
    refuse("a short leader cannot address " + to_string(to) + "; give the sender long leaders");
  }
}

void check_link(const Scenario& scenario, HostAddress from, HostAddress to, std::uint8_t link) {
  if (link > host::last_link || !speak_ncp(scenario, from, to)) return;
  refuse("a stream between " + to_string(from) + " and " + to_string(to) +
         " takes links 0 to 71, so other traffic cannot have link " + std::to_string(link));
}

/// The hosts that one end of a traffic entry can be.
std::span<const HostSpec> hosts_at(const Scenario& scenario, std::size_t end) {
  return end == any_host ? scenario.hosts : std::span(scenario.hosts).subspan(end, 1);
}

void check_hops(const Scenario& scenario, const Traffic& traffic) {
  const Network network({.lines = scenario.network.lines});
  for (const HostSpec& receiver : hosts_at(scenario, traffic.to)) {
    for (const HostSpec& sender : hosts_at(scenario, traffic.from)) {
      if ((&sender != &receiver || !traffic.has_any_host()) &&
          network.hops(sender.address.imp, receiver.address.imp) == traffic.hops) {
        return;
      }
    }
  }
  refuse("no two of these hosts are " + std::to_string(*traffic.hops) + " hops apart");
}

void check_pairs(const Scenario& scenario, const Traffic& traffic) {
  if (traffic.has_any_host() && scenario.hosts.size() < 2) {
    refuse("a pair of hosts cannot be drawn from fewer than two");
  }
  const auto senders = hosts_at(scenario, traffic.from);
  const auto short_one =
      std::ranges::find(senders, LeaderFormat::short_form, &HostSpec::leader_format);
  for (const HostSpec& receiver : hosts_at(scenario, traffic.to)) {
    if (short_one != senders.end()) check_reach(*short_one, receiver.address);
  }
  for (const Stream& stream : scenario.streams) {
    if (may_share_a_pair(traffic, {stream.from, stream.to}) ||
        may_share_a_pair(traffic, {stream.to, stream.from})) {
      check_link(scenario, scenario.hosts.at(stream.from).address,
                 scenario.hosts.at(stream.to).address, traffic.link);
    }
  }
  if (traffic.hops) check_hops(scenario, traffic);
}

void check_length(std::size_t min_bits, std::size_t max_bits, std::size_t room) {
  if (min_bits > max_bits) refuse("min_bits is over max_bits");
  if (max_bits <= room) return;
  refuse("a text of " + std::to_string(max_bits) + " bits is over the limit of " +
         std::to_string(room));
}

void check_lengths(const Scenario& scenario, const Traffic& traffic) {
  if (!traffic.lengths.empty() && (traffic.text || traffic.max_bits != 0)) {
    refuse("give the lengths, or a text, or min_bits and max_bits, but only one of those");
  }
  for (const HostSpec& sender : hosts_at(scenario, traffic.from)) {
    check_length(traffic.min_bits, traffic.max_bits,
                 traffic.text ? SIZE_MAX : longest_text(sender));
    if (traffic.text) check_length(0, traffic.text->bit_count(), longest_text(sender));
  }
  double total = 0;
  for (const LengthRange& range : traffic.lengths) {
    check_length(range.min_bits, range.max_bits, max_text_bits);
    if (!(range.weight >= 0)) refuse("a length's weight must be 0 or more");
    total += range.weight;
  }
  if (!traffic.lengths.empty() && !std::isnormal(total)) {
    refuse("the lengths' weights must add up to a number above 0");
  }
}

void check_arrivals(const Scenario& scenario, const Traffic& traffic) {
  constexpr double least_rate = 1e-6;
  constexpr double most_rate = 1e6;
  const double rate = traffic.per_second;
  const bool is_in_range = rate >= least_rate && rate <= most_rate;
  if (rate != 0 && !is_in_range) {
    refuse("per_second must be from 0.000001 to 1000000");
  }
  if (rate != 0 && traffic.interval != Time()) {
    refuse("give per_second or an interval, but not both");
  }
  if (rate != 0 && traffic.count == endless && !scenario.duration) {
    refuse("this traffic would never end; give it a count, or the network a duration");
  }
  if (traffic.start > scenario.duration.value_or(Time::max())) {
    refuse("the traffic would start after the network's duration");
  }
}

/// For each host whose name is an address: that address, and the host's own.
std::map<HostAddress, HostAddress> find_stand_ins(const Scenario& scenario) {
  std::map<HostAddress, HostAddress> stand_ins;
  for (const HostSpec& host : scenario.hosts) {
    try {
      stand_ins.emplace(parse_host_address(host.name), host.address);
    } catch (const Error&) {
      continue;  // Most names are no addresses.
    }
  }
  return stand_ins;
}

}  // namespace

std::vector<LengthRange> rfc618_lengths() {
  return {{0, 0, 3},
          {1, 15, 146'834},
          {16, 31, 39'751},
          {32, 63, 7'044},
          {64, 127, 196'983},
          {128, 255, 46'099},
          {256, 511, 147'609},
          {512, 1023, 534},
          {1024, 2047, 1'820},
          {2048, 4095, 1'152},
          {4096, max_text_bits, 2'979}};
}

Scenario december_1969() {
  using namespace std::chrono_literals;
  Scenario scenario;
  scenario.hosts = {{.name = "UCLA Sigma 7", .address = {0, 1}, .word_size = WordSize(32)},
                    {.name = "SRI SDS 940", .address = {0, 2}, .word_size = WordSize(24)},
                    {.name = "UCSB 360/75", .address = {0, 3}, .word_size = WordSize(32)},
                    {.name = "Utah PDP-10", .address = {0, 4}, .word_size = WordSize(36)}};
  scenario.network = {.imp = {.era = Era::of_1971}, .delay = 5ms, .bits_per_second = 50'000};
  for (HostSpec& host : scenario.hosts) host.marking = true;
  add_text_for_each_pair(scenario);
  return scenario;
}

std::optional<Scenario> named_scenario(std::string_view name) {
  std::vector<Line> lines = arpanet_lines(name);
  if (lines.empty()) return std::nullopt;
  Scenario scenario = name.ends_with("1969") ? december_1969() : Scenario();
  scenario.network = {.imp = scenario.network.imp, .lines = std::move(lines)};
  if (!scenario.hosts.empty()) return scenario;
  std::set<std::uint16_t> imps;
  for (const Line& line : scenario.network.lines) imps.insert({line.from, line.to});
  // The first four are those of 1969. The rest are a mixture, not each site's real machine.
  constexpr std::array word_sizes{32U, 24U, 32U, 36U, 16U, 18U, 48U, 60U};
  for (const std::uint16_t number : imps) {
    const HostAddress address{0, number};
    scenario.hosts.push_back(
        {to_string(address), address, WordSize(word_sizes[(number - 1) % word_sizes.size()])});
  }
  add_text_for_each_pair(scenario);
  return scenario;
}

Scenario with_recording(Scenario scenario, Recording recording) {
  const std::map<HostAddress, HostAddress> stand_ins = find_stand_ins(scenario);
  const auto moved = [&stand_ins](HostAddress recorded) {
    const auto found = stand_ins.find(recorded);
    return found == stand_ins.end() ? recorded : found->second;
  };
  std::map<HostAddress, std::size_t> indices;
  for (std::size_t i = 0; i < scenario.hosts.size(); ++i) indices[scenario.hosts[i].address] = i;
  std::set<HostAddress> taken;
  for (HostSpec& host : recording.hosts) {
    host.address = moved(host.address);
    if (!taken.insert(host.address).second) {
      refuse("two recorded hosts would both be " + to_string(host.address));
    }
    if (indices.try_emplace(host.address, scenario.hosts.size()).second) {
      scenario.hosts.push_back(host);
    }
  }
  std::set<std::tuple<std::size_t, std::size_t, std::uint8_t>> links;
  for (const Traffic& traffic : scenario.traffic) {
    links.emplace(traffic.from, traffic.to, traffic.link);
  }
  const auto is_taken = [&](const RecordedMessage& message) {
    if (!indices.contains(message.to)) return false;
    for (const std::size_t from : {indices[message.from], any_host}) {
      for (const std::size_t to : {indices[message.to], any_host}) {
        if (links.contains({from, to, message.link})) return true;
      }
    }
    return false;
  };
  for (RecordedMessage& message : recording.messages) {
    message.from = moved(message.from);
    message.to = moved(message.to);
    if (!indices.contains(message.from)) {
      refuse("the recording lacks its sender " + to_string(message.from));
    }
    check_reach(scenario.hosts[indices[message.from]], message.to);
    check_link(scenario, message.from, message.to, message.link);
    if (is_taken(message)) {
      refuse("the recording uses link " + std::to_string(message.link) + " from " +
             to_string(message.from) + " to " + to_string(message.to) +
             "; give the other traffic there another link");
    }
  }
  scenario.imps.insert(scenario.imps.end(), recording.imps.begin(), recording.imps.end());
  scenario.recording = std::make_shared<const Recording>(std::move(recording));
  return scenario;
}

bool speak_ncp(const Scenario& scenario, HostAddress one, HostAddress other) {
  return std::ranges::any_of(scenario.streams, [&](const Stream& stream) {
    return std::minmax(scenario.hosts.at(stream.from).address,
                       scenario.hosts.at(stream.to).address) == std::minmax(one, other);
  });
}

void check_stream(const Scenario& scenario, std::size_t index) {
  const Stream& stream = scenario.streams.at(index);
  if (index >= max_streams) refuse("there are more than 1024 streams");
  if (stream.from >= scenario.hosts.size() || stream.to >= scenario.hosts.size()) {
    refuse("the stream names a host that does not exist");
  }
  const HostSpec& sender = scenario.hosts[stream.from];
  const HostSpec& receiver = scenario.hosts[stream.to];
  check_reach(sender, receiver.address);
  check_reach(receiver, sender.address);
  if (sender.marking || receiver.marking) refuse("a host that marks its texts speaks no NCP");
  if (stream.byte_size < 1 || stream.byte_size > 255) refuse("byte_size must be from 1 to 255");
  if (stream.bytes > std::uint64_t{1} << 48) refuse("a stream has at most 2^48 bytes");
  if (stream.start > scenario.duration.value_or(Time::max())) {
    refuse("the stream would start after the network's duration");
  }
  const auto earlier =
      std::ranges::count_if(std::span(scenario.streams).first(index), [&](const Stream& other) {
        return std::minmax(other.from, other.to) == std::minmax(stream.from, stream.to);
      });
  if (earlier == max_streams_per_pair) refuse("two hosts have at most 32 streams between them");
}

bool may_share_a_pair(const Traffic& one, const Traffic& other) noexcept {
  const auto meet = [](std::size_t own, std::size_t others) {
    return own == others || own == any_host || others == any_host;
  };
  return meet(one.from, other.from) && meet(one.to, other.to) &&
         (!one.hops || !other.hops || one.hops == other.hops);
}

void check_traffic(const Scenario& scenario, std::size_t index) {
  const Traffic& traffic = scenario.traffic.at(index);
  for (const std::size_t end : {traffic.from, traffic.to}) {
    if (end >= scenario.hosts.size() && end != any_host) {
      refuse("the traffic names a host that does not exist");
    }
  }
  check_pairs(scenario, traffic);
  check_lengths(scenario, traffic);
  check_arrivals(scenario, traffic);
  for (const Traffic& other : std::span(scenario.traffic).first(index)) {
    if (other.link == traffic.link && may_share_a_pair(other, traffic)) {
      refuse("link " + std::to_string(traffic.link) + " is used twice between the same two hosts");
    }
  }
}

void check_outage(const Scenario& scenario, std::size_t index) {
  const Outage& outage = scenario.network.outages.at(index);
  check_outage(scenario.network, outage);
  const auto& hosts = scenario.hosts;
  if (outage.part == Outage::Part::host &&
      std::ranges::find(hosts, outage.host, &HostSpec::address) == hosts.end()) {
    refuse("there is no host " + to_string(outage.host));
  }
  const auto is_on_it = [&outage](const HostSpec& host) { return host.address.imp == outage.imp; };
  const auto leads_to_it = [&outage](const Line& line) {
    return line.from == outage.imp || line.to == outage.imp;
  };
  if (outage.part == Outage::Part::imp &&
      std::ranges::find(scenario.imps, outage.imp) == scenario.imps.end() &&
      std::ranges::none_of(hosts, is_on_it) &&
      std::ranges::none_of(scenario.network.lines, leads_to_it)) {
    refuse("there is no IMP " + std::to_string(outage.imp));
  }
}

}  // namespace imp::link
