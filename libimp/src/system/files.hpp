// Opening and waiting for files, where systems differ.
#pragma once

#include <fcntl.h>
#ifdef _WIN32
#include <io.h>
#else
#include <poll.h>
#include <unistd.h>
#endif

#include <string>

#include "choice.hpp"

namespace imp::system {

#ifdef _WIN32
inline constexpr int read_flags = O_RDONLY | O_BINARY | O_NOINHERIT;
/// Turns off Windows's text mode, which drops CRs and stops at the first Control-Z.
inline void make_binary(int descriptor) noexcept { _setmode(descriptor, O_BINARY); }
/// Does not wait, since Windows cannot poll a pipe.
inline bool wait_to_read(int /*descriptor*/, int /*milliseconds*/) noexcept { return true; }
#else
inline constexpr int read_flags = O_RDONLY | O_CLOEXEC;
inline void make_binary(int /*descriptor*/) noexcept {}
/// Waits for input. False if a read would still block after that time.
inline bool wait_to_read(int descriptor, int milliseconds) noexcept {
  pollfd wanted{descriptor, POLLIN, 0};
  return poll(&wanted, 1, milliseconds) != 0;
}
#endif

#ifdef IMP_USES_LINUX
/// Opens a file without a name in this folder, which leaves nothing behind even after SIGKILL.
/// Returns -1 if the system or the file system has no such files.
inline int open_unnamed(const std::string& folder, int flags, unsigned mode) noexcept {
  return access("/proc/self/fd", F_OK) == 0 ? open(folder.c_str(), flags | O_TMPFILE, mode) : -1;
}

/// Gives a file from `open_unnamed` a path that does not exist yet. False on failure.
inline bool give_name(int unnamed, const std::string& path) {
  const std::string source = "/proc/self/fd/" + std::to_string(unnamed);
  return linkat(AT_FDCWD, source.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}
#else
inline int open_unnamed(const std::string& /*folder*/, int /*flags*/, unsigned /*mode*/) noexcept {
  return -1;
}

inline bool give_name(int /*unnamed*/, const std::string& /*path*/) { return false; }
#endif

}  // namespace imp::system
