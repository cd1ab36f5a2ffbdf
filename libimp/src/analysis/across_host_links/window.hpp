// Holds records until it is known which of them show one message, and lets them out in their order.
#pragma once

#include "who_is_who/identity.hpp"

namespace imp::analysis::detail {

class Window {
 public:
  struct Observer {
    Correlator::Observer of_messages;
    /// Each record, after its message's passage.
    std::function<void(const Seen&)> on_record{};
    Identity::Withdrawal on_withdrawal{};
  };

  Window(Hosts& hosts, Era era, Observer observer)
      : hosts_(hosts),
        observer_(std::move(observer)),
        links_(hosts, era, observer_.of_messages.on_stray_reply),
        identity_(hosts, links_, observer_.on_withdrawal) {}

  /// `host` is `nobody` on a modem line.
  void add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded);
  void finish();
  Hosts& hosts() noexcept { return hosts_; }
  Links& links() noexcept { return links_; }

 private:
  void review(std::uint64_t ripe);
  void gather();
  bool join_all();
  bool join(Talk& talk, Talk& mirror);
  [[nodiscard]] bool must_wait(const Seen& seen) const;
  void release(bool is_forced);
  void conclude(Seen& first, bool is_forced);

  Hosts& hosts_;
  Observer observer_;
  Links links_;
  Identity identity_;
  Comparison comparison_;
  std::vector<Talk*> active_;
  Sighting now_;
  Sighting reviewed_;
  std::uint64_t ripe_ = 0;
  std::size_t left_by_review_ = 0;
  std::size_t added_since_review_ = 0;
};

}  // namespace imp::analysis::detail
