// Writes the part of a network file that a server reads.
#include <google/protobuf/text_format.h>

#include <algorithm>
#include <tuple>

#include "imp/config/network_file.hpp"
#include "imp/v1/network.pb.h"

namespace imp::config {
namespace {

std::uint32_t whole_microseconds(Time time) {
  return static_cast<std::uint32_t>(time / std::chrono::microseconds(1));
}

void store_host(const Attachment& host, v1::Host& stored) {
  const link::PortOptions& port = host.port;
  const bool is_long = port.leader_format == LeaderFormat::long_form;
  stored.set_address(to_string(host.address));
  stored.set_up(port.is_up);
  if (port.known != link::Known::nothing) stored.set_long_leader(is_long);
  if (port.known == link::Known::all) stored.set_leader_padding(port.leader_padding);
  if (host.is_tcp) {
    stored.mutable_tcp()->set_local_port(host.addresses.local_port);
    stored.mutable_tcp()->set_peer_host(host.addresses.peer_host);
    return;
  }
  v1::UdpPort& udp = *stored.mutable_udp();
  udp.set_local_port(host.addresses.local_port);
  udp.set_peer_host(host.addresses.peer_host);
  udp.set_peer_port(host.addresses.peer_port);
  udp.set_hardware_padding(port.padding == Padding::hardware);
  if (host.bits_per_second) udp.set_bits_per_second(*host.bits_per_second);
}

void store_subnet(const link::NetworkOptions& options, v1::Network& network) {
  const link::ImpOptions usual;
  if (options.imp.era != usual.era) network.set_era(options.imp.era == Era::of_1971 ? 1971 : 1974);
  if (options.imp.window != usual.window) network.set_window(options.imp.window);
  if (options.delay != Time(0) || options.bits_per_second != 0) {
    network.mutable_subnet()->set_delay_us(whole_microseconds(options.delay));
    network.mutable_subnet()->set_bits_per_second(options.bits_per_second);
  }
  for (const link::Line& line : options.lines) {
    v1::Line& stored = *network.add_line();
    stored.set_from(line.from);
    stored.set_to(line.to);
    stored.set_bits_per_second(line.bits_per_second);
    stored.set_delay_us(whole_microseconds(line.delay));
  }
}

}  // namespace

std::string to_network_text(const NetworkFile& file) {
  v1::Network network;
  network.set_version(1);
  for (const Attachment& host : file.attachments) store_host(host, *network.add_host());
  store_subnet(file.scenario.network, network);
  for (const std::uint16_t number : file.imps) {
    v1::Imp& stored = *network.add_imp();
    stored.set_number(number);
    if (!file.neighbours.contains(number)) continue;
    for (const std::uint16_t neighbour : file.neighbours.at(number)) {
      stored.add_neighbour(neighbour);
    }
  }
  if (file.reports) {
    const auto interval = file.reports->interval / std::chrono::milliseconds(1);
    network.mutable_reports()->set_to(to_string(file.reports->destination));
    if (file.reports->interval != link::ReportOptions().interval) {
      network.mutable_reports()->set_interval_ms(
          static_cast<std::uint32_t>(std::clamp<std::int64_t>(interval, 1, UINT32_MAX)));
    }
  }
  std::string text;
  // Only a write can fail, and one to a string does not.
  std::ignore = google::protobuf::TextFormat::PrintToString(network, &text);
  return text;
}

}  // namespace imp::config
