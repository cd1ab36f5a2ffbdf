// Holds back each packet that has overtaken another between the same two IMPs.
#include "imp/link/resequencer.hpp"

#include <utility>

namespace imp::link {

Resequencer::Key Resequencer::key_of(std::uint64_t number, const Packet& packet) noexcept {
  return {packet.transit.destination.imp, packet.transit.source.imp, number};
}

void Resequencer::sent(std::uint64_t number, const Packet& packet) {
  packets_.try_emplace(key_of(number, packet));
}

std::vector<Packet> Resequencer::arrived(std::uint64_t number, Packet packet) {
  const Key key = key_of(number, packet);
  packets_.at(key) = std::move(packet);
  return release(key);
}

std::vector<Packet> Resequencer::lost(std::uint64_t number, const Packet& packet) {
  const Key key = key_of(number, packet);
  packets_.erase(key);
  return release(key);
}

std::vector<Packet> Resequencer::release(Key pair) {
  std::vector<Packet> released;
  for (auto one = packets_.lower_bound({pair.to, pair.from, 0}); one != packets_.end();
       one = packets_.erase(one)) {
    auto& [key, packet] = *one;
    if (key.to != pair.to || key.from != pair.from || !packet) break;
    released.push_back(std::move(*packet));
  }
  return released;
}

void Resequencer::forget(std::uint16_t imp) {
  auto one = packets_.lower_bound({imp, 0, 0});
  while (one != packets_.end() && one->first.to == imp) {
    one = one->second ? packets_.erase(one) : std::next(one);
  }
}

}  // namespace imp::link
