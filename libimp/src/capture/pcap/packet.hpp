// Finds the UDP datagram in a captured frame.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace imp::capture {

/// An IP address and a UDP port. The default address is 127.0.0.1.
struct Endpoint {
  /// IPv4 addresses are mapped into IPv6.
  std::array<std::uint8_t, 16> address{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 127, 0, 0, 1};
  std::uint16_t port = 0;

  [[nodiscard]] bool is_ipv4() const noexcept;
  friend bool operator==(const Endpoint&, const Endpoint&) = default;
};

/// The two ends of a flow. In a channel's name the IMP's comes first, if it is known.
using Ends = std::array<Endpoint, 2>;

struct EndsHash {
  std::size_t operator()(const Ends& ends) const noexcept {
    static_assert(std::has_unique_object_representations_v<Ends>);
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(&ends), sizeof ends});
  }
};

/// The channel for these ends: "22001-22002" on 127.0.0.1, and otherwise with the addresses, as in
/// "10.0.0.1:22001-10.0.0.2:22002".
std::string channel_name(const Ends& ends);
/// The two different ends for which `channel_name` gives exactly this name, if there are such.
std::optional<Ends> parse_channel_name(std::string_view name);

/// What a frame holds. The ends and the payload are valid only for `Kind::udp`.
struct Packet {
  enum class Kind {
    udp,
    other,
    later_fragment,
    unreadable,  ///< The headers are cut off or contradict themselves.
    unknown_link_type,
  };

  Kind kind = Kind::other;
  Endpoint source{};
  Endpoint destination{};
  std::span<const std::uint8_t> payload{};
  /// The payload is only the start: cut by the snap length, or the first IP fragment.
  bool is_partial = false;
};

/// The link type under which the bytes hold one of SIMH's datagrams, if there is one. A hex dump
/// does not say which headers it has.
std::optional<int> guess_link_type(std::span<const std::uint8_t> frame) noexcept;

/// libpcap's description of a link type, such as "Ethernet".
std::string link_type_name(int link_type);

/// Takes a frame apart. `link_type` is one of libpcap's DLT values. The payload views `frame`.
Packet decode_packet(int link_type, std::span<const std::uint8_t> frame) noexcept;

}  // namespace imp::capture
