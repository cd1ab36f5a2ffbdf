// Follows NCP on each link by itself, by the rules of `imp::host`.
#pragma once

#include "ncp_checks.hpp"

namespace imp::analysis::detail {

class Tracker {
 public:
  Tracker(Ledger& ledger, Findings& findings) : ledger_(ledger), checks_(findings) {}

  void add(const HeldRecord& record);
  void finish();

 private:
  HostPair& host_pair_of(const HeldRecord& record);
  /// Of the record in hand: its sender's, or that of the connections whose `side` its sender is.
  Flow& flow(Side side = Side::sender) noexcept {
    return host_pair_->flows[is_outward(side) ? 1 : 0];
  }
  [[nodiscard]] bool is_outward(Side side) const noexcept {
    return host_pair_->has_direction && is_from_near_ == (side == Side::sender);
  }

  void read_commands();
  void take_host_command(const ncp::Command& command);
  void reset();
  void restart(const HeldRecord& record);
  void request(const ncp::Command& command, Side side);
  void ask_for_link(Tracked& connection);
  void close(const ncp::Command& command, Side side);
  void take_link_command(const ncp::Command& command, Side side);
  void deny(Tracked& connection, Side side);
  void take_data();
  Tracked* find_data_connection();

  Tracked& begin(bool is_outward);
  /// One that was opened before the capture, and is known only by its link.
  Tracked& begin_on(std::uint8_t link, bool is_outward);
  Tracked& begin_at_cls(host::Sockets sockets, Side side);
  HostPair* find_mirror(const HostPair& host_pair);
  /// True if that may explain what the rules refused.
  bool assume_start_missed(Tracked& connection);
  /// Brings the listing up to date after an event from that side.
  void update_ledger(Tracked& connection, Side side, bool is_data = false);
  void find_entry(Tracked& connection, Side side);
  /// `otherwise` holds where neither a CLS nor its fate says more.
  void end(Tracked& connection, Ending otherwise, const Sighting& now);
  void end_host_pair(HostPair& host_pair, Ending otherwise);

  Ledger& ledger_;
  NcpChecks checks_;
  std::map<std::uint64_t, HostPair> host_pairs_;
  std::map<std::uint64_t, Tracked*> by_age_;
  std::uint64_t last_serial_ = 0;

  const HeldRecord* record_ = nullptr;
  HostPair* host_pair_ = nullptr;
  bool is_from_near_ = false;
  MessageRef message_;
};

}  // namespace imp::analysis::detail
