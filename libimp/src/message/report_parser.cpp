// Parses the reports that an IMP sends of itself: status, throughput, traces and statistics.
#include <span>

#include "imp/message/modem.hpp"
#include "report_layout.hpp"

namespace imp::report {
namespace {

using namespace layout;

/// Hands out a report's 16-bit words in order, starting after the first, which is its code.
class WordReader {
 public:
  explicit WordReader(BitView text) noexcept : text_(text) {}

  std::uint16_t next() noexcept { return static_cast<std::uint16_t>(text_.read(at_ += 16, 16)); }
  void operator()(std::uint16_t& word) noexcept { word = next(); }
  void operator()(std::span<std::uint16_t> words) noexcept {
    for (std::uint16_t& word : words) word = next();
  }

 private:
  BitView text_;
  std::size_t at_ = 0;
};

bool sums_to_zero(BitView text, std::size_t words) noexcept {
  Word sum = 0;
  for (std::size_t i = 0; i < words; ++i) sum += text.read(16 * i, 16);
  return sum % 0x10000 == 0;
}

Status read_status(WordReader get) noexcept {
  Status status;
  const std::uint16_t switches = get.next();
  for (std::size_t host = 0; host < host_count; ++host) {
    status.hosts_up[host] = (switches & 0100000U >> host) != 0;
  }
  status.switches = switches & 07777;
  visit_plain_fields(status, get);
  for (LineStatus& line : status.lines) {
    line.routing_sent = static_cast<std::uint8_t>(get.next());
    const std::uint16_t state = get.next();
    line.is_up = (state & 0100000) == 0;
    line.is_looped = (state & 040000) != 0;
    line.neighbour = state >> 8 & 63;
    line.routing_missed = static_cast<std::uint8_t>(state);
  }
  const std::uint16_t speed_codes = get.next();
  for (std::size_t i = 0; i < line_count; ++i) {
    status.lines[i].kilobits_per_second = speeds[speed_codes >> (14 - 2 * i) & 3];
  }
  get(status.trap_information);
  return status;
}

Throughput read_throughput(WordReader get) noexcept {
  Throughput throughput;
  for (LineCounts& line : throughput.lines) {
    get(line.packets);
    get(line.words);
  }
  for (HostCounts& host : throughput.hosts) {
    for (const HostCount& count : host_counts) get(host.*count.member);
  }
  return throughput;
}

Trace read_trace(WordReader get, std::size_t packet_count) {
  Trace trace{get.next() != 0, std::vector<TracedPacket>(packet_count)};
  for (TracedPacket& packet : trace.packets) {
    get(packet.times);
    get(packet.header);
    get(packet.queue);
    packet.words = static_cast<std::uint16_t>((get.next() & 077777) + 1);
    packet.destination = modem::address_in(packet.header[1]);
    packet.source = modem::address_in(packet.header[2]);
    packet.link = static_cast<std::uint8_t>(packet.header[3] >> 8);
  }
  return trace;
}

Snapshot read_snapshot(WordReader get) noexcept {
  Snapshot snapshot;
  get(snapshot.time);
  get(snapshot.queues);
  get(snapshot.priority_queues);
  get(snapshot.buffers);
  for (Route& route : snapshot.routes) {
    // The other bits of the IMP's route word hold a second line, and two timers.
    const std::uint16_t use = get.next();
    const std::uint16_t cost = get.next();
    route = {(use & 0100000) == 0, static_cast<std::uint16_t>(use & 037),
             static_cast<std::uint8_t>(cost >> 11), static_cast<std::uint16_t>(cost & 03777)};
  }
  return snapshot;
}

Cumulative read_cumulative(WordReader get) noexcept {
  Cumulative counts;
  get(counts.time);
  for (Lengths* lengths : {&counts.to_imp, &counts.to_host}) {
    get(lengths->by_packets);
    get(lengths->by_words);
    get(lengths->words);
  }
  get(counts.messages_from_host);
  get(counts.control_to_host);
  get(counts.round_trip_sums);
  get(counts.round_trips);
  Cumulative::ByLine unused;
  for (auto* by_line :
       {&counts.hellos_sent, &counts.words_sent, &counts.inputs, &counts.checksum_errors,
        &counts.heard_yous, &counts.inputs_lost, &unused}) {
    get(*by_line);
  }
  for (auto& lengths : counts.packet_lengths) get(lengths);
  return counts;
}

std::optional<Report> parse_text(std::uint8_t source, BitView text) {
  const std::size_t words = text.bit_count() / 16;
  const Word code = text.read(0, 16);
  const WordReader get(text);
  if (source == trace_host) {
    if (code != trace_code || words % traced_packet_words != 2) return std::nullopt;
    return Report{read_trace(get, words / traced_packet_words)};
  }
  if ((code == status_code || code == listed_status_code) && words == status_words) {
    return Report{read_status(get), sums_to_zero(text, words)};
  }
  if (code == throughput_code && words == throughput_words) {
    return Report{read_throughput(get), sums_to_zero(text, words)};
  }
  if (code == snapshot_code && words == snapshot_words) return Report{read_snapshot(get)};
  if (code == cumulative_code && words == cumulative_words) return Report{read_cumulative(get)};
  return std::nullopt;
}

}  // namespace

std::string_view Report::kind() const noexcept {
  constexpr std::array names{"status", "throughput", "trace", "snapshot", "statistics"};
  return names[content.index()];
}

std::optional<Report> parse(const Record& record, const Decoded& decoded) {
  const auto& leader = decoded.leader;
  if (!leader || leader->address.host < trace_host || leader->type != MessageType::regular ||
      record.direction == Direction::to_imp || record.damage != Damage::none) {
    return std::nullopt;
  }
  const std::uint8_t source = leader->address.host;
  if (decoded.boundary == Boundary::padding) {
    return decoded.text.bit_count() % 16 == 0 ? parse_text(source, decoded.text) : std::nullopt;
  }
  // A snapshot's first words can pass for an NCP header, and the padding may still be there.
  const BitView text = decoded.wire.after_bytes(leader->text_start(decoded.leader_padding) / 8);
  for (const auto reading : {std::optional(text), without_padding(text)}) {
    if (!reading || reading->bit_count() % 16 != 0) continue;
    if (auto report = parse_text(source, *reading)) return report;
  }
  return std::nullopt;
}

}  // namespace imp::report
