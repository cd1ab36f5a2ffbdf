// Takes a command through the records of its inputs, and sums up at the end what was read.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "imp/capture/reader.hpp"
#include "io/console.hpp"

namespace imptool {

/// A record, and what the decoder made of it.
struct Item {
  imp::Record& record;
  const imp::Decoded& decoded;
  const imp::capture::Reader& reader;
  /// The message's number, counted from 1 through all the inputs.
  std::uint64_t number;
};

/// Turns a capture's times into those that are shown: microseconds since the first that it is
/// given.
class Clock {
 public:
  std::optional<std::chrono::microseconds> since_first(std::optional<imp::Time> time) noexcept {
    if (!time) return std::nullopt;
    const auto floored = std::chrono::floor<std::chrono::microseconds>(*time);
    if (!origin_) origin_ = floored;
    return floored - *origin_;
  }

 private:
  std::optional<std::chrono::microseconds> origin_;
};

/// Reads any number of inputs. Across them all it counts the messages, those whose end is in doubt,
/// and what was passed over.
class InputReader {
 public:
  /// `options` may still change, until the first input is opened.
  explicit InputReader(const imp::capture::ReadOptions& options) : options_(options) {}

  /// Opens an input with the command's options. Throws `imp::Error`, and `UsageError` for options
  /// that do not go together.
  [[nodiscard]] imp::capture::Reader open(imp::Input& input, imp::Reporter report) const;

  /// Calls `take(const Item&)` for each record.
  template <class Take>
  void read(imp::capture::Reader& reader, Take take) {
    imp::Record record;
    imp::Decoded decoded;
    try {
      while (reader.next(record, decoded)) {
        messages_ += record.is_message() ? 1 : 0;
        damaged_ += record.damage != imp::Damage::none ? 1 : 0;
        take(Item{record, decoded, reader, numbered_ + reader.number()});
      }
    } catch (const imp::Error&) {
      collect(reader, true);
      throw;
    }
    collect(reader, false);
  }

  template <class Take>
  void read(imp::Input& input, Console& console, Take take) {
    imp::capture::Reader reader = open(input, console.reporter());
    read(reader, take);
  }

  /// "message 3: " and the cause of the decoder's doubt.
  [[nodiscard]] imp::Diagnostic explain(const Item& item, imp::Severity severity) const;
  /// Counts the message's doubt, to be told once with all others of its kind.
  void count_doubt(const Item& item);
  /// Counts the message's doubt only if it suggests that a dump's words were misread: their count
  /// is wrong, or they have two readings.
  void count_doubt_about_words(const Item& item);

  /// Counts something that was left out, for the closing line. `what` must be in the plural, and
  /// must outlive this object.
  void pass_over(std::string_view what, std::uint64_t count = 1);
  [[nodiscard]] bool has_passed_over() const noexcept { return !passed_over_.empty(); }

  /// Warns once of each kind of doubt that was counted, with the first message that had it.
  void tell_doubts(Console& console) const;
  /// Warns of the doubts, and then prints the closing line, unless no input could be read.
  void tell(Console& console, const std::string& preface = "") const;

 private:
  struct DoubtCount {
    std::uint64_t count = 0;
    std::string first;
  };

  void collect(const imp::capture::Reader& reader, bool has_failed);
  [[nodiscard]] std::string cause_of(const Item& item) const;

  const imp::capture::ReadOptions& options_;
  imp::capture::Tally passed_over_;
  std::array<DoubtCount, static_cast<std::size_t>(imp::Doubt::no_padding_bit) + 1> doubts_;
  std::uint64_t messages_ = 0;
  std::uint64_t numbered_ = 0;  // How many message numbers the earlier inputs took.
  std::uint64_t damaged_ = 0;
  bool has_read_ = false;
};

}  // namespace imptool
