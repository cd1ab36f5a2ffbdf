// The IMP's reports, in a line and in JSON.
#include <fmt/format.h>

#include <numeric>

#include "json_writer.hpp"
#include "view.hpp"

namespace imptool {
namespace {

using namespace imp::report;

std::vector<unsigned> hosts_up(const Status& status) {
  std::vector<unsigned> hosts;
  for (unsigned host = 0; host < host_count; ++host) {
    if (status.hosts_up[host]) hosts.push_back(host);
  }
  return hosts;
}

std::vector<std::string_view> switches_on(const Status& status) {
  std::vector<std::string_view> names;
  for (std::size_t i = 0; i < switch_names.size(); ++i) {
    if ((status.switches & 04000 >> i) != 0) {
      names.push_back(switch_names[i].empty() ? "040" : switch_names[i]);
    }
  }
  return names;
}

std::string count_of(std::uint16_t count) {
  return count == overflow ? "overflow" : std::to_string(count);
}

unsigned messages_in(const Lengths& lengths) {
  return std::accumulate(lengths.by_words.begin(), lengths.by_words.end(), 0U);
}

void describe(Text& out, const Status& status) {
  const std::vector<unsigned> up = hosts_up(status);
  out << (up.empty() ? "no host" : up.size() == 1 ? "host" : "hosts");
  for (const unsigned host : up) out << (host == up.front() ? " " : ", ") << host;
  out << " up";
  for (std::size_t i = 0; i < line_count; ++i) {
    const LineStatus& line = status.lines[i];
    if (line.is_up) {
      out << "; line " << i + 1 << " to IMP " << line.neighbour
          << (line.is_looped ? ", looped" : "");
    }
  }
  out << "; " << status.buffers[0] << " free buffers";
  if (status.restart != 0) out << fmt::format("; restart {:03o}", status.restart);
  if (status.trap[0] != 0) out << fmt::format("; trap at {:o}", status.trap[0]);
}

void describe(Text& out, const Throughput& throughput) {
  std::string_view separator;
  for (std::size_t i = 0; i < line_count; ++i) {
    const LineCounts& line = throughput.lines[i];
    if (line.packets == 0) continue;
    out << std::exchange(separator, "; ") << "line " << i + 1
        << " packets=" << count_of(line.packets) << " words=" << count_of(line.words);
  }
  for (std::size_t host = 0; host < host_count; ++host) {
    bool is_named = false;
    for (const auto member :
         {&HostCounts::messages_to_net, &HostCounts::messages_from_net,
          &HostCounts::local_messages_sent, &HostCounts::local_messages_received}) {
      const std::uint16_t count = throughput.hosts[host].*member;
      if (count == 0) continue;
      if (!std::exchange(is_named, true)) out << std::exchange(separator, "; ") << "host " << host;
      out << ' ' << std::ranges::find(host_counts, member, &HostCount::member)->name << '='
          << count_of(count);
    }
  }
  if (separator.empty()) out << "no messages";
}

void describe(Text& out, const Trace& trace) {
  out << trace.packets.size() << (trace.packets.size() == 1 ? " packet" : " packets");
  if (trace.has_overflowed) out << ", and more that did not fit";
  if (trace.packets.empty()) return;
  const TracedPacket& first = trace.packets.front();
  out << (trace.packets.size() == 1 ? " from " : "; the first from ") << to_string(first.source)
      << " to " << to_string(first.destination) << " link " << first.link << ", " << first.words
      << " words";
}

void describe(Text& out, const Snapshot& snapshot) {
  out << snapshot.buffers[0] << " free buffers; IMPs reached:";
  for (std::size_t number = 0; number < imp_count; ++number) {
    if (snapshot.routes[number].is_reachable) out << ' ' << number;
  }
}

void describe(Text& out, const Cumulative& counts) {
  out << "last packets from hosts=" << messages_in(counts.to_imp)
      << " to hosts=" << messages_in(counts.to_host) << "; round trips="
      << std::accumulate(counts.round_trips.begin(), counts.round_trips.end(), 0U);
}

void write_buffers(JsonObject& json, const std::array<std::uint16_t, 4>& buffers) {
  JsonObject(json.name("buffers"))("free", buffers[0])("store_and_forward", buffers[1])(
      "reassembly", buffers[2])("allocated", buffers[3]);
}

void write(JsonObject& json, const Status& status) {
  json("hosts_up", hosts_up(status))("switches", switches_on(status))("restart", status.restart)(
      "trap", status.trap);
  write_buffers(json, status.buffers);
  json("version", status.version)("host_configuration", status.host_configuration)(
      "tip_version", status.tip_version);
  json("interface_test", status.interface_test)("trap_information", status.trap_information);
  json.objects("lines", status.lines, [](JsonObject& entry, const LineStatus& line) {
    entry("up", line.is_up)("looped", line.is_looped)("neighbour", line.neighbour);
    entry("routing_sent", line.routing_sent)("routing_missed", line.routing_missed);
    entry("kilobits_per_second", line.kilobits_per_second);
  });
}

void write(JsonObject& json, const Throughput& throughput) {
  json.objects("lines", throughput.lines, [](JsonObject& entry, const LineCounts& line) {
    entry("packets", line.packets)("words", line.words);
  });
  json.objects("hosts", throughput.hosts, [](JsonObject& entry, const HostCounts& host) {
    for (const HostCount& count : host_counts) entry(count.name, host.*count.member);
  });
}

void write(JsonObject& json, const Trace& trace) {
  json("overflowed", trace.has_overflowed);
  json.objects("packets", trace.packets, [](JsonObject& entry, const TracedPacket& packet) {
    entry("from", to_string(packet.source))("to", to_string(packet.destination))("link",
                                                                                 packet.link);
    entry("words", packet.words)("times", packet.times)("header", packet.header)("queue",
                                                                                 packet.queue);
  });
}

void write(JsonObject& json, const Snapshot& snapshot) {
  json("time", snapshot.time)("queues", snapshot.queues)("priority_queues",
                                                         snapshot.priority_queues);
  write_buffers(json, snapshot.buffers);
  std::vector<std::size_t> reached;
  for (std::size_t number = 0; number < imp_count; ++number) {
    if (snapshot.routes[number].is_reachable) reached.push_back(number);
  }
  json.objects("routes", reached, [&snapshot](JsonObject& entry, std::size_t number) {
    const Route& route = snapshot.routes[number];
    entry("imp", number)("line", route.line)("hops", route.hops)("delay", route.delay);
  });
}

void write(JsonObject& json, const Cumulative& counts) {
  json("time", counts.time);
  for (const auto& [name, lengths] :
       {std::pair("to_imp", counts.to_imp), std::pair("to_host", counts.to_host)}) {
    JsonObject(json.name(name))("by_packets", lengths.by_packets)("by_words", lengths.by_words)(
        "words", lengths.words);
  }
  json("messages_from_host", counts.messages_from_host)("control_to_host", counts.control_to_host);
  json("round_trip_sums", counts.round_trip_sums)("round_trips", counts.round_trips);
  json("hellos_sent", counts.hellos_sent)("words_sent", counts.words_sent)("inputs", counts.inputs);
  json("checksum_errors", counts.checksum_errors)("heard_yous", counts.heard_yous);
  json("inputs_lost", counts.inputs_lost)("packet_lengths", counts.packet_lengths);
}

}  // namespace

void describe_report(Text& out, const Report& report) {
  out << report.kind()
      << (report.has_good_checksum.value_or(true) ? " report: " : " report [BAD CHECKSUM]: ");
  std::visit([&out](const auto& content) { describe(out, content); }, report.content);
}

void write_report_json(Text& out, const Report& report) {
  JsonObject json(out);
  json("kind", report.kind())("checksum_ok", report.has_good_checksum);
  std::visit([&json](const auto& content) { write(json, content); }, report.content);
}

}  // namespace imptool
