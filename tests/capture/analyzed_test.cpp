// From a reader into the analyzer: seeded traffic that is cut between any two packets, and the
// faults that only the reader sees.
#include "analysis/checked_analysis.hpp"
#include "imp/capture/reader.hpp"
#include "imp/message/datagram.hpp"

namespace analyzed_test {

using namespace testing;
using imp::analysis::Kind;

struct Packet {
  std::string bytes;
  const Traffic::Event* event;
  bool is_first;
  bool is_last = false;
};

std::string big_endian(std::initializer_list<std::uint64_t> words) {
  std::string out;
  for (const std::uint64_t word : words) {
    for (int shift = 24; shift >= 0; shift -= 8) out += static_cast<char>(word >> shift);
  }
  return out;
}

std::uint16_t imp_port(int host) { return static_cast<std::uint16_t>(2001 + 2 * host); }

/// As a pcap has it: UDP in raw IP, with nanoseconds.
std::string frame(const Traffic::Event& event, std::span<const std::uint8_t> datagram) {
  const bool is_imps = event.record.direction == imp::Direction::to_host;
  const std::uint64_t from = imp_port(event.host) + (is_imps ? 0U : 1U);
  const std::uint64_t to = imp_port(event.host) + (is_imps ? 1U : 0U);
  const auto time = static_cast<std::uint64_t>(event.record.time->count());
  const std::uint64_t size = 28 + datagram.size();
  return big_endian({time / 1000000000, time % 1000000000, size, size, 0x45000000 | size, 0,
                     0x40110000, 0x7f000001, 0x7f000001, from << 16 | to, (size - 20) << 16}) +
         std::string(datagram.begin(), datagram.end());
}

std::vector<Packet> packets_of(Traffic& traffic, const Coverage& coverage) {
  using imp::simh::Framing;
  const Framing imps = traffic.below(2) == 0 ? Framing::h316 : Framing::pieces;
  std::map<std::pair<int, imp::Direction>, imp::simh::Encoder> encoders;
  std::vector<Packet> packets;
  for (const Traffic::Event& event : traffic.events) {
    if (!coverage.hosts.contains(event.host)) continue;
    const imp::Direction direction = event.record.direction;
    const Framing framing = direction == imp::Direction::to_host ? imps : Framing::pieces;
    bool is_first = true;
    const auto keep = [&](std::span<const std::uint8_t> datagram) {
      packets.push_back({frame(event, datagram), &event, std::exchange(is_first, false)});
    };
    auto& encoder = encoders.try_emplace({event.host, direction}, framing).first->second;
    BOOST_REQUIRE(!encoder.encode(event.record.bits, keep));
    packets.back().is_last = true;
  }
  return packets;
}

/// Within a message, if one of a few tries finds such a place.
std::size_t choose_cut(Traffic& traffic, std::span<const Packet> packets) {
  std::size_t cut = traffic.below(packets.size());
  for (int tries = 0; tries < 8 && packets[cut].is_first; ++tries) {
    cut = traffic.below(packets.size());
  }
  return cut;
}

/// Returns how many messages were at an edge.
std::size_t try_cut(const Traffic& traffic, const Coverage& coverage,
                    std::span<const Packet> packets) {
  std::string file = big_endian({0xa1b23c4d, 0x00020004, 0, 0, 262144, 101});
  std::deque<const Traffic::Event*> whole;
  bool has_start = false;
  for (const Packet& packet : packets) {
    file += packet.bytes;
    has_start |= packet.is_first;
    if (packet.is_last && has_start) whole.push_back(packet.event);
  }
  imp::Input input = imp::Input::from_text(file);
  std::vector<Traffic::Event> events;
  std::size_t edges = 0;
  bool has_directions = true;
  for (const imp::Record& record : imp::capture::Reader(input)) {
    if (!record.is_message()) continue;
    if (record.is_at_edge) {
      ++edges;
      events.push_back({(std::stoi(record.channel) - imp_port(0)) / 2, record});
      continue;
    }
    BOOST_REQUIRE(!whole.empty());
    BOOST_REQUIRE(record.bits == whole.front()->record.bits);
    if (record.direction == imp::Direction::unknown) {
      has_directions = false;
    } else {
      BOOST_CHECK(record.direction == whole.front()->record.direction);
    }
    events.emplace_back(*whole.front()).record = record;
    whole.pop_front();
  }
  BOOST_TEST(whole.empty());
  CheckedAnalysis checked(traffic, coverage, events);
  for (const auto& alarm : checked.alarms) BOOST_ERROR(alarm.advice.cause);
  // A few packets may not show which end is the IMP, and so who sent what.
  if (!has_directions) return edges;
  checked.judge(false);
  if (!checked.faults.empty()) BOOST_ERROR(checked.faults.front());
  return edges;
}

BOOST_AUTO_TEST_CASE(a_capture_that_is_cut_between_two_packets_is_healthy) {
  std::size_t edges = 0;
  std::size_t cuts = 0;
  const std::uint64_t first = setting("IMP_FIRST_SEED", 0);
  for (std::uint64_t seed = first; seed < first + setting("IMP_SEEDS", 60); ++seed) {
    Traffic traffic(seed);
    if (traffic.is_lockstep) continue;
    traffic.add_sessions(2 + traffic.below(8));
    traffic.run();
    const auto& hosts = traffic.sessions.front().hosts;
    Coverage coverage{{hosts[0], hosts[traffic.below(2)]}};
    coverage.states_addresses = traffic.below(4) == 0;
    const std::vector<Packet> all = packets_of(traffic, coverage);
    for (int turn = 0; turn < 4; ++turn, ++cuts) {
      const std::size_t begin = choose_cut(traffic, all);
      const auto rest = std::span(all).subspan(begin);
      const auto reach = turn == 0 ? rest.first(std::min<std::size_t>(rest.size(), 12)) : rest;
      const std::size_t count = std::max<std::size_t>(choose_cut(traffic, reach), 1);
      BOOST_TEST_CONTEXT("seed " << seed << ", " << count << " packets from " << begin) {
        edges += try_cut(traffic, coverage, rest.first(count));
      }
    }
  }
  BOOST_TEST_MESSAGE(cuts << " cuts, with " << edges << " messages at their edges");
  BOOST_TEST(edges > cuts / 4);
}

std::set<Kind> errors_in(const std::string& name) {
  imp::analysis::Analyzer analyzer;
  imp::capture::Reader reader(IMP_SOURCE_DIR "/tests/data/diagnosis/" + name, {},
                              [&](const imp::Diagnostic& said) { analyzer.add(said); });
  imp::Record record;
  imp::Decoded decoded;
  while (reader.next(record, decoded)) analyzer.add(reader.number(), record, decoded);
  analyzer.finish();
  std::set<Kind> kinds;
  for (const auto& finding : analyzer.findings().sorted()) {
    if (finding.severity == imp::Severity::error) kinds.insert(finding.kind);
  }
  return kinds;
}

BOOST_AUTO_TEST_CASE(the_readers_faults_are_findings) {
  BOOST_CHECK(errors_in("ethernet.pcap") == std::set{Kind::not_simh});
  BOOST_CHECK(errors_in("deaf-imp.log") == std::set{Kind::no_imp});
}

}  // namespace analyzed_test
