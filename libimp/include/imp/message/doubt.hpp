/// @file
/// Puts a `Doubt`, the decoder's reason to be unsure where a message ends, into words for a person.
#pragma once

#include <string>
#include <string_view>

#include "imp/codec/suggestion.hpp"
#include "imp/message/decode.hpp"

namespace imp {

/// A phrase for all messages with this doubt, to follow "3 messages": for example, "had a word
/// count that no IMP would give". It is empty for `Doubt::none`.
std::string_view describe(Doubt doubt) noexcept;

/// A clause that gives the cause of `decoded.doubt` in this one message; empty if there is no
/// doubt. `decoded` must be what `record` gave under `options`.
std::string explain_doubt(const Record& record, const Decoded& decoded,
                          const DecodeOptions& options);

/// Other settings that might remove the doubt about this message, where `options` leave any.
Suggestions suggestions_for(const Record& record, const Decoded& decoded,
                            const DecodeOptions& options);

/// @cond PLUMBING
/// For a record with `is_at_edge`, the words that follow "message 3" in a sentence about it.
constexpr std::string_view describe_edge(const Record& record) noexcept {
  if (record.damage == Damage::cut_short) return "was still under way when the capture ended";
  return record.damage == Damage::none ? "may be only the end of one that began before the capture"
                                       : "seems to be the end of one that began before the capture";
}
/// @endcond

}  // namespace imp
