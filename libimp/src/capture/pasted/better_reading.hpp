// Notices words that make more sense in another layout than they were read in.
#pragma once

#include <optional>

#include "imp/codec/error.hpp"
#include "imp/message/decode.hpp"

namespace imp::capture {

/// For a record of plain words: a warning, without its place, if swapped bytes or 32-bit mode fit
/// them better.
std::optional<Diagnostic> find_better_reading(const Record& record, const Decoded& decoded,
                                              const DecodeOptions& options);

/// Whether the words have no good header, and would have one without the first.
bool reads_better_without_first_word(const Record& record, const Decoded& decoded,
                                     const DecodeOptions& options);

}  // namespace imp::capture
