// The weights and thresholds by which an address is inferred. docs/inside-analysis.md gives the
// reason for each. Evidence is in points, which are no probabilities: only their ratios matter.
#pragma once

#include <chrono>
#include <cstddef>

#include "imp/message/record.hpp"

namespace imp::analysis::detail {

/// The points that a guess needs to be adopted.
inline constexpr int enough_evidence = 32;

// What one match earns. A message's flight is the time from its sending to its reply.

/// A flight under this is quick.
inline constexpr Time quick_flight = std::chrono::milliseconds(10);
/// A flight of this or more is slow.
inline constexpr Time slow_flight = std::chrono::milliseconds(100);
/// For a quick flight with the arrival inside it. One such match is enough.
inline constexpr int quick_weight = enough_evidence;
/// For a flight that is neither quick nor slow, or that has no times. Three are enough.
inline constexpr int medium_weight = enough_evidence * 3 / 8;
/// For a slow flight. Eight are enough.
inline constexpr int slow_weight = enough_evidence / 8;
/// For a match between two logs, whose clocks cannot be compared.
inline constexpr int separate_clocks_weight = 4;
/// For a message that has no reply yet, or that arrived later than its reply allows.
inline constexpr int unbounded_weight = 2;
/// For a match that holds only if the two clocks differ.
inline constexpr int skewed_weight = 1;
/// For a NOP, an RST or an RRP, which every host sends to every other.
inline constexpr int greeting_weight = 1;
/// For data or an ALL that a host seems to send to itself. An echo looks just the same.
inline constexpr int self_echo_weight = 4;
/// The most for any other command that a host seems to send to itself.
inline constexpr int max_self_weight = 8;

// What changes the sum of the matches.

/// Multiplies it if an RST is among them.
inline constexpr int reset_factor = 2;
/// Taken off for each message that is missed or altered.
inline constexpr int fault_penalty = enough_evidence;
/// Divides it if any record is unconfirmed.
inline constexpr int unconfirmed_divisor = 4;
/// Added if one of the two addresses is known already, and one match is sure.
inline constexpr int known_end_bonus = enough_evidence;

// What else decides a guess.

/// By how many points a guess must lead each guess that conflicts with it.
inline constexpr int lead_over_rivals = enough_evidence / 2;
/// The points that a guess needs if it leaves another conversation with more than one unconfirmed
/// record.
inline constexpr int overwhelming_evidence = 4 * enough_evidence;
/// A contradicted guess with this many misses is not tried again.
inline constexpr std::size_t misses_to_refute = 4;
/// In testing a guess, a record is overdue after this many times the slowest RFNM.
inline constexpr int guess_margin_factor = 2;
/// By how much the clocks of captures that were merged may differ.
inline constexpr Time max_skew = std::chrono::seconds(2);
/// By how much that difference may vary between the matches of one comparison.
inline constexpr Time max_drift = std::chrono::milliseconds(20);

}  // namespace imp::analysis::detail
