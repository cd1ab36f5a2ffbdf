// A decoder's doubts, in words for a person.
#pragma once

#include <string>
#include <string_view>

#include "imp/message/decode.hpp"

namespace imp {

/// What holds of all messages with this doubt: "had a word count that no IMP would give".
std::string_view describe(Doubt doubt) noexcept;

/// The cause in this message, and the remedy where `options` leave one.
std::string explain_doubt(const Record& record, const Decoded& decoded,
                          const DecodeOptions& options);

/// For a record with `is_at_edge`: what follows "message 3" in a sentence about it.
constexpr std::string_view describe_edge(const Record& record) noexcept {
  if (record.damage == Damage::cut_short) return "was still under way when the capture ended";
  return record.damage == Damage::none ? "may be only the end of one that began before the capture"
                                       : "seems to be the end of one that began before the capture";
}

}  // namespace imp
