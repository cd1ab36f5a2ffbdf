// Turns the library's suggestions into this command's flags.
#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "imp/codec/suggestion.hpp"

namespace imptool {

/// `text`, and then each suggestion as a clause: "; if the words are hex, use --from hex".
std::string with_flags(std::string_view text, const imp::Suggestions& suggestions);

/// What the exception says, and then the suggestions that it has if it is an `imp::Error`.
std::string with_flags(const std::exception& error);

}  // namespace imptool
