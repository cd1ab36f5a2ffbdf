// `dump --html`: gathers the data that the script in page/ shows. page/data.js has its types.
#pragma once

#include <map>
#include <set>

#include "analysis.hpp"
#include "io/console.hpp"
#include "io/output.hpp"
#include "page_texts.hpp"
#include "view.hpp"

namespace imptool {

/// Collects a capture's messages and the analyzer's results as JSON, and writes them into the page.
class Page {
 public:
  static constexpr std::size_t max_messages = 50'000;
  static constexpr std::size_t max_message_bytes = 64 << 20;
  static constexpr std::size_t max_connections = 2000;

  /// How the page came about: its inputs, its filter, and what was printed on standard error.
  struct Origin {
    std::vector<std::string> paths;
    std::string filter_flags;
    std::vector<Console::Line> terminal;
  };

  /// An observer that passes the analyzer's results to this page, which must outlive its use.
  imp::analysis::Observer observer();
  /// Adds a message. False if the page is full.
  bool add(const ShownMessage& shown, imp::analysis::Hosts& hosts);
  void write(Output& output, const Origin& origin, imp::analysis::Analyzer& analyzer,
             const Labeller& labeller);

 private:
  [[nodiscard]] bool shows(const imp::analysis::Passage& passage) const;
  void add_passage(const imp::analysis::Passage& passage);
  void write_connections(Text& out, const Labeller& labeller);

  Text messages_;
  std::vector<std::uint64_t> numbers_;  // The numbers of the messages in `messages_`.
  std::uint64_t left_out_ = 0;
  Text passages_;
  std::set<imp::analysis::HostId> hosts_;
  std::map<std::uint64_t, imp::analysis::Connection> connections_;
  /// By connection, the first number of each passage that concerns it.
  std::map<std::uint64_t, std::set<std::uint64_t>> mentions_;
  PageTexts texts_;
};

}  // namespace imptool
