// Compares the data that a live peer sends on one connection with the recording's.
#pragma once

#include <string>

#include "imp/replay/director.hpp"

namespace imp::replay {

/// Compares two streams line by line, however each is split into messages, and reports each
/// difference to the `Context`. Where bytes are not of 8 bits, each byte counts as a line of octal
/// digits.
class DataCheck {
 public:
  /// `name` gives the words for this data in a difference. It is called each time, since a live
  /// socket may become known late.
  DataCheck(const Context& context, unsigned byte_size, std::function<std::string()> name)
      : context_(context), byte_size_(byte_size), name_(std::move(name)) {}

  /// Adds recorded data. `is_last` says that no more will follow.
  void expect(BitView data, bool is_last);
  /// Adds data from the live peer.
  void hear(BitView data);
  /// Reports a line that the peer has left unfinished, if it differs already.
  void give_up_waiting();
  /// Compares all that is left, since neither side has more.
  void finish();

  /// How many of the recorded bits the peer's data accounts for.
  [[nodiscard]] std::uint64_t reached() const;
  /// Whether the current line may have another length than was recorded, because it is ignored or
  /// differs. `reached` may then never come up to its end.
  [[nodiscard]] bool is_loose() const;

 private:
  /// The part of one stream that has not been compared yet.
  struct Lines {
    /// The first line, if it is whole. With `is_ended`, whatever is left counts as whole.
    std::optional<std::string_view> first();
    [[nodiscard]] std::string_view rest() const { return std::string_view(text).substr(start); }
    /// Moves past a line of this length.
    void drop(std::size_t length);

    std::string text;
    /// Where in `text` the current line starts.
    std::size_t start = 0;
    /// How many bytes from `start` on are known to hold no line feed.
    std::size_t searched = 0;
    /// How many bytes of the whole stream come before `start`.
    std::uint64_t offset = 0;
    /// The current line's number.
    std::uint64_t number = 1;
    bool is_ended = false;
  };

  void append(Lines& lines, BitView data) const;
  /// Compares as many whole lines as both sides have.
  void settle();
  /// Compares two lines, and moves past one or both.
  void judge(std::string_view recorded, std::string_view live);
  /// Sets `length_` and `ignored_length_`.
  void look_at_recorded();
  void report(std::string_view recorded, std::string_view live);
  [[nodiscard]] bool is_ignored(std::string_view line) const;

  const Context& context_;
  unsigned byte_size_;
  std::function<std::string()> name_;
  Lines recorded_;
  Lines live_;
  /// How many bytes agree, from the start of the current lines.
  std::size_t same_ = 0;
  /// Whether the current lines' difference has been reported.
  bool is_reported_ = false;
  /// The current recorded line's length, once that is known.
  std::optional<std::size_t> length_;
  /// The length of the run of ignored lines that starts with the current recorded one.
  std::size_t ignored_length_ = 0;
  /// The recorded line of the last difference. If the peer sends it next, the peer only put another
  /// line before it.
  std::string passed_over_;
};

/// Shows a recorded line and a live one, each in quotes on a line of its own. Long ones start a
/// little before they differ.
std::string show_lines(std::string_view recorded, std::string_view live);

}  // namespace imp::replay
