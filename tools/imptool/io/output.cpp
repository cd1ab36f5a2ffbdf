#include "output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "cli/command.hpp"
#include "system/files.hpp"

namespace imptool {
namespace {

namespace fs = std::filesystem;
using FileStatus = struct stat;

constexpr int write_flags = O_WRONLY | O_CLOEXEC;
constexpr mode_t new_file_mode = 0666;

bool find_status(const std::string& path, int standard_stream, FileStatus& status) noexcept {
  return (path.empty() || path == "-" ? fstat(standard_stream, &status)
                                      : stat(path.c_str(), &status)) == 0;
}

}  // namespace

std::string file_named(const std::string& path) {
  if (path.empty() || path == "-") return "-";
  constexpr int most_links = 40;  // As Linux allows.
  fs::path file = path;
  std::error_code error;
  // `weakly_canonical` stops at a link whose target does not exist yet.
  for (int i = 0; i < most_links && fs::is_symlink(file, error); ++i) {
    file = file.parent_path() / fs::read_symlink(file);
  }
  const fs::path whole = fs::weakly_canonical(fs::current_path(error) / file, error);
  return error ? file : whole;
}

Output::Output(const std::string& path, const std::vector<std::string>& inputs, Mode mode)
    : name_(path), descriptor_(STDOUT_FILENO) {
  FileStatus existing{};
  const bool exists = find_status(path, STDOUT_FILENO, existing);
  replaces_file_ = exists && S_ISREG(existing.st_mode);
  for (const std::string& input : inputs) {
    FileStatus status{};
    if (replaces_file_ && find_status(input, STDIN_FILENO, status) &&
        status.st_dev == existing.st_dev && status.st_ino == existing.st_ino) {
      throw UsageError("the output is also the input (" + input + "); write to another file");
    }
  }
  if (path.empty() || path == "-") {
    name_ = "standard output";
    return;
  }
  // Devices, pipes and /dev/stdout are written as they are.
  if (exists && (!replaces_file_ || path.starts_with("/dev/std") || path.starts_with("/dev/fd/"))) {
    descriptor_ = open(path.c_str(), write_flags | O_APPEND);
    if (descriptor_ < 0) fail();
    return;
  }
  if (replaces_file_ && access(path.c_str(), W_OK) != 0) fail();
  final_path_ = file_named(path);
  if (mode == Mode::live) {
    open_live(exists && existing.st_size != 0);
  } else {
    open_unnamed();
  }
  if (replaces_file_) fchmod(descriptor_, existing.st_mode & 0777);
}

void Output::open_unnamed() {
  const fs::path folder = fs::absolute(final_path_).parent_path();
  descriptor_ = imp::system::open_unnamed(folder, write_flags, new_file_mode);
  if (descriptor_ >= 0) return;
  const fs::path path = folder / (".imptool-" + std::to_string(getpid()));
  descriptor_ = open(path.c_str(), write_flags | O_CREAT | O_EXCL, new_file_mode);
  if (descriptor_ < 0) fail();
  temporary_path_ = path;
}

void Output::open_live(bool has_predecessor) {
  const std::string path = std::exchange(final_path_, {});
  for (unsigned number = 1; has_predecessor && backup_path_.empty(); ++number) {
    const std::string candidate = path + '.' + std::to_string(number);
    if (fs::exists(fs::symlink_status(candidate))) continue;
    if (rename(path.c_str(), candidate.c_str()) != 0) fail();
    backup_path_ = candidate;
  }
  descriptor_ = open(path.c_str(), write_flags | O_CREAT, new_file_mode);
  if (descriptor_ < 0) fail();
}

Output::~Output() {
  if (descriptor_ != STDOUT_FILENO) close(descriptor_);
  if (!temporary_path_.empty()) unlink(temporary_path_.c_str());
}

void Output::flush() {
  for (std::string_view rest = text_.view(); !rest.empty();) {
    const ssize_t count = write(descriptor_, rest.data(), rest.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0 && errno == EPIPE) throw ClosedPipe();
    if (count < 0) fail();
    rest.remove_prefix(static_cast<std::size_t>(count));
    has_written_ = true;
  }
  text_.clear();
}

void Output::finish() {
  flush();
  if (!final_path_.empty()) take_name();
}

void Output::take_name() {
  // The old file gives way only to one that is on the disk.
  if (replaces_file_ && fsync(descriptor_) != 0) fail();
  if (temporary_path_.empty()) {
    const fs::path path =
        fs::path(final_path_).replace_filename(".imptool-" + std::to_string(getpid()));
    if (!imp::system::give_name(descriptor_, path)) fail();
    temporary_path_ = path;
  }
  if (rename(temporary_path_.c_str(), final_path_.c_str()) != 0) fail();
  temporary_path_.clear();
  final_path_.clear();
}

bool Output::is_terminal() const noexcept { return isatty(descriptor_) != 0; }

bool Output::has_colour() const noexcept {
  const char* no_colour = std::getenv("NO_COLOR");
  return is_terminal() && (no_colour == nullptr || *no_colour == '\0');
}

void Output::fail() const {
  throw std::runtime_error(imp::errno_error("cannot write " + name_).what());
}

}  // namespace imptool
