// `imptool follow`: writes the data that a capture's connections carried.
#include <fmt/format.h>

#include <set>

#include "cli/options.hpp"
#include "inputs/capture_analysis.hpp"
#include "io/files.hpp"
#include "views/stream_writer.hpp"

namespace imptool {
namespace {

using imp::analysis::Connection;
using imp::analysis::Piece;

class Follow final : public Command {
 public:
  Syntax syntax() override {
    Syntax syntax{"follow", "Write the data of one of a capture's connections",
                  "  imptool connections trace.pcap        # to find its number\n"
                  "  imptool follow -c 6 trace.pcap\n"
                  "  imptool follow -c 6 --both trace.pcap\n"
                  "  imptool follow -c 4 --to its trace.pcap -o file.its"};
    syntax.purpose = purpose::filter;
    Argument& connection = syntax.option(
        "-c,--connection", "NUMBER",
        "Its number in the list from connections; for text, may be repeated",
        [this](const std::string& value) { wanted_.insert(parse_count(value, 1, UINT64_MAX)); });
    connection.is_required = connection.repeats = true;
    syntax.flag("--both", "Interleave the other direction's text", both_);
    syntax.purpose = purpose::output;
    using imp::MessageFormat;
    using imp::WordFormat;
    syntax.choice<std::optional<StreamForm>>(
        "--to", "How to write it (default text for 8-bit bytes, else oct)", to_,
        {{"text", AsText{}},
         {"raw", MessageFormat::raw},
         {"bits", MessageFormat::bits},
         {"hex", MessageFormat::hex},
         {"oct", WordFormat::oct},
         {"bin", WordFormat::bin},
         {"core", WordFormat::core},
         {"data8", WordFormat::data8},
         {"its", WordFormat::its},
         {"ascii", WordFormat::ascii}});
    syntax.number("--regroup", "Cut the data into words of N bits, whatever its byte size",
                  word_bits_, 1, 64);
    captures_.add_options(syntax);
    add_output(syntax, output_path_);
    return syntax;
  }

  void run(Console& console) override {
    check_usage();
    if (!captures_.naming.load(console)) return;
    Output output(output_path_, or_standard_input(captures_.paths));
    const Labeller* labeller = nullptr;
    const auto on_data = [&](const Connection& connection, const Piece& piece) {
      if (!is_wanted(connection)) return;
      if (!piece.fault.empty()) {
        output.flush();
        console.report({.cause = fmt::format(
                            "message {}, at bit {} of connection {}: {}", piece.where.number,
                            connection.bits - (piece.missing_bits != 0 ? piece.missing_bits
                                                                       : piece.data.bit_count()),
                            connection.number, piece.fault)});
      }
      if (!connection.byte_size) return;
      if (!writer_) writer_ = open_writer(output, *connection.byte_size, *labeller);
      writer_->write(connection, piece);
      output.next();
    };
    CaptureAnalysis analysis(
        captures_, {.on_data = on_data, .on_connection = [&](const Connection& connection) {
                      tell_end(connection, console);
                    }});
    labeller = &analysis.labeller();
    analysis.run(console, output);
    const std::uint64_t count = analysis.analyzer().summary().connections;
    if (*wanted_.rbegin() > count && (count != 0 || !console.has_errors())) {
      console.error(
          fmt::format("there is no connection {}; the capture has {}", *wanted_.rbegin(), count));
    } else if (!writer_ && !console.has_errors()) {
      writer_ = open_writer(output, 36, *labeller);
      console.say("the capture shows no data there");
    }
    if (writer_) writer_->finish(console);
    finish_output(output, console);
    analysis.input_reader().tell_doubts(console);
  }

 private:
  [[nodiscard]] bool interleaves() const noexcept { return both_ || wanted_.size() > 1; }

  void check_usage() {
    if (interleaves() && !to_) to_ = AsText{};
    if (interleaves() && !std::holds_alternative<AsText>(*to_)) {
      throw UsageError("only text can be interleaved");
    }
    if (word_bits_ == 0) return;
    if (!to_) to_ = imp::WordFormat::oct;
    const auto* format = std::get_if<imp::WordFormat>(&*to_);
    if (format == nullptr) throw UsageError("--regroup is for a word format, such as --to oct");
    check_words(imp::WordSize(word_bits_), *format, {});
  }

  [[nodiscard]] bool is_wanted(const Connection& connection) const {
    return wanted_.contains(connection.number) ||
           (both_ && wanted_.contains(connection.partner.value_or(0)));
  }

  std::unique_ptr<StreamWriter> open_writer(Output& output, unsigned byte_size,
                                            const Labeller& labeller) const {
    const StreamForm form =
        to_.value_or(byte_size == 8 ? StreamForm(AsText{}) : imp::WordFormat::oct);
    if (const auto* format = std::get_if<imp::MessageFormat>(&form)) {
      return write_bits(output, *format);
    }
    if (const auto* format = std::get_if<imp::WordFormat>(&form)) {
      return write_word_file(output, *format, word_bits_ != 0 ? word_bits_ : byte_size);
    }
    return write_transcript(output, interleaves() ? &labeller : nullptr);
  }

  void tell_end(const Connection& connection, Console& console) const {
    if (!is_wanted(connection)) return;
    const std::uint64_t number = connection.number;
    if (connection.ending == imp::analysis::Ending::limit) {
      console.error(
          fmt::format("connection {} was followed no further, since too many were open", number));
    }
    if (connection.may_lack_data) {
      console.warn(fmt::format(
          "the capture does not show connection {} being opened, so its first data may be missing",
          number));
    }
    if (connection.messages_in_doubt != 0) {
      console.warn(
          fmt::format("{}; {}", explain_last_bits(connection), imp::ncp::lost_last_bits_remedy));
    }
    if (both_ && (!connection.partner || connection.are_sockets_inferred)) {
      console.warn(fmt::format(
          "no connection was known in time to be the other half of {}; name both with -c", number));
    }
  }

  Captures captures_;
  std::set<std::uint64_t> wanted_;
  bool both_ = false;
  std::optional<StreamForm> to_;
  unsigned word_bits_ = 0;
  std::string output_path_;

  std::unique_ptr<StreamWriter> writer_;
};

}  // namespace

std::unique_ptr<Command> follow_command() { return std::make_unique<Follow>(); }

}  // namespace imptool
