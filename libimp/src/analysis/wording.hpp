// Helpers that put together the topic and the cause of a finding.
#pragma once

#include <concepts>
#include <initializer_list>
#include <string>
#include <string_view>

#include "imp/analysis/finding.hpp"

namespace imp::analysis::detail {

/// A host's address may be learnt after a finding about it is made. So a cause holds the `HostId`
/// as a number between two of these, and `Findings::sorted` puts the name in.
inline constexpr char host_mark = '\0';

/// The remedy for `Kind::no_imp`, which two classes of checks report.
inline constexpr std::string_view remedy_if_no_imp =
    "start the IMP, and compare its ports with the host's. An H316 that first sent while the host "
    "was absent has detached its port, and must be started again. Or the capture has only one "
    "direction";

/// A piece of a cause. It converts from each thing that a cause may mention, so that a cause can be
/// written as a list: `{host, " sent ", count, " messages"}`.
struct Part {
  Part(const char* own) : text(own) {}
  Part(std::string_view own) : text(own) {}
  Part(std::string own) : text(std::move(own)) {}
  Part(std::integral auto number) : text(std::to_string(number)) {}
  Part(HostId host);
  /// Names the message's hosts and link: "from 002 to 0176 on link 3".
  Part(const Passage& passage);
  /// Spells out the command: "RTS receive_socket=512 send_socket=3 link=2".
  Part(const ncp::Command& command);

  std::string text;
};

using Parts = std::initializer_list<Part>;

std::string join(Parts parts);
/// The time between two messages, after `word`: " in 2.5 s". Empty if it is under 0.1 s, or
/// unknown.
std::string lasting(std::string_view word, const Sighting& since, const Sighting& until);
/// A reply's type and subtype in words: "destination dead (host dead)".
std::string name_of_reply(const Leader& reply, Era era);

/// A kind, with its usual severity unless another is given.
struct GradedKind {
  GradedKind(Kind own) noexcept : kind(own), severity(info_of(own).severity) {}
  GradedKind(Kind own, Severity other) noexcept : kind(own), severity(other) {}

  Kind kind;
  Severity severity;
};

/// Makes a `Topic` from its fields.
inline Topic about(GradedKind graded, HostId from = nobody, HostId to = nobody,
                   std::uint32_t detail = 0, std::uint16_t link = Topic::no_link) noexcept {
  return {graded.kind, graded.severity, from, to, detail, link};
}

/// Makes a `Topic` with the message's hosts and link.
inline Topic about(const Passage& passage, GradedKind graded, std::uint32_t detail = 0) noexcept {
  return about(graded, passage.from, passage.to, detail, passage.leader.link);
}

/// What to do about a finding, and perhaps a setting that helps. The texts must have static
/// storage, as literals do.
struct Remedy {
  constexpr Remedy(const char* own) noexcept : text(own) {}
  constexpr Remedy(std::string_view own) noexcept : text(own) {}
  /// The last three are the fields of a `Suggestion`.
  constexpr Remedy(std::string_view own, std::string_view when, Setting which,
                   std::string_view to = {}) noexcept
      : text(own), condition(when), setting(which), value(to) {}

  std::string_view text;
  std::string_view condition;
  std::optional<Setting> setting;
  std::string_view value;
};

/// Adds a finding at the message `where`.
void add_finding(Findings& findings, const Topic& topic, const Sighting& where, Parts cause,
                 const Remedy& remedy);

}  // namespace imp::analysis::detail
