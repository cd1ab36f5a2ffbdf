#include "imp/link/scenario.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <tuple>

#include "imp/codec/error.hpp"
#include "imp/link/arpanet.hpp"
#include "imp/link/stream.hpp"
#include "refuse.hpp"

namespace imp::link {
namespace {

void greet_all(Scenario& scenario) {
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

/// The recorded addresses that the scenario's hosts are named for, and those hosts' own.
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

Scenario december_1969() {
  using namespace std::chrono_literals;
  Scenario scenario;
  scenario.hosts = {{.name = "UCLA Sigma 7", .address = {0, 1}, .word_size = WordSize(32)},
                    {.name = "SRI SDS 940", .address = {0, 2}, .word_size = WordSize(24)},
                    {.name = "UCSB 360/75", .address = {0, 3}, .word_size = WordSize(32)},
                    {.name = "Utah PDP-10", .address = {0, 4}, .word_size = WordSize(36)}};
  scenario.network = {.imp = {.era = Era::of_1971}, .delay = 5ms, .bits_per_second = 50'000};
  for (HostSpec& host : scenario.hosts) host.marking = true;
  greet_all(scenario);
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
  greet_all(scenario);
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
  std::set<std::tuple<HostAddress, HostAddress, std::uint8_t>> links;
  for (const Traffic& traffic : scenario.traffic) {
    links.emplace(scenario.hosts.at(traffic.from).address, scenario.hosts.at(traffic.to).address,
                  traffic.link);
  }
  for (RecordedMessage& message : recording.messages) {
    message.from = moved(message.from);
    message.to = moved(message.to);
    if (!indices.contains(message.from)) {
      refuse("the recording lacks its sender " + to_string(message.from));
    }
    check_reach(scenario.hosts[indices[message.from]], message.to);
    check_link(scenario, message.from, message.to, message.link);
    if (links.contains({message.from, message.to, message.link})) {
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
  const auto earlier =
      std::ranges::count_if(std::span(scenario.streams).first(index), [&](const Stream& other) {
        return std::minmax(other.from, other.to) == std::minmax(stream.from, stream.to);
      });
  if (earlier == max_streams_per_pair) refuse("two hosts have at most 32 streams between them");
}

void check_traffic(const Scenario& scenario, std::size_t index) {
  const Traffic& traffic = scenario.traffic.at(index);
  if (traffic.from >= scenario.hosts.size() || traffic.to >= scenario.hosts.size()) {
    refuse("the traffic names a host that does not exist");
  }
  const HostSpec& sender = scenario.hosts[traffic.from];
  check_reach(sender, scenario.hosts[traffic.to].address);
  check_link(scenario, sender.address, scenario.hosts[traffic.to].address, traffic.link);
  if (traffic.min_bits > traffic.max_bits) refuse("min_bits is over max_bits");
  const std::size_t longest = traffic.text ? traffic.text->bit_count() : traffic.max_bits;
  const std::size_t room = max_text_bits - (sender.marking ? sender.word_size.bits() : 0);
  if (longest > room) {
    refuse("a text of " + std::to_string(longest) + " bits is over the limit of " +
           std::to_string(room));
  }
  for (std::size_t i = 0; i < index; ++i) {
    const Traffic& other = scenario.traffic[i];
    if (other.from == traffic.from && other.to == traffic.to && other.link == traffic.link) {
      refuse("link " + std::to_string(traffic.link) + " is used twice between the same two hosts");
    }
  }
}

}  // namespace imp::link
