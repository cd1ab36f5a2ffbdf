// Unpacks gzip as it is read.
#pragma once

#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"

namespace imp::capture {

/// Whether the input starts as a gzip file does. No input is consumed.
bool is_gzip(Input& input);

/// An input that gives the unpacked bytes of `packed`, which must outlive it. If the file is
/// damaged, reading gives the bytes before the fault, and then throws `Error`.
Input unpack_gzip(Input& packed, Reporter report);

}  // namespace imp::capture
