// The fast path for message lists. A line is "regular" if it is exactly as `write_message` writes
// it in hex. Anything else is left to `parse_message`.
#pragma once

#include <string_view>

#include "imp/codec/bits.hpp"

namespace imp::detail {

/// Reads a regular line. False for any other, and for a message of under eight bytes; `message` may
/// then hold anything.
bool read_regular_message(std::string_view line, BitString& message);

}  // namespace imp::detail
