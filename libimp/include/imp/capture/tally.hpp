/// @file
/// Counts of what a reader passed over or a writer left out, so that nothing is lost unnoticed.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

namespace imp::capture {

/// How many things of one kind there were.
struct Count {
  std::string_view what;  ///< A static name, in the plural: "modem-line datagrams".
  std::uint64_t count;    ///< How many of them.
};

/// One `Count` for each kind, in the order in which the kinds were first met.
using Tally = std::vector<Count>;

/// @cond PLUMBING
/// Adds `count` to the entry for `what`, which must be a static string, making the entry if needed.
inline void tally(Tally& counts, std::string_view what, std::uint64_t count = 1) {
  const auto entry = std::find_if(counts.begin(), counts.end(),
                                  [what](const Count& one) { return one.what == what; });
  if (entry == counts.end()) {
    counts.push_back({what, count});
  } else {
    entry->count += count;
  }
}
/// @endcond

/// The entry in `Writer::losses` for messages that a pcap cannot mark as padded. To read them
/// again, take `PaddingRule::hardware`.
inline constexpr std::string_view unmarked_padding = "messages no longer marked as padded";

}  // namespace imp::capture
