/// @file
/// A part of a simulated network that is down for a time.
#pragma once

#include <cstdint>

#include "imp/message/record.hpp"

namespace imp::link {

/// A time in which one line, IMP or host is down. Outages of one part may overlap, and the part is
/// down while any of them lasts.
struct Outage {
  /// The kinds of thing that can be down.
  enum class Part : std::uint8_t {
    line,  ///< Every line between `Outage::imp` and `Outage::other_imp`.
    imp,   ///< The IMP `Outage::imp`, with all its lines.
    host,  ///< The host `Outage::host`, whose ready line drops.
  };

  /// What is down, and so which of the other fields count.
  Part part = Part::line;
  /// The number of the IMP that is down, or of the IMP at one end of the line.
  std::uint16_t imp = 0;
  /// The number of the IMP at the line's other end.
  std::uint16_t other_imp = 0;
  /// The host that is down.
  HostAddress host{};
  /// When it goes down.
  Time start{};
  /// When it is up again, which must be after `start`. The default means never.
  Time end = Time::max();
};

}  // namespace imp::link
