// Follows NCP on each link by itself, by the rules of `imp::host`.
#pragma once

#include "ncp_checks.hpp"

namespace imp::analysis::detail {

class Tracker {
 public:
  Tracker(Ledger& ledger, Findings& findings) : ledger_(ledger), checks_(findings) {}

  void add(const Seen& seen);
  void finish();

 private:
  View& view_of(const Seen& seen);
  /// Of the record in hand: its sender's, or that of the connections whose `side` its sender is.
  Way& way(Side side = Side::sender) noexcept { return view_->ways[is_outward(side) ? 1 : 0]; }
  [[nodiscard]] bool is_outward(Side side) const noexcept {
    return view_->has_direction && is_from_near_ == (side == Side::sender);
  }

  void read_commands();
  void obey(const ncp::Command& command);
  void reset();
  void restart(const Seen& seen);
  void request(const ncp::Command& command, Side side);
  void ask_for_link(Tracked& connection);
  void close(const ncp::Command& command, Side side);
  void use_link(const ncp::Command& command, Side side);
  void deny(Tracked& connection, Side side);
  void take_data();
  Tracked* find_carrier();

  Tracked& begin(bool is_outward);
  /// One that was opened before the capture, and is known only by its link.
  Tracked& begin_on(std::uint8_t link, bool is_outward);
  Tracked& begin_at_cls(host::Sockets sockets, Side side);
  View* find_mirror(const View& view);
  /// True if that may explain what the rules refused.
  bool doubt_state(Tracked& connection);
  /// Brings the listing up to date after an event from that side.
  void note(Tracked& connection, Side side, bool is_data = false);
  void find_listing(Tracked& connection, Side side);
  /// `otherwise` holds where neither a CLS nor its fate says more.
  void end(Tracked& connection, Ending otherwise, const Sighting& now);
  void end_view(View& view, Ending otherwise);

  Ledger& ledger_;
  NcpChecks checks_;
  std::map<std::uint64_t, View> views_;
  std::map<std::uint64_t, Tracked*> by_age_;
  std::uint64_t last_serial_ = 0;

  const Seen* seen_ = nullptr;
  View* view_ = nullptr;
  bool is_from_near_ = false;
  Moment now_;
};

}  // namespace imp::analysis::detail
