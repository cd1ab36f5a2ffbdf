// What the parser and the builder of an IMP's reports must agree on: the code in each report's
// first word, its length in 16-bit words, and the order of its plain fields.
#pragma once

#include <array>
#include <cstddef>

#include "imp/message/report.hpp"

namespace imp::report::layout {

/// The status report's code is 0301 in the printed listing of the IMP's program. BBN's patch, which
/// emulators run, made it 0303.
inline constexpr std::uint16_t listed_status_code = 0301;
inline constexpr std::uint16_t status_code = 0303;
inline constexpr std::size_t status_words = 31;
/// A line's speed in kilobits a second, by its 2-bit code.
inline constexpr std::array<unsigned, 4> speeds{5, 10, 50, 250};

/// Calls `visit` on the fields in words 2 to 15 of a status report, in order, to read or write
/// them.
template <class AnyStatus, class Visit>
void visit_plain_fields(AnyStatus& status, Visit& visit) {
  visit(status.restart);
  visit(status.trap);
  visit(status.buffers);
  visit(status.version);
  visit(status.host_configuration);
  visit(status.tip_version);
  visit(status.interface_test);
}

inline constexpr std::uint16_t throughput_code = 0302;
inline constexpr std::size_t throughput_words = 52;

inline constexpr std::uint16_t trace_code = 1;
inline constexpr std::size_t traced_packet_words = 10;
inline constexpr std::uint16_t snapshot_code = 5;
inline constexpr std::size_t snapshot_words = 150;
inline constexpr std::uint16_t cumulative_code = 2;
inline constexpr std::size_t cumulative_words = 239;

}  // namespace imp::report::layout
