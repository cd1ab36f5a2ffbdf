// An IMP's packet as an ns-3 packet. The layout is this adapter's, not BBN's.
#pragma once

#include <ns3/packet.h>

#include <cstdint>

#include "imp/link/subnet.hpp"

namespace ns3 {

/// Of the 21 bytes that a packet costs besides its data, 16 are fields before the data. The rest
/// are zeros after it, which stand for the line's framing.
inline constexpr std::uint32_t framing_bytes = 5;

Ptr<Packet> EncodePacket(const imp::link::Packet& packet);
imp::link::Packet DecodePacket(const Packet& received);

/// When an IMP last chose the packet's line, or held it back.
void SetRoutingTime(Packet& packet, imp::Time time);
imp::Time GetRoutingTime(const Packet& packet);

}  // namespace ns3
