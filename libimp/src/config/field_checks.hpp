// Checks the range of a number in a network file.
#pragma once

#include <cstdint>
#include <string>

#include "refuse.hpp"

namespace imp::config {

/// Returns the value as a `Small`. Throws `Error`, naming the field, if it is out of range.
template <class Small>
Small within(std::uint64_t value, std::uint64_t least, std::uint64_t most, const char* field) {
  if (value < least || value > most) {
    refuse(std::string(field) + " must be from " + std::to_string(least) + " to " +
           std::to_string(most) + ", not " + std::to_string(value));
  }
  return static_cast<Small>(value);
}

}  // namespace imp::config
