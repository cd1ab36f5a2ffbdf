// Tells a file's format from its start.
#pragma once

#include <optional>

#include "imp/capture/reader.hpp"
#include "imp/codec/message_file.hpp"

namespace imp::capture {

struct Detected {
  Format format;
  MessageFormat messages = MessageFormat::hex;  ///< Of a list.
};

/// As `detect_format`. With a word size in `options`, what a dump of such words could hold is left
/// to be one.
std::optional<Detected> detect(Input& input, const ReadOptions& options);

}  // namespace imp::capture
