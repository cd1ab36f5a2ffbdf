// What most tests need.
#pragma once

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "imp/codec/bits.hpp"
#include "imp/codec/error.hpp"
#include "imp/codec/input.hpp"
#include "imp/codec/message_file.hpp"
#include "support/naive.hpp"

namespace testing {

inline imp::BitString bits(const std::string& binary) {
  return {naive::to_bytes(binary), binary.size()};
}

/// From "0003 0700" or "0045070000/33".
inline imp::BitString hex(std::string_view text) { return imp::parse_message(text); }

inline std::string data_path(const std::string& name) {
  return IMP_SOURCE_DIR "/tests/data/" + name;
}

inline std::string read_data(const std::string& name) {
  std::ifstream file(data_path(name), std::ios::binary);
  BOOST_REQUIRE_MESSAGE(file, "cannot open " << name);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// Hands over `first` bytes, then `step` at a time.
inline imp::Input in_pieces(std::string_view text, std::size_t first, std::size_t step) {
  return imp::Input([text, size = first, step](std::span<std::uint8_t> buffer) mutable {
    const std::size_t count = std::min({text.size(), buffer.size(), size == 0 ? step : size});
    std::copy_n(text.begin(), count, buffer.begin());
    text.remove_prefix(count);
    size = step;
    return count;
  });
}

/// Collects what a reader reports.
struct Reports {
  std::vector<imp::Diagnostic> all;

  imp::Reporter reporter() {
    return [this](const imp::Diagnostic& diagnostic) { all.push_back(diagnostic); };
  }
  [[nodiscard]] std::size_t count(imp::Severity severity) const {
    return std::count_if(all.begin(), all.end(),
                         [severity](const auto& one) { return one.severity == severity; });
  }
  [[nodiscard]] bool mention(std::string_view words) const {
    return std::any_of(all.begin(), all.end(), [words](const auto& one) {
      return one.cause.find(words) != std::string::npos;
    });
  }
  [[nodiscard]] bool suggest(imp::Setting setting, std::string_view value = {}) const {
    return std::ranges::any_of(all, [&](const imp::Diagnostic& one) {
      return std::ranges::any_of(one.suggestions, [&](const imp::Suggestion& suggestion) {
        return suggestion.setting == setting && suggestion.value == value;
      });
    });
  }
};

/// The code of the `Error` that `action` throws; none if it does not.
template <class Action>
std::error_code error_of(Action action) {
  try {
    action();
  } catch (const imp::Error& error) {
    return error.code();
  }
  return {};
}

}  // namespace testing
