// `imptool connections`: lists a capture's NCP connections.
#include "cli/options.hpp"
#include "inputs/capture_analysis.hpp"
#include "io/files.hpp"

namespace imptool {
namespace {

void tell_of_inferences(const Labeller& labeller, Console& console) {
  std::string list;
  for (std::size_t i = 0; i < labeller.hosts.link_count(); ++i) {
    const auto host = static_cast<imp::analysis::HostId>(i);
    if (labeller.hosts.is_inferred(host)) {
      list +=
          (list.empty() ? "" : ", ") + labeller.label(host) + " on " + labeller.hosts.channel(host);
    }
  }
  if (!list.empty()) console.say("addresses inferred from like texts: " + list);
}

class Connections final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"connections",
                  "List a capture's NCP connections: who talked to whom, and how it ended",
                  "  imptool connections trace.pcap\n"
                  "  imptool connections --json trace.pcap"};
    syntax.purpose = purpose::output;
    syntax.flag("--json", "Print one JSON object a connection", json_);
    captures_.add_options(syntax);
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& console) override {
    if (!captures_.naming.load(console)) return;
    Output output(output_path_, or_standard_input(captures_.paths));
    const Labeller* labeller = nullptr;
    CaptureAnalysis analysis(captures_,
                             {.on_connection = [&](const imp::analysis::Connection& connection) {
                               if (json_) {
                                 write_json(output.text(), connection, *labeller);
                               } else {
                                 describe(output.text(), connection, *labeller);
                               }
                               output.text() << '\n';
                               output.next();
                             }});
    labeller = &analysis.labeller();
    analysis.run(console, output);
    finish_output(output, console);
    for (const imp::analysis::Finding& finding : analysis.analyzer().findings().sorted()) {
      using imp::analysis::Kind;
      if (finding.kind == Kind::limit || finding.kind == Kind::address_withdrawn) {
        console.warn(finding.advice.cause);
      }
    }
    tell_of_inferences(analysis.labeller(), console);
    analysis.input_reader().tell(
        console, counted(analysis.analyzer().summary().connections, "connection") + " in ");
  }

 private:
  Captures captures_;
  bool json_ = false;
  std::string output_path_;
};

}  // namespace

std::unique_ptr<Command> connections_command() { return std::make_unique<Connections>(); }

}  // namespace imptool
