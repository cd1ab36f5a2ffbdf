#include "files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <set>
#include <utility>

#include "cli/command.hpp"

namespace imptool {
namespace {

/// "imp11" for "logs/imp11.log.gz".
std::string stem_of(std::filesystem::path path) {
  if (path.extension() == ".gz") path.replace_extension();
  return path == "-" ? "stdin" : path.stem().string();
}

/// What tells an input's channels from those of the other inputs: its stem, or its path if another
/// has the same stem. Empty if it is the only input.
std::string label_of(const std::string& path, const std::multiset<std::string>& stems) {
  constexpr std::size_t longest = 200;  // An .impcap limits a channel's name.
  if (stems.size() == 1) return {};
  const std::string stem = stem_of(path);
  const std::string& label = stems.count(stem) == 1 ? stem : path;
  return label.substr(label.size() - std::min(label.size(), longest));
}

}  // namespace

std::vector<std::string> or_standard_input(std::vector<std::string> paths) {
  if (paths.empty()) paths.emplace_back("-");
  return paths;
}

imp::Input open_input(const std::string& path) {
  return path == "-" ? imp::Input::from_descriptor(STDIN_FILENO) : imp::Input::from_file(path);
}

std::string input_name(const std::string& path) { return path == "-" ? "standard input" : path; }

void read_inputs(const std::vector<std::string>& paths, Console& console, Output& output,
                 const std::function<void(imp::Input&)>& read) {
  const bool prints_to_terminal = output.is_terminal();
  std::multiset<std::string> stems;
  for (const std::string& path : paths) stems.insert(stem_of(path));
  for (const std::string& path : paths) {
    console.begin_input(input_name(path));
    std::error_code is_stream;
    const std::uintmax_t size =
        std::filesystem::file_size(path == "-" ? "/dev/stdin" : path, is_stream);
    try {
      imp::Input source = open_input(path);
      // Results must not sit in a buffer while a pipe or a person keeps us waiting.
      const auto wait = [&](std::chrono::milliseconds most) {
        if (is_stream) output.flush();
        return source.wait(1, most);
      };
      const auto fill = [&](std::span<std::uint8_t> buffer) {
        if (is_stream) output.flush();
        if (!prints_to_terminal && console.is_progress_due()) {
          console.show_progress(
              fmt::format("{}: {} MB", input_name(path), source.offset() / 1000000),
              static_cast<double>(source.offset()), is_stream ? 0 : static_cast<double>(size));
        }
        return source.read(buffer);
      };
      imp::Input input(fill, wait);
      input.set_label(label_of(path, stems));
      read(input);
    } catch (const imp::Error& error) {
      output.flush();
      console.report_last(error);
    }
    output.flush();
    console.end_input();
  }
}

void finish_output(Output& output, const Console& console) {
  if (!console.has_errors() || !output.is_empty()) output.finish();
}

void warn_of_no_messages(Console& console) {
  if (!console.has_errors()) {
    console.report({.severity = imp::Severity::warning, .cause = "there is no message in it"});
  }
}

CaptureOutput::CaptureOutput(const std::string& path, const std::vector<std::string>& inputs,
                             Output::Mode mode, bool is_pcap)
    : output_(path, inputs, mode),
      writer_((is_pcap ? imp::capture::write_pcap
                       : imp::capture::write_impcap)([this](std::string_view bytes) {
        output_.text() << bytes;
        output_.next();
      })) {}

bool CaptureOutput::names_pcap(std::string path) {
  for (char& character : path) {
    character = static_cast<char>(std::tolower(static_cast<unsigned char>(character)));
  }
  if (path.ends_with(".pcapng")) {
    throw UsageError("pcapng cannot be written; name it .pcap, which Wireshark reads too");
  }
  return path.ends_with(".pcap");
}

void CaptureOutput::finish(Console& console) {
  output_.finish();
  for (const auto& [what, count] : writer_->losses()) {
    const char* remedy =
        what == imp::capture::unmarked_padding ? " (read them with --padding hardware)" : "";
    console.warn(
        fmt::format("pcap cannot hold all that .impcap can: {}{} ({})", what, remedy, count));
  }
}

}  // namespace imptool
