// Words a finding for each error code by which a reader reports a fault of the network.
#include "reader_faults.hpp"

#include "wording.hpp"

namespace imp::analysis::detail {

void check_diagnostic(const Diagnostic& diagnostic, std::uint64_t latest, const Hosts& hosts,
                      Findings& findings) {
  const auto add = [&](GradedKind graded, const std::string& place, const Remedy& remedy) {
    const auto detail = static_cast<std::uint32_t>(std::hash<std::string>()(diagnostic.channel));
    add_finding(findings,
                about(graded, hosts.find(diagnostic.channel).value_or(nobody), nobody, detail), {},
                {diagnostic.cause, ", at ", to_string(diagnostic.where), place}, remedy);
  };
  if (diagnostic.code == std::errc::bad_message) {
    add(Kind::bad_checksum, join({", after message ", latest}),
        "the IMP drops such a packet, and its neighbour sends it again; if there are many, look at "
        "what carries the line");
  } else if (diagnostic.code == std::errc::protocol_error) {
    add(Kind::not_simh, "",
        "put that emulator's interface in NCP mode (on the KA10, \"set imp ncp\" before \"attach "
        "-u "
        "imp\"), or find what else sends to that port");
  } else if (diagnostic.code == std::errc::not_connected) {
    add(Kind::no_imp, "",
        "the host was not there when the H316 first sent: start the host, and then the H316 again");
  } else if (diagnostic.code == std::errc::network_down) {
    add({Kind::line_down, Severity::warning}, "",
        "the neighbour was not there when the H316 sent: attach the line again");
  }
}

}  // namespace imp::analysis::detail
