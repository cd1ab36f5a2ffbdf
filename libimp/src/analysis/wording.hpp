// The pieces that causes are put together from.
#pragma once

#include <concepts>
#include <initializer_list>
#include <string>
#include <string_view>

#include "imp/analysis/finding.hpp"

namespace imp::analysis::detail {

/// A host stands in a cause as its number between two of these, until its name is sure.
inline constexpr char host_mark = '\0';

inline constexpr std::string_view remedy_if_no_imp =
    "start the IMP, and compare its ports with the host's. An H316 that first sent while the host "
    "was absent has detached its port, and must be started again. Or the capture has only one "
    "direction";

struct Part {
  Part(const char* own) : text(own) {}
  Part(std::string_view own) : text(own) {}
  Part(std::string own) : text(std::move(own)) {}
  Part(std::integral auto number) : text(std::to_string(number)) {}
  Part(HostId host);
  /// "from 002 to 0176 on link 3".
  Part(const Passage& passage);
  /// "RTS receive_socket=512 send_socket=3 link=2".
  Part(const ncp::Command& command);

  std::string text;
};

using Parts = std::initializer_list<Part>;

std::string join(Parts parts);
/// " in 2.5 s", with `word` for "in"; nothing where the time is tiny, or not known.
std::string lasting(std::string_view word, const Sighting& since, const Sighting& until);
/// "destination dead (host dead)".
std::string name_of_reply(const Leader& reply, Era era);

/// A kind, with its usual severity unless another is given.
struct GradedKind {
  GradedKind(Kind own) noexcept : kind(own), severity(info_of(own).severity) {}
  GradedKind(Kind own, Severity other) noexcept : kind(own), severity(other) {}

  Kind kind;
  Severity severity;
};

inline Topic about(GradedKind graded, HostId from = nobody, HostId to = nobody,
                   std::uint32_t detail = 0, std::uint16_t link = Topic::no_link) noexcept {
  return {graded.kind, graded.severity, from, to, detail, link};
}

inline Topic about(const Passage& passage, GradedKind graded, std::uint32_t detail = 0) noexcept {
  return about(graded, passage.from, passage.to, detail, passage.leader.link);
}

void add_finding(Findings& findings, const Topic& topic, const Sighting& where, Parts cause,
                 std::string_view remedy);

}  // namespace imp::analysis::detail
