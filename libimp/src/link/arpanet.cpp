// The real network's sites and lines, and the delays that follow from their distances.
#include "imp/link/arpanet.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace imp::link {
namespace {

// Model-transcribed from general knowledge of where each site stood; no survey was consulted.
constexpr auto sites = std::to_array<Site>({
    {1, "UCLA", 34.07, 118.44},      {2, "SRI", 37.46, 122.18},
    {3, "UCSB", 34.41, 119.85},      {4, "Utah", 40.77, 111.85},
    {5, "BBN", 42.39, 71.15},        {6, "MIT", 42.36, 71.09},
    {7, "RAND", 34.01, 118.49},      {8, "SDC", 34.03, 118.47},
    {9, "Harvard", 42.38, 71.12},    {10, "Lincoln", 42.46, 71.27},
    {11, "Stanford", 37.43, 122.17}, {12, "Illinois", 40.11, 88.23},
    {13, "Case", 41.50, 81.61},      {14, "Carnegie", 40.44, 79.94},
    {15, "Ames", 37.41, 122.06},     {16, "Ames TIP", 37.41, 122.06},
    {17, "MITRE", 38.92, 77.20},  // McLean
    {18, "RADC", 43.22, 75.41},   // Rome
    {19, "NBS", 39.14, 77.22},    // Gaithersburg
    {20, "ETAC", 38.87, 77.00},   // Washington
    {22, "ISI", 33.98, 118.44},      {23, "USC", 34.02, 118.29},
    {24, "GWC", 41.12, 95.91},    // Omaha
    {25, "DOCB", 39.99, 105.26},  // Boulder
    {26, "SDAC", 38.81, 77.05},   // Alexandria
    {27, "Belvoir", 38.70, 77.14},   {28, "ARPA", 38.90, 77.07},
    {29, "Aberdeen", 39.47, 76.13},  {30, "BBN TIP", 42.39, 71.15},
    {31, "CCA", 42.36, 71.09},       {32, "Xerox", 37.40, 122.15},
    {33, "FNWC", 36.60, 121.86},  // Monterey
    {34, "LBL", 37.88, 122.25},      {35, "UCSD", 32.88, 117.23},
    {36, "Hawaii", 21.30, 157.82},   {37, "RML", 28.24, 80.61},  // Patrick AFB
});

constexpr std::uint16_t hawaii = 36;
constexpr Time satellite_delay = std::chrono::milliseconds(270);

/// The distance by the great circle. It is in whole miles, so that no machine's rounding shows in a
/// run.
long miles_between(std::uint16_t from, std::uint16_t to) {
  constexpr double earth_radius = 3959;
  constexpr double radians = std::numbers::pi / 180;
  const Site one = *arpanet_site(from);
  const Site other = *arpanet_site(to);
  const double north = one.degrees_north * radians;
  const double other_north = other.degrees_north * radians;
  const double apart = (one.degrees_west - other.degrees_west) * radians;
  const double cosine = std::sin(north) * std::sin(other_north) +
                        std::cos(north) * std::cos(other_north) * std::cos(apart);
  return std::lround(earth_radius * std::acos(std::min(cosine, 1.0)));
}

std::vector<Line> bare_lines(std::string_view name) {
  if (name == "december-1969" || name == "1969") return {{1, 2}, {1, 3}, {2, 3}, {2, 4}};
  if (name != "may-1973" && name != "1973") return {};
  // Model-transcribed from that month's logical map, with IMP numbers from RFC 597.
  return {{2, 34},  {34, 4},  {4, 12},  {12, 6},  {2, 16},  {16, 15}, {15, 36}, {15, 11},
          {11, 22}, {2, 32},  {32, 33}, {33, 3},  {3, 1},   {1, 35},  {35, 7},  {7, 22},
          {1, 8},   {8, 23},  {23, 25}, {25, 24}, {24, 13}, {13, 18}, {18, 10}, {10, 6},
          {6, 31},  {31, 5},  {5, 30},  {5, 9},   {9, 29},  {29, 27}, {29, 19}, {19, 20},
          {13, 14}, {14, 27}, {27, 26}, {26, 17}, {17, 28}, {28, 20}, {20, 37}, {37, 22}};
}

}  // namespace

std::optional<Site> arpanet_site(std::uint16_t imp) noexcept {
  const auto site = std::ranges::find(sites, imp, &Site::imp);
  return site == sites.end() ? std::nullopt : std::optional(*site);
}

std::vector<Line> arpanet_lines(std::string_view name) {
  std::vector<Line> lines = bare_lines(name);
  for (Line& line : lines) {
    line.delay =
        line.to == hawaii ? satellite_delay : delay_per_mile * miles_between(line.from, line.to);
  }
  return lines;
}

}  // namespace imp::link
