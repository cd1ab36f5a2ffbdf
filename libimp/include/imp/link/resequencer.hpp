// Keeps the packets from one IMP to another in order across a change of route.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "imp/link/subnet.hpp"

namespace imp::link {

/// A packet that has overtaken others waits at its destination until they have come, or are lost.
/// Each packet that was `sent` must come to `arrived` or `lost`, with the same number.
class Resequencer {
 public:
  /// A later packet has a higher number.
  void sent(std::uint64_t number, const Packet& packet);
  /// Both return what the destination may now take, in order.
  [[nodiscard]] std::vector<Packet> arrived(std::uint64_t number, Packet packet);
  [[nodiscard]] std::vector<Packet> lost(std::uint64_t number, const Packet& packet);
  /// Drops what waits at an IMP that has stopped.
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

  /// Nothing for one that is on its way.
  std::map<Key, std::optional<Packet>> packets_;
};

}  // namespace imp::link
