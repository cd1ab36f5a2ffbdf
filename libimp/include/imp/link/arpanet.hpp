/// @file
/// The sites and lines of the real ARPANET, in December 1969 and in May 1973.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "imp/link/packets.hpp"

namespace imp::link {

/// Where an IMP stood. The coordinates are approximate.
struct Site {
  std::uint16_t imp = 0;     ///< The IMP's number.
  std::string_view name{};   ///< Such as "UCLA". The characters are static.
  double degrees_north = 0;  ///< The latitude.
  double degrees_west = 0;   ///< The longitude, which is positive west of Greenwich.
};

/// The site of the IMP with this number. Nothing if the IMP is in neither of the networks that
/// `arpanet_lines` knows.
std::optional<Site> arpanet_site(std::uint16_t imp) noexcept;

/// The lines of a historical network, for `NetworkOptions::lines`. The name is "december-1969" or
/// "may-1973", or the year alone; for any other the result is empty.
///
/// Every line runs at 50 kbit/s. Its delay is `delay_per_mile` for each mile between its sites,
/// except that the satellite line to Hawaii takes 270 ms.
std::vector<Line> arpanet_lines(std::string_view name);

}  // namespace imp::link
