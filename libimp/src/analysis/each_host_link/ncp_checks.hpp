// The words for the faults that the tracker meets. One that two links show is told once.
#pragma once

#include <set>

#include "host_pair.hpp"
#include "wording.hpp"

namespace imp::analysis::detail {

/// "connection 3".
std::string name_of(const Tracked& connection);

class NcpChecks {
 public:
  using Connections = std::vector<const Tracked*>;

  explicit NcpChecks(Findings& findings) : findings_(findings) {}

  /// What follows is about this message, up to `ended`.
  void set_message(const HostPair& host_pair, const Passage& passage,
                   const MessageRef& message) noexcept {
    host_pair_ = &host_pair;
    passage_ = &passage;
    message_ = &message;
  }
  void no_header();
  void wrong_byte_size(unsigned expected);
  /// False if its values are past following.
  bool is_readable(const ncp::Command& command);
  void check_control_message(const ncp::CommandReader& reader);
  void ncp_error(const ncp::Command& error);
  /// True if it takes the place of the oldest ECO's.
  bool wrong_erp(const ncp::Command& erp, const Flow& asker);
  void reset(const Connections& lost);
  /// This many RSTs in a row have each ended a request of their receiver's.
  void requests_reset(unsigned count);
  void check_link(const Tracked* holder, const Tracked* same, std::uint8_t link);
  void check_sockets(const Tracked& connection);
  void repeated(const Tracked& connection, const ncp::Command& request);
  /// What the rules made of a command, or else of data.
  void judge(const Tracked* connection, host::Verdict verdict, const ncp::Command* command,
             const host::Connection& before = {});

  void ended(const Tracked& connection, Ending ending, const Sighting& now);
  void restart(HostId host, const Sighting& when, const Connections& lost);
  void give_up_echoes(HostPair& host_pair, bool are_from_near, std::size_t count,
                      const Sighting& now);
  void give_up(HostPair& host_pair);

 private:
  void report_once(GradedKind graded, std::uint32_t detail, Parts cause, std::string_view remedy);
  void report_once(const Topic& topic, const MessageRef& where, Parts cause,
                   std::string_view remedy);
  void unanswered(const HostPair& host_pair, bool is_from_near, const MessageRef& sent,
                  const Sighting& now, ncp::Opcode op, const Tracked* connection = nullptr);
  [[nodiscard]] std::string claim_of(const Tracked& holder, bool is_same) const;
  void check_request(const Tracked& connection, Ending ending, const Sighting& now);
  void check_starvation(const Tracked& connection, Ending ending, const Sighting& until);

  Findings& findings_;
  std::set<std::tuple<std::uint64_t, Kind, std::uint32_t>> reported_;
  const HostPair* host_pair_ = nullptr;
  const Passage* passage_ = nullptr;
  const MessageRef* message_ = nullptr;
};

}  // namespace imp::analysis::detail
