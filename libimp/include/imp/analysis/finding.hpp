// What went wrong in a capture. docs/analysis.md lists the kinds.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "imp/analysis/passage.hpp"
#include "imp/codec/error.hpp"

namespace imp::analysis {

enum class Kind : std::uint8_t {
  no_reply,
  error_reply,
  surplus_reply,
  never_arrived,
  never_sent,
  altered,
  wrong_leader_style,
  wrong_leader_padding,
  swapped_bytes,
  no_leader,
  damaged,
  bad_checksum,
  interface_reset,
  going_down,
  unknown_direction,
  short_of_count,
  no_header,
  bad_command,
  ncp_error,
  wrong_byte_size,
  beyond_allocation,
  no_connection,
  link_in_use,
  waits_for_all,
  unanswered_request,
  refused_request,
  start_missed,
  limit,
  host_restarted,
  reset_loop,
  reset_broadcast,
  no_imp,
  silent_link,
  not_simh,
  line_down,
  line_looped,
  imp_silent,
  imp_trap,
  socket_in_use,
  repeated_request,
  allocation_overflow,
  wrong_answer,
  address_withdrawn,
  capture_edge,
  survey,
  last_bits_in_doubt,
};

inline constexpr std::size_t kind_count = static_cast<std::size_t>(Kind::last_bits_in_doubt) + 1;

struct KindInfo {
  std::string_view name;
  /// Its usual one. A finding has a lower one where the evidence is thin, or the harm small.
  Severity severity;
  std::string_view meaning;
};

const KindInfo& info_of(Kind kind) noexcept;

/// "no_reply", and so on.
std::string_view name_of(Kind kind) noexcept;
std::string_view name_of(Severity severity) noexcept;

/// Further groups hold all of one kind and severity.
inline constexpr std::size_t max_finding_groups = 1000;
inline constexpr std::size_t max_listed_messages = 10;

/// Findings with one topic make one group, whatever their links.
struct Topic {
  static constexpr std::uint16_t no_link = 256;

  Kind kind;
  Severity severity;
  /// The sender and the receiver of the message that it is about; or one host alone.
  HostId from = nobody;
  HostId to = nobody;
  std::uint32_t detail = 0;
  std::uint16_t link = no_link;
  /// Those about other hosts join its group.
  bool spans_hosts = false;

  friend auto operator<=>(const Topic&, const Topic&) = default;
};

struct Advice {
  /// May hold a channel's name, which is the user's text.
  std::string cause;
  std::string_view remedy;
};

/// A group of like findings, as its first one was.
struct Finding {
  Kind kind;
  Severity severity;
  /// The number is 0 where no message is at fault.
  Sighting first;
  Advice advice;
  std::uint64_t count = 0;
  /// The first few.
  std::vector<std::uint64_t> messages{};
  /// As its `Topic` has them.
  HostId from = nobody;
  HostId to = nobody;
  std::uint16_t link = Topic::no_link;
};

class Findings {
 public:
  Findings() = default;
  /// `hosts` must outlive it. Causes name each host by what is known of it in the end.
  explicit Findings(const Hosts& hosts) noexcept : hosts_(&hosts) {}

  /// `advise` returns the `Advice`, and is called only for the first of a group.
  template <class Advise>
  void add(const Topic& topic, const Sighting& where, Advise advise) {
    if (Finding* finding = count(topic, where)) finding->advice = advise();
  }

  void keep_only(const std::function<bool(const Topic&)>& is_wanted);

  /// Errors first, and then by message.
  [[nodiscard]] std::vector<Finding> sorted() const;
  /// Each of a group counts.
  [[nodiscard]] std::uint64_t total(Severity severity) const noexcept;

 private:
  /// Null unless the group is new.
  Finding* count(Topic topic, const Sighting& where);

  const Hosts* hosts_ = nullptr;
  std::map<Topic, Finding> groups_;
};

}  // namespace imp::analysis
