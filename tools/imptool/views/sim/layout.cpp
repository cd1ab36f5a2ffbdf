// Places the nodes of a graph for drawing.
//
// Each pair of nodes is joined by a spring as long as the hops between them. The springs are
// relaxed one at a time in random order, by ever smaller steps: stress minimization by stochastic
// gradient descent. A large graph gets springs only along its lines and from a sample of its nodes.
#include <cmath>
#include <numeric>
#include <random>

#include "graph.hpp"

namespace imptool::sim {
namespace {

struct Spring {
  std::size_t one;
  std::size_t other;
  double length;
};

/// Shuffles the items. `std::shuffle` differs between libraries, and the picture should not.
template <class Item>
void mix(std::vector<Item>& items, std::minstd_rand& random) {
  for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[random() % i]);
}

/// The hops from `start` to each node. One that cannot be reached counts as one hop further than
/// the farthest that can.
std::vector<unsigned> hops_from(std::size_t start,
                                const std::vector<std::vector<std::size_t>>& neighbours) {
  constexpr unsigned unseen = ~0U;
  std::vector<unsigned> hops(neighbours.size(), unseen);
  std::vector<std::size_t> queue{start};
  hops[start] = 0;
  for (std::size_t i = 0; i < queue.size(); ++i) {
    for (const std::size_t next : neighbours[queue[i]]) {
      if (hops[next] != unseen) continue;
      hops[next] = hops[queue[i]] + 1;
      queue.push_back(next);
    }
  }
  const unsigned beyond = hops[queue.back()] + 1;
  std::ranges::replace(hops, unseen, beyond);
  return hops;
}

std::vector<Spring> springs_of(const Graph& graph, std::minstd_rand& random) {
  constexpr std::size_t most_springs = 500'000;
  const std::size_t count = graph.nodes.size();
  std::vector<Spring> springs;
  std::vector<std::vector<std::size_t>> neighbours(count);
  for (const Graph::Edge& edge : graph.edges) {
    neighbours[edge.from].push_back(edge.to);
    neighbours[edge.to].push_back(edge.from);
    springs.push_back({edge.from, edge.to, 1});
  }
  std::vector<std::size_t> sample(count);
  std::iota(sample.begin(), sample.end(), std::size_t{0});
  mix(sample, random);
  sample.resize(std::min(count, most_springs / count));
  for (const std::size_t one : sample) {
    const std::vector<unsigned> hops = hops_from(one, neighbours);
    for (std::size_t other = 0; other < count; ++other) {
      if (other != one) springs.push_back({one, other, static_cast<double>(hops[other])});
    }
  }
  return springs;
}

/// Moves both points, to take away this share of what their distance differs from `length`.
void relax(Point& one, Point& other, double length, double share) {
  const double dx = one.x - other.x;
  const double dy = one.y - other.y;
  const double distance = std::max(std::sqrt(dx * dx + dy * dy), 1e-9);
  const double move = share * (distance - length) / (2 * distance);
  one = {one.x - move * dx, one.y - move * dy};
  other = {other.x + move * dx, other.y + move * dy};
}

std::vector<Point> settle(const Graph& graph) {
  constexpr int rounds = 40;
  constexpr double last_step = 0.05;
  std::minstd_rand random;
  std::vector<Point> places(graph.nodes.size());
  for (Point& place : places) {
    place = {static_cast<double>(random()) * 0x1p-31, static_cast<double>(random()) * 0x1p-31};
  }
  std::vector<Spring> springs = springs_of(graph, random);
  double step = 1;
  for (const Spring& spring : springs) step = std::max(step, spring.length * spring.length);
  const double decay = std::pow(last_step / step, 1.0 / rounds);
  for (int round = 0; round <= rounds; ++round, step *= decay) {
    mix(springs, random);
    for (const auto& [one, other, length] : springs) {
      relax(places[one], places[other], length, std::min(1.0, step / (length * length)));
    }
  }
  return places;
}

/// Turns the points about their centre, so that they are widest from left to right.
void lay_flat(std::vector<Point>& places) {
  const auto count = static_cast<double>(places.size());
  Point centre;
  for (const Point& place : places) {
    centre = {centre.x + place.x / count, centre.y + place.y / count};
  }
  double skew = 0;
  double width_over_height = 0;
  for (Point& place : places) {
    place = {place.x - centre.x, place.y - centre.y};
    skew += 2 * place.x * place.y;
    width_over_height += place.x * place.x - place.y * place.y;
  }
  const double angle = std::atan2(skew, width_over_height) / 2;
  for (Point& place : places) {
    place = {place.x * std::cos(angle) + place.y * std::sin(angle),
             place.y * std::cos(angle) - place.x * std::sin(angle)};
  }
}

/// Scales the points to the drawing's width and at most this height, and returns the height.
double fit(std::vector<Point>& places, double most_height) {
  constexpr double margin = 50;
  constexpr double longest_hop = 160;
  const auto [left, right] = std::ranges::minmax(places, std::less(), &Point::x);
  const auto [top, bottom] = std::ranges::minmax(places, std::less(), &Point::y);
  const auto scale_for = [](double room, double extent) {
    return extent * longest_hop > room ? room / extent : longest_hop;
  };
  const double scale = std::min(scale_for(drawing_width - 2 * margin, right.x - left.x),
                                scale_for(most_height - 2 * margin, bottom.y - top.y));
  for (Point& place : places) {
    place = {drawing_width / 2 + (place.x - (left.x + right.x) / 2) * scale,
             margin + (place.y - top.y) * scale};
  }
  return (bottom.y - top.y) * scale + 2 * margin;
}

void push_apart(Drawing& drawing, double room) {
  constexpr int rounds = 200;
  std::vector<Point>& places = drawing.places;
  for (int round = 0; round < rounds; ++round) {
    for (Point& one : places) {
      for (Point& other : places) {
        if (std::hypot(one.x - other.x, one.y - other.y) < room) relax(one, other, room, 0.5);
      }
      one = {std::clamp(one.x, room / 2, drawing_width - room / 2),
             std::clamp(one.y, room / 2, drawing.height - room / 2)};
    }
  }
}

}  // namespace

Drawing lay_out(const Graph& graph, double room) {
  constexpr double most_height = 800;
  if (graph.nodes.empty()) return {};
  Drawing drawing{settle(graph)};
  lay_flat(drawing.places);
  drawing.height = fit(drawing.places, most_height);
  if (room > 0) push_apart(drawing, room);
  return drawing;
}

}  // namespace imptool::sim
