#include "imp/link/routes.hpp"

#include <map>

#include "support/testing.hpp"

using imp::link::Routes;

namespace {

using Ends = std::vector<std::pair<std::uint16_t, std::uint16_t>>;

struct FirstStep {
  Routes::Way way = 0;
  unsigned hops = 0;
};

/// By IMP. Outward from the destination, trying the lines in their order.
std::map<std::uint16_t, FirstStep> plain_search(const Ends& lines, const std::vector<bool>& is_out,
                                                std::uint16_t goal) {
  std::map<std::uint16_t, FirstStep> steps{{goal, {}}};
  std::vector<std::uint16_t> reached{goal};
  for (std::size_t i = 0; i < reached.size(); ++i) {
    for (Routes::Way way = 0; way < 2 * lines.size(); ++way) {
      auto [from, to] = lines[way / 2];
      if (way % 2 != 0) std::swap(from, to);
      if (to != reached[i] || is_out[way / 2] || steps.contains(from)) continue;
      steps[from] = {way, steps[to].hops + 1};
      reached.push_back(from);
    }
  }
  steps.erase(goal);
  return steps;
}

}  // namespace

BOOST_AUTO_TEST_CASE(routes_are_those_of_a_plain_search_as_lines_come_and_go) {
  std::mt19937_64 random(635);
  constexpr std::uint16_t imp_count = 24;
  for (std::size_t line_count = 10; line_count < 60; line_count += 7) {
    Ends lines(line_count);
    Routes routes;
    for (auto& [from, to] : lines) {
      from = static_cast<std::uint16_t>(random() % imp_count);
      to = static_cast<std::uint16_t>(random() % imp_count);
      routes.add_line(from, to);
    }
    std::vector<bool> is_out(line_count);
    for (int change = 0; change < 12; ++change) {
      for (std::uint16_t goal = 0; goal < imp_count; ++goal) {
        const auto usual = plain_search(lines, std::vector<bool>(line_count), goal);
        const auto steps = plain_search(lines, is_out, goal);
        for (std::uint16_t at = 0; at < imp_count; ++at) {
          BOOST_REQUIRE_EQUAL(routes.toward(at, goal).value_or(999),
                              steps.contains(at) ? steps.at(at).way : 999);
          if (at == goal) continue;
          BOOST_REQUIRE_EQUAL(routes.hops(at, goal).value_or(999),
                              usual.contains(at) ? usual.at(at).hops : 999);
        }
      }
      const auto line = static_cast<std::size_t>(random() % 8);
      is_out[line].flip();
      routes.set_withdrawn(line, is_out[line]);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_long_chain_on_a_hub_of_many_lines_has_its_routes) {
  Routes routes;
  for (std::uint16_t leaf = 1; leaf <= 1000; ++leaf) routes.add_line(0, leaf);
  for (std::uint16_t imp = 1000; imp < 65535; ++imp) {
    routes.add_line(imp, static_cast<std::uint16_t>(imp + 1));
  }
  BOOST_TEST(routes.hops(1, 65535).value() == 2U + 64535);
  BOOST_TEST(routes.toward(0, 65535).value() == 2U * 999);
  BOOST_TEST(routes.hops(7, 7).value() == 0U);
}
