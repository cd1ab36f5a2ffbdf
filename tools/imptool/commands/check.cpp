// `imptool check`: lists what went wrong in a capture, with causes and remedies.
#include "cli/filter.hpp"
#include "cli/options.hpp"
#include "inputs/capture_analysis.hpp"
#include "io/files.hpp"

namespace imptool {
namespace {

class Check final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"check", "Say what went wrong in a capture, why, and what to do",
                  "  imptool check trace.pcap\n"
                  "  imptool dump --number trace.pcap      # the messages that it names\n"
                  "  imptool check --decimal --host 69 --kind no_reply trace.pcap\n"
                  "  imptool check --json trace.pcap"};
    syntax.purpose = purpose::output;
    syntax.flag("--json", "Print one JSON object a group of findings, and the summary", json_);
    captures_.read.lines = imp::capture::Lines::check;
    filter_.add_finding_options(syntax);
    captures_.add_options(syntax);
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& console) override {
    if (!captures_.naming.load(console)) return;
    Output output(output_path_, or_standard_input(captures_.paths));
    CaptureAnalysis analysis(captures_, {});
    analysis.run(console, output);
    imp::analysis::Findings& findings = analysis.analyzer().findings();
    findings.keep_only(
        [&](const auto& topic) { return filter_.passes(topic, analysis.analyzer().hosts()); });
    const std::uint64_t errors = findings.total(imp::Severity::error);
    // If no input could be read, a summary of "0 errors" would mislead.
    if (!console.has_errors() || errors != 0 || analysis.analyzer().summary().messages != 0) {
      write(output.text(), analysis);
    }
    finish_output(output, console);
    if (filter_.names_hosts() && analysis.analyzer().hosts().links_without_address() != 0) {
      console.warn("--host cannot match a link whose own address is not known; --address gives it");
    }
    analysis.input_reader().tell(console);
    if (errors != 0) console.error("the check found " + counted(errors, "error"));
  }

 private:
  void write(Text& out, CaptureAnalysis& analysis) const {
    const imp::analysis::Findings& findings = analysis.analyzer().findings();
    for (const imp::analysis::Finding& finding : findings.sorted()) {
      if (!json_) {
        write_lines(out, finding, analysis.labeller());
        continue;
      }
      write_json(out, finding, analysis.labeller());
      out << '\n';
    }
    if (!json_) {
      return write_summary_lines(out, analysis.analyzer().summary(), findings, analysis.labeller());
    }
    write_summary_json(out << R"({"summary":)", analysis.analyzer().summary(), findings,
                       analysis.labeller());
    out << "}\n";
  }

  Captures captures_;
  Filter filter_;
  bool json_ = false;
  std::string output_path_;
};

}  // namespace

std::unique_ptr<Command> check_command() { return std::make_unique<Check>(); }

}  // namespace imptool
