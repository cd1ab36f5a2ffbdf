// Going through the input files, and writing captures.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "console.hpp"
#include "imp/capture/writer.hpp"
#include "imp/codec/input.hpp"
#include "output.hpp"

namespace imptool {

/// The paths, or just "-" for standard input if there are none.
std::vector<std::string> or_standard_input(std::vector<std::string> paths);

/// Opens a file, or standard input for "-". Throws `imp::Error`.
imp::Input open_input(const std::string& path);
std::string input_name(const std::string& path);

/// Calls `read` on each input in turn. An `imp::Error` is reported, and ends that input only.
void read_inputs(const std::vector<std::string>& paths, Console& console, Output& output,
                 const std::function<void(imp::Input&)>& read);

/// Finishes the output, unless errors left nothing to write: then an old file stays.
void finish_output(Output& output, const Console& console);

/// Warns that the input held no message, unless there has been an error. An empty file is more
/// often a failed export than what the user meant.
void warn_of_no_messages(Console& console);

/// A capture file, in `.impcap` or pcap.
class CaptureOutput {
 public:
  CaptureOutput(const std::string& path, const std::vector<std::string>& inputs, Output::Mode mode,
                bool is_pcap);

  /// Whether the path ends in ".pcap", in either case. Throws `UsageError` for ".pcapng", which
  /// cannot be written.
  static bool names_pcap(std::string path);

  void write(const imp::Record& record) { writer_->write(record); }
  Output& output() noexcept { return output_; }
  /// Finishes the file, and warns of what its format could not hold.
  void finish(Console& console);

 private:
  Output output_;
  std::unique_ptr<imp::capture::Writer> writer_;
};

}  // namespace imptool
