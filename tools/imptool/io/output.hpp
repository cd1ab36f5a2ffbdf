// Where results go, without ever harming a file that is already there.
#pragma once

#include <exception>
#include <string>
#include <vector>

#include "text.hpp"

namespace imptool {

/// Thrown when the program that reads our output has gone, as `head` does. That is no error.
struct ClosedPipe : std::exception {};

/// A buffered file, or standard output. Its errors are `std::runtime_error`, not `imp::Error`, so
/// that none passes for bad input.
class Output {
 public:
  enum class Mode {
    /// The file takes its name only in `finish`.
    whole,
    /// The file is readable as it grows; one that was there is kept under another name.
    live,
  };

  /// Opens `path`, or standard output for "" or "-". Throws `UsageError` if it is one of `inputs`.
  explicit Output(const std::string& path = "", const std::vector<std::string>& inputs = {},
                  Mode mode = Mode::whole);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  /// In `Mode::whole`, throws the new file away unless `finish` was called.
  ~Output();

  Text& text() noexcept { return text_; }
  /// Call after each result: writes when enough has gathered.
  void next() {
    if (text_.view().size() >= 1 << 16) flush();
  }
  void flush();
  void finish();

  [[nodiscard]] bool is_empty() const noexcept { return !has_written_ && text_.view().empty(); }
  [[nodiscard]] bool is_terminal() const noexcept;
  [[nodiscard]] bool has_colour() const noexcept;
  /// In `Mode::live`, the path to which an earlier file was moved. Empty if there was none.
  [[nodiscard]] const std::string& backup_path() const noexcept { return backup_path_; }

 private:
  void open_unnamed();
  void open_live(bool has_predecessor);
  void take_name();
  [[noreturn]] void fail() const;

  std::string name_;
  std::string final_path_;  // Set while the file still has to take its name.
  std::string temporary_path_;
  std::string backup_path_;
  int descriptor_;
  Text text_;
  bool replaces_file_ = false;
  bool has_written_ = false;
};

/// The file that an output to `path` would write, in one spelling and past any symbolic links;
/// "-" for standard output. It need not exist.
std::string file_named(const std::string& path);

}  // namespace imptool
