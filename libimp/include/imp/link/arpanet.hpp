// The sites and lines of the real network, at two dates.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "imp/link/packets.hpp"

namespace imp::link {

/// Where an IMP stood.
struct Site {
  std::uint16_t imp = 0;
  std::string_view name{};
  double degrees_north = 0;
  double degrees_west = 0;
};

/// Nothing for an IMP that is in neither network of `arpanet_lines`.
std::optional<Site> arpanet_site(std::uint16_t imp) noexcept;

/// "december-1969" or "may-1973"; or the year alone. Empty for any other name. All run at
/// 50 kbit/s, with the delay of the distance between their sites, or to Hawaii of a satellite.
std::vector<Line> arpanet_lines(std::string_view name);

}  // namespace imp::link
