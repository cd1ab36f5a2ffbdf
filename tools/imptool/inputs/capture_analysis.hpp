// Takes captures through the analyzer, for `connections`, `follow`, `check` and `dump --html`.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cli/options.hpp"
#include "input_reader.hpp"
#include "io/output.hpp"
#include "views/analysis.hpp"

namespace imptool {

/// The captures that the command line names, and its flags for how to read them.
struct Captures {
  std::vector<std::string> paths;
  imp::capture::ReadOptions read;
  ChannelAddresses addresses;
  Naming naming;

  /// Tells `hosts` the values of --address, for the channels that it will meet.
  void state_addresses(imp::analysis::Hosts& hosts) const;
  /// After reading, reports each --address that did not match exactly one channel, or that
  /// conflicts with another.
  void check_addresses(const imp::analysis::Hosts& hosts, Console& console) const;

  /// Adds the FILE operand, the flags that name hosts, and those of `add_flags`.
  void add_options(Syntax& syntax, std::string word_size_help = "The size of a word dump's words");
  /// Adds --address, and the flags that say how to read and decode a capture.
  void add_flags(Syntax& syntax, std::string word_size_help = "The size of a word dump's words");
};

/// An analyzer, with what it takes to feed it the captures and to label its results.
class CaptureAnalysis {
 public:
  /// `captures` must outlive it.
  CaptureAnalysis(const Captures& captures, imp::analysis::Observer observer);

  /// Analyzes all the inputs as one capture, in their order. `also` sees each record before the
  /// analyzer does.
  void run(Console& console, Output& output, const std::function<void(const Item&)>& also = {});

  imp::analysis::Analyzer& analyzer() noexcept { return analyzer_; }
  InputReader& input_reader() noexcept { return input_reader_; }
  [[nodiscard]] const Labeller& labeller() const noexcept { return labeller_; }

 private:
  const Captures& captures_;
  InputReader input_reader_;
  Clock clock_;
  imp::analysis::Analyzer analyzer_;
  Labeller labeller_;
};

}  // namespace imptool
