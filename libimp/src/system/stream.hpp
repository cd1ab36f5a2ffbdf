// A C stream that reads from an object of ours.
#pragma once

#include <cstdio>
#include <type_traits>

#include "choice.hpp"

#ifdef IMP_USES_LINUX
#include <stdio_ext.h>
#elif defined(__linux__)
#include <bsd/stdio.h>
#endif

namespace imp::system {

/// Opens a stream that reads from `source`, which must outlive it; null on failure.
/// `source.read(buffer, size)` must give a count or -1, and `source.offset()` how much it has
/// given. The stream can tell its position, but not seek.
template <class Source>
std::FILE* open_stream(Source& source) noexcept {
#ifdef IMP_USES_LINUX
  cookie_io_functions_t functions{};
  functions.read = [](void* cookie, char* buffer, std::size_t size) -> ssize_t {
    return static_cast<Source*>(cookie)->read(buffer, size);
  };
  functions.seek = [](void* cookie, auto* offset, int whence) {
    if (whence != SEEK_CUR || *offset != 0) return -1;
    *offset = static_cast<std::decay_t<decltype(*offset)>>(static_cast<Source*>(cookie)->offset());
    return 0;
  };
  std::FILE* stream = fopencookie(&source, "r", functions);
  if (stream != nullptr) __fsetlocking(stream, FSETLOCKING_BYCALLER);
  return stream;
#else
  const auto read = [](void* cookie, char* buffer, int size) {
    return static_cast<int>(
        static_cast<Source*>(cookie)->read(buffer, static_cast<std::size_t>(size)));
  };
  const auto seek = [](void* cookie, auto offset, int whence) -> decltype(offset) {
    if (whence != SEEK_CUR || offset != 0) return -1;
    return static_cast<decltype(offset)>(static_cast<Source*>(cookie)->offset());
  };
  return funopen(&source, read, nullptr, seek, nullptr);
#endif
}

}  // namespace imp::system
