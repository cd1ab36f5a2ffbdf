// Cuts the text of connections into lines that a person can read, for `follow` and the page.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "analysis.hpp"
#include "imp/analysis/transcript.hpp"

namespace imptool {

/// Takes the data of one or more connections in the order of the capture, and hands out lines. Each
/// connection is a "speaker", and a line has the text of only one.
class Dialogue {
 public:
  using Kind = imp::analysis::Transcript::Run;

  /// A part of a line that is of one kind and came in one message. Its text is printable ASCII and
  /// tabs, with other bytes spelt out.
  struct Run {
    Kind kind;
    /// The number of the message that brought it.
    std::uint64_t message;
    std::string text{};
  };

  struct Line {
    std::uint64_t connection;
    /// An empty line has one run, with no text.
    std::vector<Run> runs{};
    bool is_ended = false;
  };

  using Sink = std::function<void(const Line&)>;

  /// How many connections there may be. With only one, nothing can break into a line, so its lines
  /// are handed out in parts, as they come.
  enum class Speakers { one, several };

  Dialogue(Speakers speakers, Sink sink)
      : sink_(std::move(sink)), is_alone_(speakers == Speakers::one) {}

  void add(const imp::analysis::Connection& connection, const imp::analysis::Piece& piece);
  /// Ends the lines that are still open.
  void finish();

 private:
  /// One connection's unfinished line.
  struct Speaker {
    imp::analysis::Transcript transcript;
    Line line;
    std::size_t line_length = 0;
    std::uint64_t latest_message = 0;
    /// The number of the message that brought a carriage return, while that is the latest
    /// character. It is shown unless a line feed follows.
    std::optional<std::uint64_t> return_in{};
    bool is_in_line = false;
    bool is_typing = false;
    bool has_ended_at_return = false;
  };

  imp::analysis::Transcript::Sink sink_of(Speaker& speaker);
  void put_character(Speaker& speaker, char character);
  static void put(Speaker& speaker, Kind kind, std::uint64_t message, std::string_view text);
  static void show_return(Speaker& speaker);
  void end_line(Speaker& speaker);
  void hand_out(Speaker& speaker, bool is_ended);

  Sink sink_;
  bool is_alone_;
  std::map<std::uint64_t, Speaker> speakers_;
  Speaker* latest_speaker_ = nullptr;
};

/// What stands before a connection's lines among those of others: its number and its sender, as in
/// "6 0176> ". Safe on a terminal.
std::string speaker_prefix(const imp::analysis::Connection& connection, const Labeller& labeller);

}  // namespace imptool
