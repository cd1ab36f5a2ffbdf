// Turns the library's suggestions into this command's flags.
#pragma once

#include <string>
#include <string_view>

#include "imp/codec/suggestion.hpp"

namespace imptool {

/// `text`, and then each suggestion as a clause: "; if the words are hex, use --from hex".
std::string with_flags(std::string_view text, const imp::Suggestions& suggestions);

}  // namespace imptool
