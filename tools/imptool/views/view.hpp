// The forms in which `dump` shows a message.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "imp/codec/word_layout.hpp"
#include "imp/message/decode.hpp"
#include "imp/message/report.hpp"
#include "inputs/naming.hpp"
#include "io/text.hpp"

namespace imptool {

/// A message, with all that decides how it is shown.
struct ShownMessage {
  const imp::Record& record;
  const imp::Decoded& decoded;
  imp::Era era;
  /// The time since the capture's first message.
  std::optional<std::chrono::microseconds> time;
  /// If set, the message is also shown in words of this size.
  std::optional<imp::WordSize> word_size;
  imp::WordLayout layout{};
  /// The message's number, or 0 if that is not to be shown.
  std::uint64_t number = 0;
  const Naming* naming = nullptr;
  /// The address of the host on the message's host link, if the user has given it.
  std::optional<imp::HostAddress> own_address{};
};

/// What the message is and says, safe on a terminal.
void describe(Text& out, const ShownMessage& shown);
void write_line(Text& out, const ShownMessage& shown);
void write_json(Text& out, const ShownMessage& shown);

void describe_report(Text& out, const imp::report::Report& report);
void write_report_json(Text& out, const imp::report::Report& report);

/// An NCP byte of any size in octal, with a ? for each digit that the data ends before.
void write_octal_byte(Text& out, imp::BitView data, std::size_t index, unsigned byte_size);

/// The reason why a reader of commands stopped early.
std::string command_fault(const imp::ncp::CommandReader& reader);

/// Collects messages, and draws them in SVG as arrows between hosts and IMPs, with time running
/// down.
class Ladder {
 public:
  static constexpr std::size_t max_messages = 500;
  static constexpr std::size_t max_host_links = 8;

  void add(const ShownMessage& shown);
  void write(Text& out) const;
  [[nodiscard]] std::size_t left_out() const noexcept { return left_out_; }

 private:
  struct Arrow {
    std::size_t column;
    imp::Direction direction;
    std::string_view style;
    std::optional<std::chrono::microseconds> time;
    std::string label;
  };

  std::vector<std::string> channels_;
  std::vector<Arrow> arrows_;
  std::size_t left_out_ = 0;
};

}  // namespace imptool
