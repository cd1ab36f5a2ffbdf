// The text of a page's connections, in the lines that `follow --both` prints.
#pragma once

#include <deque>
#include <map>

#include "dialogue.hpp"
#include "io/text.hpp"

namespace imptool {

/// Collects those lines as JSON, up to a limit.
class PageTexts {
 public:
  /// The most JSON that is kept for one connection.
  static constexpr std::size_t max_bytes = 256 << 10;
  /// The most JSON that is kept for all connections together.
  static constexpr std::size_t max_total_bytes = 8 << 20;

  PageTexts() = default;
  PageTexts(const PageTexts&) = delete;
  PageTexts& operator=(const PageTexts&) = delete;

  void add(const imp::analysis::Connection& connection, const imp::analysis::Piece& piece);
  /// Ends the open lines. Returns all lines in their order, as the items of a JSON list.
  std::string_view finish();
  /// Whether the end of this connection's text was left out, for a limit.
  [[nodiscard]] bool is_cut(std::uint64_t connection) const;

 private:
  struct Stream {
    Dialogue* dialogue = nullptr;
    std::size_t bytes = 0;
    bool is_cut = false;
  };

  Dialogue& dialogue_of(const imp::analysis::Connection& connection);
  void write(const Dialogue::Line& line);

  std::map<std::uint64_t, Stream> streams_;
  std::deque<Dialogue> dialogues_;
  Text lines_;
};

}  // namespace imptool
