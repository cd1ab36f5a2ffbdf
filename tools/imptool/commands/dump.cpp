// `imptool dump`: shows a capture's messages as lines, JSON, a diagram or a page.
#include "cli/filter.hpp"
#include "cli/options.hpp"
#include "inputs/capture_analysis.hpp"
#include "io/files.hpp"
#include "views/page.hpp"
#include "views/picture.hpp"
#include "views/view.hpp"

namespace imptool {
namespace {

class Dump final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"dump",
                  "Decode a capture: pcap, .impcap, a SIMH log, words, a hex dump or messages",
                  "  imptool dump trace.pcap\n"
                  "  tcpdump -i lo -U -w - udp | imptool dump\n"
                  "  imptool dump --json --link 0 --type regular trace.pcap\n"
                  "  imptool dump --svg trace.pcap -o ladder.svg\n"
                  "  imptool dump --html trace.pcap -o trace.html\n"
                  "  imptool dump -w 36 --explain buffer.oct"};
    syntax.purpose = purpose::output;
    syntax.flag("--json", "Print one JSON object a message", json_);
    syntax.flag("--svg", "Draw a ladder diagram", svg_);
    syntax.flag("--html", "Write one page with findings, connections and a ladder", html_);
    syntax.flag("--number", "Add each message's number, as check gives it", numbers_);
    syntax.flag("--explain", "Add each message's bit picture", explain_);
    filter_.add_options(syntax);
    captures_.add_options(
        syntax, "The size of a word dump's words; also shows each message in words of that size");
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& console) override {
    if (std::ranges::count(std::array{json_, svg_, html_, explain_}, true) > 1) {
      throw UsageError("give one of --json, --svg, --html and --explain");
    }
    const std::vector<std::string> paths = or_standard_input(captures_.paths);
    if (!captures_.naming.load(console)) return;
    captures_.state_addresses(stated_);
    Output output(output_path_, paths);
    if (html_) return write_page(console, output);
    // In a live capture, messages are held back until it is known what their UDP ports are. Two
    // seconds is enough for a modem line to show itself, which it does at least once a second.
    if (!svg_) read_.max_wait = std::chrono::seconds(2);
    read_inputs(paths, console, output, [&](imp::Input& input) {
      input_reader_.read(input, console, [&](const Item& item) {
        if (!item.record.is_message()) return input_reader_.pass_over("ready-line changes");
        input_reader_.count_doubt_about_words(item);
        show(item, output);
      });
    });
    captures_.check_addresses(stated_, console);
    if (svg_ && (has_shown_ || !console.has_errors())) ladder_.write(output.text());
    finish_output(output, console);
    if (ladder_.left_out() != 0) {
      input_reader_.pass_over(
          "messages past the diagram's limit; --host, --link and --type narrow it",
          ladder_.left_out());
    }
    input_reader_.tell(console);
  }

 private:
  ShownMessage shown_of(const Item& item) {
    return {item.record,
            item.decoded,
            read_.decode.era,
            clock_.since_first(item.record.time),
            read_.word_size,
            read_.layout,
            numbers_ || html_ ? item.number : 0,
            captures_.naming.is_plain() ? nullptr : &captures_.naming,
            captures_.addresses.empty() || item.record.line
                ? std::nullopt
                : stated_.address(stated_.on_link(item.record.channel))};
  }

  void write_page(Console& console, Output& output) {
    if (read_.lines == imp::capture::Lines::pass_over) read_.lines = imp::capture::Lines::check;
    console.keep_lines();
    Page page;
    CaptureAnalysis analysis(captures_, page.observer());
    analysis.run(console, output, [&](const Item& item) {
      if (!item.record.is_message()) return analysis.input_reader().pass_over("ready-line changes");
      const ShownMessage shown = shown_of(item);
      if (!filter_.passes(item.decoded.leader)) {
        return analysis.input_reader().pass_over("messages filtered out");
      }
      if (!page.add(shown, analysis.analyzer().hosts())) {
        analysis.input_reader().pass_over(
            "messages past the page's limit; --host, --link and --type narrow it");
      }
    });
    analysis.input_reader().tell(console);
    if (analysis.analyzer().summary().messages != 0 || !console.has_errors()) {
      page.write(output, {or_standard_input(captures_.paths), filter_.flags(), console.kept()},
                 analysis.analyzer(), analysis.labeller());
    }
    finish_output(output, console);
  }

  void show(const Item& item, Output& output) {
    const imp::Record& record = item.record;
    const imp::Decoded& decoded = item.decoded;
    const ShownMessage shown = shown_of(item);
    if (!filter_.passes(decoded.leader)) return input_reader_.pass_over("messages filtered out");
    has_shown_ = true;
    if (svg_) return ladder_.add(shown);
    if (json_) {
      write_json(output.text(), shown);
    } else {
      write_line(output.text(), shown);
    }
    if (explain_) {
      Picture picture = picture_of(record, decoded, read_.word_size, read_.layout);
      picture.leader_bits = decoded.message.bit_count() - decoded.text.bit_count();
      draw(output.text(), picture, output.has_colour());
      output.text() << '\n';
    } else if (read_.word_size && !json_) {
      list_words(output.text(), "   ", *read_.word_size,
                 unpack(*read_.word_size, read_.layout, record.bits));
    }
    output.next();
  }

  Captures captures_;
  imp::capture::ReadOptions& read_ = captures_.read;
  Filter filter_;
  bool json_ = false;
  bool svg_ = false;
  bool html_ = false;
  bool numbers_ = false;
  bool explain_ = false;
  std::string output_path_;

  InputReader input_reader_{read_};
  imp::analysis::Hosts stated_;
  Ladder ladder_;
  Clock clock_;
  bool has_shown_ = false;
};

}  // namespace

std::unique_ptr<Command> dump_command() { return std::make_unique<Dump>(); }

}  // namespace imptool
