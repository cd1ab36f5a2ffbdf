// UDP datagrams that are not SIMH's. They are a fault if their ends prove to be a host link's.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <unordered_map>

#include "imp/message/record.hpp"
#include "packet.hpp"

namespace imp::capture {

/// Remembers the first such datagram from each sender to each receiver, since a flow may show only
/// later that it is a host link.
class ForeignDatagrams {
 public:
  /// Where one was in the input, which port sent it, and whether it held an Ethernet frame.
  struct Sample {
    std::uint64_t place;
    std::uint16_t port;
    bool is_ethernet;

    [[nodiscard]] std::string explain(const std::string& channel) const {
      return "link " + channel + ": port " + std::to_string(port) + " sends " +
             (is_ethernet ? "Ethernet frames" : "datagrams that do not start with \"H316\"") +
             ", which is not SIMH's format for a host link";
    }
  };

  /// Notes a datagram. When the table is full it starts afresh, which bounds its size.
  void add(const Packet& packet, std::uint64_t place) {
    if (first_.size() == max_channels) first_.clear();
    first_.try_emplace({packet.source, packet.destination},
                       Sample{place, packet.source.port, is_ethernet(BitView(packet.payload))});
  }

  /// A datagram that went between these ends, in either direction, if one is remembered.
  [[nodiscard]] std::optional<Sample> between(const Ends& ends) const {
    auto found = first_.find(ends);
    if (found == first_.end()) found = first_.find({ends[1], ends[0]});
    return found == first_.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  static bool is_ethernet(BitView frame) noexcept {
    // IP, ARP, IPv6, and the loopback test with which SIMH attaches an interface.
    constexpr std::array<Word, 4> types{0x0800, 0x0806, 0x86dd, 0x9000};
    return std::ranges::count(types, frame.read(96, 16)) != 0;
  }

  std::unordered_map<Ends, Sample, EndsHash> first_;
};

}  // namespace imp::capture
