// A part of a simulated network that is down for a time.
#pragma once

#include <cstdint>

#include "imp/message/record.hpp"

namespace imp::link {

/// Outages of one part may overlap. It is down while any of them lasts.
struct Outage {
  enum class Part : std::uint8_t { line, imp, host };

  Part part = Part::line;
  /// The IMP, or one end of the line.
  std::uint16_t imp = 0;
  /// The line's other end.
  std::uint16_t other_imp = 0;
  HostAddress host{};
  Time start{};
  /// By default it never ends.
  Time end = Time::max();
};

}  // namespace imp::link
