// The short tables of a simulation that people read, in the text and on the page.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "run.hpp"

namespace imptool::sim {

/// Headings and cells, to be laid out as text or as HTML.
struct Table {
  /// Neighbouring columns under one title, which may be empty.
  struct Group {
    std::string_view title;
    std::vector<std::string_view> headings;
  };

  std::vector<Group> groups{};
  std::vector<std::vector<std::string>> rows{};
  /// What was left out to keep it short.
  std::string note{};
};

Table hops_table(const imp::link::Results& results);
Table word_size_table(const imp::link::Results& results);
/// The busiest lines, with a row for each direction.
Table line_table(const imp::link::Results& results, std::size_t most_rows);
/// The first outages. The cells may hold hosts' names, which are not yet escaped.
Table outage_table(const Run& run);

/// What the outage is of: "line 1-2", "IMP 3" or "host PDP-10".
std::string part_name(const imp::link::Outage& outage, const imp::link::Scenario& scenario);

/// "12.5%" for 0.125.
std::string percent(double share);

/// The shares of text, fill and padding in the delivered bits. Nothing if none was delivered.
std::optional<std::array<double, 3>> bit_shares(const imp::link::Totals& totals);

}  // namespace imptool::sim
