#include "packet.hpp"

#include <arpa/inet.h>
#include <pcap/pcap.h>

#include <algorithm>
#include <charconv>

#include "imp/message/datagram.hpp"

namespace imp::capture {
namespace {

using Bytes = std::span<const std::uint8_t>;
using Kind = Packet::Kind;

constexpr std::size_t ipv4_offset = 12;  // Where an IPv4 address lies in its IPv6 form.
constexpr std::uint8_t udp_protocol = 17;

std::uint16_t pair_at(Bytes bytes, std::size_t at) noexcept {
  return static_cast<std::uint16_t>(bytes[at] << 8 | bytes[at + 1]);
}

Kind read_udp(Bytes bytes, Packet& packet) noexcept {
  if (bytes.size() < 8 || pair_at(bytes, 4) < 8) return Kind::unreadable;
  const std::size_t length = pair_at(bytes, 4);
  packet.source.port = pair_at(bytes, 0);
  packet.destination.port = pair_at(bytes, 2);
  packet.is_partial = bytes.size() < length;
  packet.payload = bytes.first(std::min(length, bytes.size())).subspan(8);
  return Kind::udp;
}

Kind read_ipv4(Bytes bytes, Packet& packet) noexcept {
  if (bytes.size() < 20) return Kind::unreadable;
  if (bytes[9] != udp_protocol) return Kind::other;
  if ((pair_at(bytes, 6) & 0x1fff) != 0) return Kind::later_fragment;
  const std::size_t header = (bytes[0] & 15) * 4;
  bytes = bytes.first(std::min<std::size_t>(bytes.size(), pair_at(bytes, 2)));
  if (header < 20 || header > bytes.size()) return Kind::unreadable;
  std::copy_n(&bytes[12], 4, &packet.source.address[ipv4_offset]);
  std::copy_n(&bytes[16], 4, &packet.destination.address[ipv4_offset]);
  return read_udp(bytes.subspan(header), packet);
}

Kind read_ipv6(Bytes bytes, Packet& packet) noexcept {
  enum : std::uint8_t { hop_by_hop = 0, routing = 43, fragment = 44, destination_options = 60 };
  if (bytes.size() < 40) return Kind::unreadable;
  std::copy_n(&bytes[8], 16, packet.source.address.begin());
  std::copy_n(&bytes[24], 16, packet.destination.address.begin());
  std::uint8_t next = bytes[6];
  bytes = bytes.subspan(40, std::min<std::size_t>(bytes.size() - 40, pair_at(bytes, 4)));
  while (next == hop_by_hop || next == routing || next == fragment || next == destination_options) {
    if (bytes.size() < 8) return Kind::unreadable;
    if (next == fragment && pair_at(bytes, 2) >> 3 != 0) return Kind::later_fragment;
    const std::size_t length = next == fragment ? 8 : (bytes[1] + 1) * 8;
    if (length > bytes.size()) return Kind::unreadable;
    next = bytes[0];
    bytes = bytes.subspan(length);
  }
  return next == udp_protocol ? read_udp(bytes, packet) : Kind::other;
}

Kind read_ip(Bytes bytes, Packet& packet) noexcept {
  if (bytes.empty()) return Kind::unreadable;
  if (bytes[0] >> 4 == 4) return read_ipv4(bytes, packet);
  return bytes[0] >> 4 == 6 ? read_ipv6(bytes, packet) : Kind::other;
}

/// Reads a frame that starts with a header of `length` bytes, which has an EtherType at `type_at`.
/// VLAN tags may follow that header.
Kind read_typed(Bytes bytes, std::size_t type_at, std::size_t length, Packet& packet) noexcept {
  for (;; type_at = 2, length = 4) {
    if (bytes.size() < length) return Kind::unreadable;
    const std::uint16_t type = pair_at(bytes, type_at);
    bytes = bytes.subspan(length);
    if (type == 0x0800 || type == 0x86dd) return read_ip(bytes, packet);
    if (type != 0x8100 && type != 0x88a8 && type != 0x9100) return Kind::other;
  }
}

std::optional<Kind> read_frame(int link_type, Bytes frame, Packet& packet) noexcept {
  switch (link_type) {
    case DLT_EN10MB: return read_typed(frame, 12, 14, packet);
    case DLT_LINUX_SLL: return read_typed(frame, 14, 16, packet);
    case DLT_LINUX_SLL2: return read_typed(frame, 0, 20, packet);
    // The address family differs between systems, and the IP version says the same.
    case DLT_NULL:
    case DLT_LOOP: return read_ip(frame.subspan(std::min<std::size_t>(4, frame.size())), packet);
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6: return read_ip(frame, packet);
    default: return std::nullopt;
  }
}

std::string to_string(const Endpoint& end) {
  std::string port = std::to_string(end.port);
  if (end.address == Endpoint().address) return port;
  std::array<char, INET6_ADDRSTRLEN> text{};
  if (end.is_ipv4()) {
    return inet_ntop(AF_INET, &end.address[ipv4_offset], text.data(), text.size()) + (':' + port);
  }
  return '[' + (inet_ntop(AF_INET6, end.address.data(), text.data(), text.size()) + ("]:" + port));
}

std::optional<Endpoint> parse_endpoint(std::string_view text) {
  Endpoint end;
  if (const std::size_t colon = text.rfind(':'); colon != std::string_view::npos) {
    const bool is_ipv6 = text.starts_with('[') && colon > 2;
    const std::string address(is_ipv6 ? text.substr(1, colon - 2) : text.substr(0, colon));
    if (inet_pton(is_ipv6 ? AF_INET6 : AF_INET, address.c_str(),
                  &end.address[is_ipv6 ? 0 : ipv4_offset]) != 1) {
      return std::nullopt;
    }
    text.remove_prefix(colon + 1);
  }
  const auto result = std::from_chars(text.data(), text.data() + text.size(), end.port);
  return result.ec == std::errc() ? std::optional(end) : std::nullopt;
}

}  // namespace

bool Endpoint::is_ipv4() const noexcept {
  return std::equal(address.begin(), address.begin() + ipv4_offset, Endpoint().address.begin());
}

std::string channel_name(const Ends& ends) { return to_string(ends[0]) + '-' + to_string(ends[1]); }

std::optional<Ends> parse_channel_name(std::string_view name) {
  const std::size_t dash = name.find('-');
  if (dash == std::string_view::npos) return std::nullopt;
  const auto first = parse_endpoint(name.substr(0, dash));
  const auto second = parse_endpoint(name.substr(dash + 1));
  if (!first || !second || first->is_ipv4() != second->is_ipv4() || *first == *second ||
      channel_name({*first, *second}) != name) {
    return std::nullopt;
  }
  return Ends{*first, *second};
}

std::optional<int> guess_link_type(Bytes frame) noexcept {
  for (const int link_type : {DLT_RAW, DLT_EN10MB, DLT_LINUX_SLL, DLT_LINUX_SLL2, DLT_NULL}) {
    const Packet packet = decode_packet(link_type, frame);
    if (packet.kind == Kind::udp && simh::has_magic(packet.payload)) return link_type;
  }
  return std::nullopt;
}

std::string link_type_name(int link_type) {
  return pcap_datalink_val_to_description_or_dlt(link_type);
}

Packet decode_packet(int link_type, Bytes frame) noexcept {
  Packet packet;
  packet.kind = read_frame(link_type, frame, packet).value_or(Kind::unknown_link_type);
  return packet;
}

}  // namespace imp::capture
