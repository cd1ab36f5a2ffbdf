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

/// The inputs, and how to read them.
struct Captures {
  std::vector<std::string> paths;
  imp::capture::ReadOptions read;
  ChannelAddresses addresses;
  Naming naming;

  /// For the links to come. `check_addresses` tells of a name that proved to be no one link's.
  void state_addresses(imp::analysis::Hosts& hosts) const;
  void check_addresses(const imp::analysis::Hosts& hosts, Console& console) const;

  /// The operand, and the flags.
  void add_options(Syntax& syntax, std::string word_size_help = "The size of a word dump's words");
  void add_flags(Syntax& syntax, std::string word_size_help = "The size of a word dump's words");
};

class CaptureAnalysis {
 public:
  /// `captures` must outlive it.
  CaptureAnalysis(const Captures& captures, imp::analysis::Observer observer);

  /// Several inputs are one capture, in their order. `also` sees each record before the analyzer.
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
