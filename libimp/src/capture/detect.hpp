// Tells a file's format from its start.
#pragma once

#include <optional>

#include "imp/capture/reader.hpp"
#include "imp/codec/message_file.hpp"

namespace imp::capture {

/// The format that an input seems to have.
struct Detected {
  Format format;
  MessageFormat messages = MessageFormat::hex;  ///< Only for `Format::message_list`.
};

/// The input's format, or nothing if its start does not show one. No input is consumed. If
/// `options` has a word size, text that could be a dump of such words also gives nothing, so that
/// it is read as words. Throws `Error` for a compressed file.
std::optional<Detected> detect(Input& input, const ReadOptions& options);

}  // namespace imp::capture
