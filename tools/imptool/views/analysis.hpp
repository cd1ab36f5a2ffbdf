// The forms in which connections and findings are shown.
#pragma once

#include "imp/analysis/analyzer.hpp"
#include "inputs/input_reader.hpp"
#include "inputs/naming.hpp"
#include "json_writer.hpp"

namespace imptool {

/// Turns the hosts and times in the analyzer's results into those that are shown.
struct Labeller {
  const imp::analysis::Hosts& hosts;
  Clock& clock;
  const Naming& naming;

  /// The host's name or address, or else its channel in brackets.
  [[nodiscard]] std::string label(imp::analysis::HostId host) const;
  /// Writes what is known of a host. For the `role` "from", the fields are `from`, `from_name`,
  /// `from_channel` and `from_inferred`.
  void write(JsonObject& json, const std::string& role, imp::analysis::HostId host) const;
  [[nodiscard]] std::optional<Seconds> time(const imp::analysis::Sighting& sighting) const noexcept;
};

// Each of these four writes one line, without its newline. That of `describe` is safe on a
// terminal.
void describe(Text& out, const imp::analysis::Connection& connection, const Labeller& labeller);
void write_json(Text& out, const imp::analysis::Connection& connection, const Labeller& labeller);
void write_json(Text& out, const imp::analysis::Finding& finding, const Labeller& labeller);
void write_summary_json(Text& out, const imp::analysis::Summary& summary,
                        const imp::analysis::Findings& findings, const Labeller& labeller);

/// Lines that give the hosts' inferred addresses, and what the IMPs last reported as up. They must
/// be escaped before they are shown.
std::vector<std::string> last_known(const imp::analysis::Summary& summary,
                                    const Labeller& labeller);
void write_network_json(JsonObject& json, const imp::analysis::Summary& summary,
                        const Labeller& labeller);

void write_lines(Text& out, const imp::analysis::Finding& finding, const Labeller& labeller);
void write_summary_lines(Text& out, const imp::analysis::Summary& summary,
                         const imp::analysis::Findings& findings, const Labeller& labeller);

}  // namespace imptool
