// Notices words that would make a more plausible message if they were read in another way. Nothing
// is changed: the user is only told which setting to try.
#pragma once

#include <optional>

#include "imp/codec/error.hpp"
#include "imp/message/decode.hpp"

namespace imp::capture {

/// A warning, without its place, if the record's words fit better with their bytes swapped, or in
/// 32-bit mode. The record must have been read in the plain layout.
std::optional<Diagnostic> find_better_reading(const Record& record, const Decoded& decoded,
                                              const DecodeOptions& options);

/// Whether the words have no good header, and would have one without the first.
bool reads_better_without_first_word(const Record& record, const Decoded& decoded,
                                     const DecodeOptions& options);

}  // namespace imp::capture
