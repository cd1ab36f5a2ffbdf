// Follows the NCP connections of each host link by itself, by the rules of `host::Connection`.
#pragma once

#include "ncp_checks.hpp"

namespace imp::analysis::detail {

/// Reads the commands and data in each record, keeps a `Tracked` for each connection, passes faults
/// to `NcpChecks`, and keeps the `Ledger` up to date.
///
/// It gets a record only when the `Window` releases it, since it must know whether the IMP
/// delivered the message. A connection that two host links show is tracked twice, and the two share
/// one entry in the ledger. Nothing that is inferred about addresses changes how commands are read.
class Tracker {
 public:
  Tracker(Ledger& ledger, Findings& findings) : ledger_(ledger), checks_(findings) {}

  /// Takes the next record that leaves the window.
  void add(const HeldRecord& record);
  /// Ends the connections that are still open, oldest first.
  void finish();

 private:
  /// Finds or makes the record's host pair, and makes the record the current one.
  HostPair& host_pair_of(const HeldRecord& record);
  /// The flow of the connections in which the current record's sender plays the part `side`. By
  /// default, that is the sender's own flow.
  Flow& flow(Side side = Side::sender) noexcept {
    return host_pair_->flows[is_outward(side) ? 1 : 0];
  }
  /// Whether the near host sends on the connections of `flow(side)`.
  [[nodiscard]] bool is_outward(Side side) const noexcept {
    return host_pair_->has_direction && is_from_near_ == (side == Side::sender);
  }

  void read_commands();
  /// Takes a command that concerns no one connection: RST, RRP, ECO, ERP, ERR or NOP.
  void take_host_command(const ncp::Command& command);
  /// Takes an RST.
  void reset();
  /// Takes the mark that a host has restarted.
  void restart(const HeldRecord& record);
  /// Takes an RTS or an STR. Here and below, `side` is the end that sent the command.
  void request(const ncp::Command& command, Side side);
  /// Lists the connection under its link, unless another still has the better claim to it.
  void ask_for_link(Tracked& connection);
  /// Takes a CLS.
  void close(const ncp::Command& command, Side side);
  /// Takes a command that names a connection by its link, such as ALL.
  void take_link_command(const ncp::Command& command, Side side);
  /// Takes an NXR or an NXS, by which a host says that it has no such connection.
  void deny(Tracked& connection, Side side);
  void take_data();
  /// Finds or begins the connection that the current data is for. Null if it does not look like
  /// NCP.
  Tracked* find_data_connection();

  /// Begins a connection in the current host pair. At a limit, it first ends the oldest.
  Tracked& begin(bool is_outward);
  /// Begins a connection at an RTS or an STR.
  Tracked& begin_at_request(host::Sockets sockets, Side side);
  /// Begins a connection that was opened unseen, and is known only by its link.
  Tracked& begin_on(std::uint8_t link, bool is_outward);
  /// Finds or begins the connection for a CLS whose sockets no connection has.
  Tracked& begin_at_cls(host::Sockets sockets, Side side);
  HostPair* find_mirror(const HostPair& host_pair);
  /// Tries to excuse an event that the rules refused, by taking the connection as opened before the
  /// capture. Sockets that were inferred are taken back. False if that excuse cannot hold.
  bool assume_start_missed(Tracked& connection);
  /// Follows each event that `side` sent: updates what depends on the rules' new state, and then
  /// the connection's entry in the ledger, which it makes if need be.
  void update_ledger(Tracked& connection, Side side, bool is_data = false);
  /// Shares the entry that the far host's host link has for the same connection, if there is one.
  void find_entry(Tracked& connection, Side side);
  /// Ends and destroys the connection. `otherwise` is its ending if no CLS or interruption says
  /// more.
  void end(Tracked& connection, Ending otherwise, const Sighting& now);
  void end_host_pair(HostPair& host_pair, Ending otherwise);

  Ledger& ledger_;
  NcpChecks checks_;
  /// By `HostPair::key`.
  std::map<std::uint64_t, HostPair> host_pairs_;
  /// Every connection, by its serial.
  std::map<std::uint64_t, Tracked*> by_age_;
  std::uint64_t last_serial_ = 0;

  /// The current record, its host pair, who sent it, and its message. They are valid within `add`.
  const HeldRecord* record_ = nullptr;
  HostPair* host_pair_ = nullptr;
  bool is_from_near_ = false;
  MessageRef message_;
};

}  // namespace imp::analysis::detail
