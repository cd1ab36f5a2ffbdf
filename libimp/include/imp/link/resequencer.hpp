// Plumbing, not API: keeps packets in order across a change of route, for Network and ns-3.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "imp/link/subnet.hpp"

namespace imp::link {

/// Keeps the packets from one IMP to another in order. A packet that has overtaken others waits at
/// its destination until they have arrived or are lost. Each packet that was given to `sent` must
/// later be given to `arrived` or `lost`, with the same number.
class Resequencer {
 public:
  /// Notes a packet that has left its source. A later packet must have a higher number.
  void sent(std::uint64_t number, const Packet& packet);
  /// Takes a packet at its destination. Returns those that the destination may now have, in order.
  [[nodiscard]] std::vector<Packet> arrived(std::uint64_t number, Packet packet);
  /// Stops waiting for a packet. Returns those that its destination may now have, in order.
  [[nodiscard]] std::vector<Packet> lost(std::uint64_t number, const Packet& packet);
  /// Drops the packets that wait at an IMP, because it has stopped.
  void forget(std::uint16_t imp);

 private:
  struct Key {
    std::uint16_t to;
    std::uint16_t from;
    std::uint64_t number;

    friend auto operator<=>(const Key&, const Key&) = default;
  };

  static Key key_of(std::uint64_t number, const Packet& packet) noexcept;
  std::vector<Packet> release(Key pair);

  /// The value is empty while the packet is on its way.
  std::map<Key, std::optional<Packet>> packets_;
};

}  // namespace imp::link
