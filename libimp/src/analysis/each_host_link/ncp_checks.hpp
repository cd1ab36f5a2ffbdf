// Judges and words the faults in NCP that the tracker meets.
#pragma once

#include <set>

#include "host_pair.hpp"
#include "wording.hpp"

namespace imp::analysis::detail {

/// How a finding names the connection: "connection 3", or by its link if it has no entry in the
/// ledger.
std::string name_of(const Tracked& connection);

/// Decides whether what the tracker met is a fault or has an excuse, such as a gap in the capture,
/// and adds the finding. A fault that two host links show is reported once.
class NcpChecks {
 public:
  using Connections = std::vector<const Tracked*>;

  explicit NcpChecks(Findings& findings) : findings_(findings) {}

  /// Sets the current message, which the functions from here to `judge` are about. It keeps
  /// pointers to all three arguments.
  void set_message(const HostPair& host_pair, const Passage& passage,
                   const MessageRef& message) noexcept {
    host_pair_ = &host_pair;
    passage_ = &passage;
    message_ = &message;
  }
  /// Reports a text with no NCP header, on a link that NCP is using.
  void no_header();
  void wrong_byte_size(unsigned expected);
  /// Reports an illegal command. False if its sockets have the wrong parity, so it cannot be
  /// followed.
  bool is_readable(const ncp::Command& command);
  /// Checks the message as a whole, once `reader` has given its last command.
  void check_control_message(const ncp::CommandReader& reader);
  /// Reports an ERR.
  void ncp_error(const ncp::Command& error);
  /// Reports an ERP whose data fits none of `asker`'s ECOs, unless it may answer an unseen one.
  /// True if it is to count as the answer to the oldest.
  bool wrong_erp(const ncp::Command& erp, const Flow& asker);
  /// Reports the connections that an RST ended, and a loop of RSTs.
  void reset(const Connections& lost);
  /// Reports that `count` RSTs in a row have each ended a request of their receiver's.
  void requests_reset(unsigned count);
  /// Checks that an RTS asks for a free link. `holder` has that link, and `same` has the RTS's
  /// sockets; either may be null.
  void check_link(const Tracked* holder, const Tracked* same, std::uint8_t link);
  /// Checks that a connection that has just opened shares no socket with another.
  void check_sockets(const Tracked& connection);
  /// Reports an RTS or an STR that was sent before.
  void repeated(const Tracked& connection, const ncp::Command& request);
  /// Reports the rules' verdict on a command, or on data if `command` is null. `before` is the
  /// connection's state before that event.
  void judge(const Tracked* connection, host::Verdict verdict, const ncp::Command* command,
             const host::Connection& before = {});

  /// Reports what a connection was still waiting for when it ended.
  void ended(const Tracked& connection, Ending ending, const Sighting& now);
  /// Reports a host's restart, and the connections that it forgot.
  void restart(HostId host, const Sighting& when, const Connections& lost);
  /// Drops the oldest `count` ECOs of one host, and reports those that had no answer.
  void give_up_echoes(HostPair& host_pair, bool are_from_near, std::size_t count,
                      const Sighting& now);
  /// Reports the ECOs and RSTs that are unanswered when a host pair is tracked no further.
  void give_up(HostPair& host_pair);

 private:
  /// Adds a finding about the current message, unless it has been added already.
  void report_once(GradedKind graded, std::uint32_t detail, Parts cause, const Remedy& remedy);
  /// Adds a finding about the message `where`, unless it has been added already, or that message
  /// was altered on its way.
  void report_once(const Topic& topic, const MessageRef& where, Parts cause, const Remedy& remedy);
  /// Reports that the command `op`, in the message `sent`, had no answer by `now`.
  void unanswered(const HostPair& host_pair, bool is_from_near, const MessageRef& sent,
                  const Sighting& now, ncp::Opcode op, const Tracked* connection = nullptr);
  [[nodiscard]] std::string claim_of(const Tracked& holder, bool is_same) const;
  /// Reports a request that opened no connection.
  void check_request(const Tracked& connection, Ending ending, const Sighting& now);
  /// Reports a sender that had no allocation for long, up to `until`.
  void check_starvation(const Tracked& connection, Ending ending, const Sighting& until);

  Findings& findings_;
  /// The message, kind and detail of the latest findings, so that the other host link adds none
  /// again.
  std::set<std::tuple<std::uint64_t, Kind, std::uint32_t>> reported_;
  const HostPair* host_pair_ = nullptr;
  const Passage* passage_ = nullptr;
  const MessageRef* message_ = nullptr;
};

}  // namespace imp::analysis::detail
