// The forms in which connections and findings are shown.
#pragma once

#include "imp/analysis/analyzer.hpp"
#include "inputs/input_reader.hpp"
#include "inputs/naming.hpp"
#include "json_writer.hpp"

namespace imptool {

/// What turns a result's hosts and times into those that are shown.
struct Labeller {
  const imp::analysis::Hosts& hosts;
  Clock& clock;
  const Naming& naming;

  /// The address, or else the link's name in brackets.
  [[nodiscard]] std::string label(imp::analysis::HostId host) const;
  /// The fields `role`, `role_name`, `role_channel` and `role_inferred`, as far as they hold.
  void write(JsonObject& json, const std::string& role, imp::analysis::HostId host) const;
  [[nodiscard]] std::optional<Seconds> time(const imp::analysis::Sighting& sighting) const noexcept;
};

/// None of these ends its line. What `describe` writes is safe on a terminal.
void describe(Text& out, const imp::analysis::Connection& connection, const Labeller& labeller);
void write_json(Text& out, const imp::analysis::Connection& connection, const Labeller& labeller);
void write_json(Text& out, const imp::analysis::Finding& finding, const Labeller& labeller);
void write_summary_json(Text& out, const imp::analysis::Summary& summary,
                        const imp::analysis::Findings& findings, const Labeller& labeller);

/// Who is on each link, and what the IMPs last reported as up. Not safe on a terminal.
std::vector<std::string> last_known(const imp::analysis::Summary& summary,
                                    const Labeller& labeller);
void write_network_json(JsonObject& json, const imp::analysis::Summary& summary,
                        const Labeller& labeller);

void write_lines(Text& out, const imp::analysis::Finding& finding, const Labeller& labeller);
void write_summary_lines(Text& out, const imp::analysis::Summary& summary,
                         const imp::analysis::Findings& findings, const Labeller& labeller);

}  // namespace imptool
