// The conditions of SIMH's `if` and `assert` that do not depend on a running machine.
#pragma once

#include <functional>

#include "simh_words.hpp"

namespace imp::config {

/// Takes a condition off `words`, and returns whether it holds. Throws `Error` unless it tests for
/// a file, or compares strings.
bool take_simh_condition(SimhWords& words, const std::function<bool(std::string_view)>& exists);

}  // namespace imp::config
