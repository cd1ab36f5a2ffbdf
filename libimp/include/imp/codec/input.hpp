/// @file
/// Where the library's readers get their bytes: a file, a pipe, memory, or a function of yours.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace imp {

/// Views bytes as characters, without a copy.
inline std::string_view as_text(std::span<const std::uint8_t> bytes) noexcept {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// Views characters as bytes, without a copy.
inline std::span<const std::uint8_t> bytes_of(std::string_view text) noexcept {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

/// A buffered stream of bytes, in which a reader can look ahead even when it is a pipe.
///
/// Make one and hand it to `read_words`, `MessageFileReader` or `capture::Reader`, or read it
/// yourself:
///
/// ```cpp
/// imp::Input input = imp::Input::from_text("one two");
/// const std::string_view ahead = imp::as_text(input.peek(3));  // At least "one".
/// if (ahead.starts_with("one")) input.consume(3);
/// ```
class Input {
 public:
  /// A function that puts some bytes into the buffer, and returns how many: 0 only at the end. It
  /// may block, and what it throws reaches whoever is reading.
  using Source = std::function<std::size_t(std::span<std::uint8_t>)>;

  /// A function that waits, for at most the given time, until the `Source` can be read without
  /// blocking. It returns false if the time ran out.
  using Waiter = std::function<bool(std::chrono::milliseconds)>;

  /// Reads from `source`. Only `wait` uses `waiter`, which may be left out.
  explicit Input(Source source, Waiter waiter = {})
      : source_(std::move(source)), waiter_(std::move(waiter)) {}

  /// Opens a file. Throws `Error`, with the system's code, if it cannot be opened; a later read may
  /// throw likewise.
  static Input from_file(const std::string& path);

  /// Reads an open file descriptor, such as 0 for standard input. It does not close it.
  static Input from_descriptor(int descriptor);

  /// Reads `bytes`, which must outlive the input.
  static Input from_memory(std::span<const std::uint8_t> bytes);

  /// Reads `text`, which must outlive the input.
  static Input from_text(std::string_view text);

  /// Makes a second input that shows what comes next in this one, without consuming it. That input
  /// ends once it has shown `count` bytes or somewhat more.
  ///
  /// This input must not be moved, destroyed or consumed while the second is in use. The source is
  /// read no further than the second input is, since a person may be typing.
  Input look_ahead(std::size_t count);

  /// Shows all the bytes that are buffered, after reading until there are at least `count` or the
  /// input ends. The result is valid until the next `peek` or `wait`.
  std::span<const std::uint8_t> peek(std::size_t count = 1);

  /// Passes over `count` bytes, which must be among those that `peek` showed.
  void consume(std::size_t count) noexcept {
    begin_ += count;
    offset_ += count;
  }

  /// Moves some bytes into `buffer`, and returns how many: 0 at the end of the input.
  std::size_t read(std::span<std::uint8_t> buffer);

  /// How many bytes have been consumed or read so far.
  [[nodiscard]] std::uint64_t offset() const noexcept { return offset_; }

  /// Reads until `peek(count)` would not block. It returns false if the source, a pipe for example,
  /// first stays silent for the time `most`. Without a `Waiter` it blocks instead, and returns
  /// true.
  bool wait(std::size_t count, std::chrono::milliseconds most);

  /// Names this input, to tell it from others that are read with it. The channels of a SIMH log
  /// then start with the label, as in "imp11:HI1".
  void set_label(std::string label) noexcept { label_ = std::move(label); }

  /// The name that `set_label` gave; empty by default.
  [[nodiscard]] const std::string& label() const noexcept { return label_; }

 private:
  Source source_;
  Waiter waiter_;
  std::string label_;
  std::vector<std::uint8_t> buffer_;
  std::size_t begin_ = 0;  ///< Where the bytes that are not yet consumed start in `buffer_`.
  std::size_t end_ = 0;    ///< Where the bytes that the source has given end in `buffer_`.
  std::uint64_t offset_ = 0;
  bool ended_ = false;
};

/// @cond PLUMBING

/// Turns text as people save it into UTF-8 with plain newlines. It reads UTF-8, UTF-16 and UTF-32,
/// with or without a byte-order mark, and any line ending.
class TextDecoder {
 public:
  /// What becomes of Unicode's other spaces, such as the no-break space.
  enum class Spaces {
    fold,  ///< They become plain spaces.
    keep   ///< They stay, as text with quoted strings needs.
  };

  /// Decodes `input`, which must outlive the decoder.
  explicit TextDecoder(Input& input, Spaces spaces = Spaces::fold)
      : input_(input), spaces_(spaces) {}

  /// Appends some more text, and returns false at the end. Throws `Error` if the input is not text.
  bool read(std::string& text);

 private:
  void detect_encoding();
  void decode_wide(std::string& text);
  void normalize(std::string_view raw, std::string& text);

  Input& input_;
  Spaces spaces_;
  unsigned unit_bytes_ = 0;  ///< 1, 2 or 4 for UTF-8, UTF-16 or UTF-32; 0 until that is known.
  bool big_endian_ = false;
  std::size_t pending_returns_ = 0;  ///< Carriage returns that a line feed may yet follow.
  std::string wide_text_;
};

/// How far a reader looks for the end of an over-long line or message before it gives the input up.
inline constexpr std::size_t max_skipped_bytes = std::size_t{256} << 20;

/// One line of text, from a `LineReader`.
struct Line {
  /// The line, without its newline.
  std::string_view text;
  /// From 1.
  std::size_t number = 0;
  /// If set, `text` is only the line's start, and the rest will be passed over.
  bool too_long = false;
};

/// Splits what a `TextDecoder` gives into lines, and removes a terminal's colour codes from them.
class LineReader {
 public:
  /// Reads `input`, which must outlive the reader. A line over `max_line_bytes` is cut there.
  LineReader(Input& input, std::size_t max_line_bytes)
      : decoder_(input), max_line_bytes_(max_line_bytes) {}

  /// Reads the next line, which is valid until the next call, and returns false at the end. Throws
  /// `Error` if the input is not text or cannot be read further.
  bool next(Line& line);

  /// The number of the line that was last read or skipped.
  [[nodiscard]] std::size_t line_number() const noexcept { return line_number_; }

  /// The whole lines that are already buffered, each with its newline and any colour codes. This is
  /// for a parser that takes many lines at once.
  [[nodiscard]] std::string_view whole_lines() const noexcept {
    if (inside_long_line_ || begin_ >= whole_end_) return {};
    return {buffer_.data() + begin_, whole_end_ - begin_};
  }

  /// Passes over the first `line_count` of `whole_lines()`, which are `byte_count` bytes in all.
  void skip(std::size_t byte_count, std::size_t line_count) noexcept {
    begin_ += byte_count;
    line_number_ += line_count;
  }

 private:
  void skip_rest_of_line();

  TextDecoder decoder_;
  std::size_t max_line_bytes_;
  std::string buffer_;
  std::string plain_line_;
  std::size_t begin_ = 0;
  std::size_t whole_end_ = 0;  ///< Just after a newline in `buffer_`, usually the last.
  std::size_t line_number_ = 0;
  bool inside_long_line_ = false;
};

/// @endcond

}  // namespace imp
