// Writes an IMP's packet into the bytes of an ns-3 packet, and reads it back.
#include "line_packet.hpp"

#include <ns3/tag.h>

#include <vector>

namespace ns3 {
namespace {

constexpr std::uint32_t field_bytes = imp::link::packet_overhead_bits / 8 - framing_bytes;

/// A packet's expiry, and when it was last routed. As a tag, they cost no time on a line.
class ImpTimesTag : public Tag {
 public:
  static TypeId GetTypeId() {
    static const TypeId id = TypeId("ns3::ImpTimesTag")
                                 .SetParent<Tag>()
                                 .SetGroupName("Imp")
                                 .AddConstructor<ImpTimesTag>();
    return id;
  }
  [[nodiscard]] TypeId GetInstanceTypeId() const override { return GetTypeId(); }
  [[nodiscard]] std::uint32_t GetSerializedSize() const override {
    return 2 * sizeof(std::uint64_t);
  }
  void Serialize(TagBuffer buffer) const override {
    buffer.WriteU64(expiry.count());
    buffer.WriteU64(routed.count());
  }
  void Deserialize(TagBuffer buffer) override {
    expiry = imp::Time(buffer.ReadU64());
    routed = imp::Time(buffer.ReadU64());
  }
  void Print(std::ostream& out) const override {
    out << "expiry=" << expiry.count() << "ns routed=" << routed.count() << "ns";
  }

  imp::Time expiry = imp::Time::max();
  imp::Time routed{};
};

ImpTimesTag GetTimes(const Packet& packet) {
  ImpTimesTag tag;
  packet.PeekPacketTag(tag);
  return tag;
}

/// Calls `visit(member, bit_count)` for each field in order, for reading and writing alike.
template <class AnyPacket, class Visit>
void ForEachField(AnyPacket& packet, Visit visit) {
  auto& transit = packet.transit;
  visit(transit.destination.imp, 16);
  visit(transit.destination.host, 8);
  visit(transit.source.imp, 16);
  visit(transit.source.host, 8);
  visit(transit.type, 7);
  visit(transit.padding, 1);
  visit(transit.status, 16);
  visit(transit.serial, 32);
  if (transit.is_reply()) {
    visit(transit.dead_host_status, 16);
  } else {
    visit(transit.octal, 8);
    visit(transit.handling, 8);
  }
  visit(packet.index, 7);
  visit(packet.is_last, 1);
}

}  // namespace

// Another rank's packet may bring the tag before this rank has made one.
NS_OBJECT_ENSURE_REGISTERED(ImpTimesTag);

Ptr<Packet> EncodePacket(const imp::link::Packet& packet) {
  imp::BitString bits;
  ForEachField(packet, [&](auto value, unsigned count) {
    bits.append_word(static_cast<imp::Word>(value), count);
  });
  imp::BitString data = packet.transit.text;
  if (packet.is_last && !packet.transit.is_reply()) append_padding(data);
  bits.append(data);
  bits.append_word(0, framing_bytes * 8);
  const auto encoded =
      Create<Packet>(bits.bytes().data(), static_cast<std::uint32_t>(bits.bytes().size()));
  ImpTimesTag tag;
  tag.expiry = packet.transit.expiry;
  encoded->AddPacketTag(tag);
  return encoded;
}

imp::link::Packet DecodePacket(const Packet& received) {
  std::vector<std::uint8_t> bytes(received.GetSize() - framing_bytes);
  received.CopyData(bytes.data(), static_cast<std::uint32_t>(bytes.size()));
  const imp::BitView bits(bytes);
  imp::link::Packet packet;
  std::size_t offset = 0;
  ForEachField(packet, [&]<class Field>(Field& value, unsigned count) {
    value = static_cast<Field>(bits.read(offset, count));
    offset += count;
  });
  packet.transit.expiry = GetTimes(received).expiry;
  const imp::BitView data = bits.after_bytes(field_bytes);
  packet.transit.text.assign(packet.is_last ? without_padding(data).value_or(data) : data);
  return packet;
}

void SetRoutingTime(Packet& packet, imp::Time time) {
  ImpTimesTag tag;
  packet.RemovePacketTag(tag);
  tag.routed = time;
  packet.AddPacketTag(tag);
}

imp::Time GetRoutingTime(const Packet& packet) { return GetTimes(packet).routed; }

}  // namespace ns3
