#include "capture_analysis.hpp"

#include "cli/options.hpp"
#include "io/files.hpp"

namespace imptool {

void Captures::add_options(Syntax& syntax, std::string word_size_help) {
  syntax.input_files("Captures", paths);
  naming.add_options(syntax);
  add_flags(syntax, std::move(word_size_help));
}

void Captures::add_flags(Syntax& syntax, std::string word_size_help) {
  add_addresses(syntax, addresses);
  add_lines(syntax, read);
  add_decode_options(syntax, read.decode);
  add_read_options(syntax, std::move(word_size_help), read);
}

void Captures::state_addresses(imp::analysis::Hosts& hosts) const {
  for (const auto& [name, address] : addresses) hosts.expect(name, address);
}

void Captures::check_addresses(const imp::analysis::Hosts& hosts, Console& console) const {
  for (const auto& [name, address] : addresses) {
    try {
      if (hosts.address(hosts.called(name)) != address) {
        console.error("--address gives " + imp::excerpt(name) + " two addresses");
      }
    } catch (const imp::Error& error) {
      console.error(std::string("--address: ") + error.cause());
    }
  }
}

CaptureAnalysis::CaptureAnalysis(const Captures& captures, imp::analysis::Observer observer)
    : captures_(captures),
      input_reader_(captures.read),
      analyzer_(std::move(observer), captures.read.decode.era),
      labeller_{analyzer_.hosts(), clock_, captures.naming} {
  captures.state_addresses(analyzer_.hosts());
  analyzer_.hosts().set_spelling(
      [&captures](imp::HostAddress address) { return captures.naming.spell(address); });
}

void CaptureAnalysis::run(Console& console, Output& output,
                          const std::function<void(const Item&)>& also) {
  const auto report = [&](const imp::Diagnostic& diagnostic) {
    console.report(diagnostic);
    analyzer_.add(diagnostic);
  };
  read_inputs(or_standard_input(captures_.paths), console, output, [&](imp::Input& input) {
    imp::capture::Reader reader = input_reader_.open(input, report);
    input_reader_.read(reader, [&](const Item& item) {
      if (item.record.is_message()) {
        clock_.since_first(item.record.time);
        input_reader_.count_doubt_about_words(item);
      }
      if (also) also(item);
      analyzer_.add(item.number, item.record, item.decoded);
    });
  });
  analyzer_.finish();
  captures_.check_addresses(analyzer_.hosts(), console);
}

}  // namespace imptool
