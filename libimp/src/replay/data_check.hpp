// Compares one connection's data with the recording's, line by line. Where bytes are not of 8 bits,
// each is a line of digits.
#pragma once

#include <string>

#include "imp/replay/director.hpp"

namespace imp::replay {

class DataCheck {
 public:
  /// `name` is asked for at each difference.
  DataCheck(const Context& context, unsigned byte_size, std::function<std::string()> name)
      : context_(context), byte_size_(byte_size), name_(std::move(name)) {}

  void expect(BitView data, bool is_last);
  void hear(BitView data);
  /// Judges a line that the peer has left unfinished.
  void give_up_waiting();
  /// Neither side has more.
  void finish();

  /// How many of the recorded bits the peer's data has come up to.
  [[nodiscard]] std::uint64_t reached() const;
  /// Whether lengths may differ in the line in hand, so that `reached` may fall short for good.
  [[nodiscard]] bool is_loose() const;

 private:
  struct Lines {
    /// The first whole line; with `is_ended` also the rest, however short.
    std::optional<std::string_view> first();
    [[nodiscard]] std::string_view rest() const { return std::string_view(text).substr(start); }
    void drop(std::size_t length);

    std::string text;
    std::size_t start = 0;
    std::size_t searched = 0;  // From `start`.
    std::uint64_t offset = 0;  // Of `start`, in the whole stream.
    std::uint64_t number = 1;
    bool is_ended = false;
  };

  void append(Lines& lines, BitView data) const;
  void settle();
  void judge(std::string_view recorded, std::string_view live);
  void look_at_recorded();
  void report(std::string_view recorded, std::string_view live);
  [[nodiscard]] bool is_ignored(std::string_view line) const;

  const Context& context_;
  unsigned byte_size_;
  std::function<std::string()> name_;
  Lines recorded_;
  Lines live_;
  /// Of the lines in hand: how much agrees, and whether their difference has been told.
  std::size_t same_ = 0;
  bool is_reported_ = false;
  /// The recorded line's length, and that of the ignored lines that start with it.
  std::optional<std::size_t> length_;
  std::size_t ignored_length_ = 0;
  /// The recorded line of the last difference: the peer may have put another before it.
  std::string passed_over_;
};

/// On two lines of their own, each in quotes; long ones from a little before where they part.
std::string show_lines(std::string_view recorded, std::string_view live);

}  // namespace imp::replay
