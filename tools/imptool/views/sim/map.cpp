// The named networks over an outline of the United States.
#include <fmt/format.h>

#include <array>

#include "graph.hpp"
#include "imp/link/arpanet.hpp"

namespace imptool::sim {
namespace {

constexpr double map_height = 490;

// Degrees north and west, clockwise from Puget Sound. Model-transcribed, and good to a degree.
constexpr auto border = std::to_array<double>({
    49.0, 122.8, 49.0, 95.2,  48.0, 89.6,  46.7, 92.0,  47.3, 88.2,  46.5, 87.3,  46.5, 84.4,
    45.8, 86.8,  43.5, 87.8,  41.7, 87.4,  42.5, 86.3,  44.7, 86.1,  45.7, 84.7,  45.0, 83.4,
    43.0, 82.4,  41.7, 83.4,  41.5, 81.8,  42.8, 78.9,  43.3, 79.0,  43.4, 76.4,  45.0, 74.8,
    45.0, 71.5,  47.4, 69.2,  47.1, 67.8,  44.8, 67.0,  43.6, 70.2,  42.4, 70.9,  41.7, 70.0,
    41.2, 72.5,  40.6, 74.0,  39.0, 74.8,  37.0, 76.0,  35.3, 75.6,  33.8, 78.5,  31.3, 81.3,
    29.5, 81.1,  26.8, 80.0,  25.2, 80.5,  26.0, 81.7,  27.9, 82.8,  29.1, 82.8,  30.0, 84.0,
    29.7, 85.2,  30.4, 86.6,  30.2, 89.4,  29.1, 89.3,  29.7, 93.8,  28.0, 97.0,  25.9, 97.3,
    26.5, 99.1,  29.7, 101.4, 29.0, 103.2, 31.8, 106.5, 31.3, 108.2, 31.3, 111.0, 32.6, 114.8,
    32.5, 117.1, 33.8, 118.4, 34.5, 120.6, 36.3, 121.9, 37.8, 122.6, 40.3, 124.3, 42.9, 124.5,
    46.2, 124.0, 48.4, 124.7, 48.0, 122.7,
});

struct Moved {
  std::uint16_t imp;
  Point place;
};

// Where the crowded sites are drawn: no line passes under a name, and few cross.
constexpr auto moved_sites = std::to_array<Moved>({
    // Around San Francisco Bay.
    {2, {150, 165}},
    {34, {200, 120}},
    {16, {58, 165}},
    {15, {48, 225}},
    {11, {108, 275}},
    {32, {195, 210}},
    {33, {215, 255}},
    // Around Los Angeles.
    {3, {190, 305}},
    {1, {255, 340}},
    {8, {325, 305}},
    {23, {330, 250}},
    {35, {285, 392}},
    {7, {190, 385}},
    {22, {145, 435}},
    // Boulder and Omaha lie on the line from Utah to Illinois.
    {25, {415, 228}},
    {24, {500, 135}},
    // From Ohio to Boston.
    {13, {655, 135}},
    {14, {660, 215}},
    {18, {735, 100}},
    {10, {815, 55}},
    {6, {835, 118}},
    {31, {920, 90}},
    {5, {925, 148}},
    {30, {940, 215}},
    {9, {845, 190}},
    // Around Washington.
    {29, {810, 243}},
    {27, {685, 265}},
    {26, {600, 295}},
    {17, {655, 340}},
    {28, {750, 315}},
    {19, {865, 295}},
    {20, {835, 350}},
    // Hawaii lies beyond the map.
    {36, {55, 465}},
});

/// Degrees of longitude are narrower than those of latitude, as they are at 40 degrees north.
Point project(double degrees_north, double degrees_west) {
  return {110 + (124.7 - degrees_west) * 13, 40 + (49 - degrees_north) * 17};
}

}  // namespace

Drawing lay_out_on_map(const Graph& graph) {
  Drawing drawing{.height = map_height, .background = R"(<polygon class="land" points=")"};
  for (std::size_t i = 0; i < border.size(); i += 2) {
    const Point point = project(border[i], border[i + 1]);
    drawing.background += fmt::format("{:.0f},{:.0f} ", point.x, point.y);
  }
  drawing.background += "\"/>\n";
  for (const Graph::Node& node : graph.nodes) {
    const imp::link::Site site = imp::link::arpanet_site(node.imp).value();
    const Point real = project(site.degrees_north, site.degrees_west);
    const auto moved = std::ranges::find(moved_sites, node.imp, &Moved::imp);
    const Point place = moved == moved_sites.end() ? real : moved->place;
    drawing.places.push_back(place);
    if (real.x < 0) continue;
    drawing.background += fmt::format(
        R"(<path class="pointer" d="M{0:.0f} {1:.0f}L{2:.0f} {3:.0f}"/><circle class="site" cx="{0:.0f}" cy="{1:.0f}" r="2"/>)",
        real.x, real.y, place.x, place.y);
  }
  return drawing;
}

}  // namespace imptool::sim
