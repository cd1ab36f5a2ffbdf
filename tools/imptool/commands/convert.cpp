// `imptool convert`: writes any capture as .impcap or pcap.
#include "cli/options.hpp"
#include "inputs/capture_analysis.hpp"
#include "io/files.hpp"

namespace imptool {
namespace {

enum class Target { by_name, impcap, pcap };

class Convert final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"convert", "Convert any capture to .impcap or .pcap",
                  "  imptool convert trace.pcapng trace.impcap\n"
                  "  imptool convert imp2.log imp2.pcap\n"
                  "  imptool convert --to pcap run.impcap - | wireshark -k -i -"};
    syntax.operand("IN", "A capture, known by its content; - for standard input", input_path_)
        .is_required = true;
    syntax.operand("OUT", "A name ending in .impcap or .pcap", output_path_).is_required = true;
    syntax.purpose = purpose::output;
    syntax.choice("--to", "The format to write, if OUT's name does not tell", target_,
                  {{"impcap", Target::impcap}, {"pcap", Target::pcap}});
    using enum imp::PaddingRule;
    syntax.choice("--padding", "Record whether the messages are padded (default auto: as is)",
                  read_.decode.padding,
                  {{"auto", automatic}, {"hardware", hardware}, {"none", none}});
    add_addresses(syntax, captures_.addresses);
    add_read_options(syntax, "The word size, if the input is a word dump", read_);
    return syntax;
  }

  void run(Console& console) override {
    const bool names_pcap = CaptureOutput::names_pcap(output_path_);
    if (target_ == Target::by_name && !names_pcap && !output_path_.ends_with(".impcap")) {
      throw UsageError("OUT must end in .impcap or .pcap, or give --to");
    }
    const bool is_pcap = target_ == Target::by_name ? names_pcap : target_ == Target::pcap;
    if (is_pcap && !captures_.addresses.empty()) {
      throw UsageError("--address is for .impcap; a pcap has nowhere to keep it");
    }
    CaptureOutput capture(output_path_, {input_path_}, Output::Mode::whole, is_pcap);
    InputReader input_reader(read_);
    imp::analysis::Hosts stated;
    captures_.state_addresses(stated);
    bool has_message = false;
    read_inputs({input_path_}, console, capture.output(), [&](imp::Input& input) {
      input_reader.read(input, console, [&](const Item& item) {
        has_message |= item.record.is_message();
        input_reader.count_doubt_about_words(item);
        if (is_pcap) drop_host_fill(item.record, item.decoded);
        record_padding(item.record);
        // A channel that is named by its host's address needs no --address when it is read again.
        const auto address = captures_.addresses.empty()
                                 ? std::nullopt
                                 : stated.address(stated.on_link(item.record.channel));
        if (address) item.record.channel = to_string(*address);
        capture.write(item.record);
      });
    });
    captures_.check_addresses(stated, console);
    if (has_message || !console.has_errors()) capture.finish(console);
    input_reader.tell(console);
  }

 private:
  void record_padding(imp::Record& record) const noexcept {
    const imp::PaddingRule rule = read_.decode.padding;
    if (rule == imp::PaddingRule::automatic) return;
    record.padding =
        rule == imp::PaddingRule::hardware ? imp::Padding::hardware : imp::Padding::none;
    if (record.words) record.words->is_padding_presumed = false;
  }

  std::string input_path_;
  std::string output_path_;
  Target target_ = Target::by_name;
  Captures captures_;
  imp::capture::ReadOptions& read_ = captures_.read;
};

}  // namespace

std::unique_ptr<Command> convert_command() { return std::make_unique<Convert>(); }

}  // namespace imptool
