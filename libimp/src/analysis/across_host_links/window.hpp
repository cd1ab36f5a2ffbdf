// Holds records until it is known which of them show one message, and lets them out in their order.
#pragma once

#include "who_is_who/identity.hpp"

namespace imp::analysis::detail {

class Window {
 public:
  struct Observer {
    Correlator::Observer of_messages;
    /// Each record, after its message's passage.
    std::function<void(const HeldRecord&)> on_record{};
    Identity::Withdrawal on_withdrawal{};
  };

  Window(Hosts& hosts, Era era, Observer observer)
      : hosts_(hosts),
        observer_(std::move(observer)),
        host_links_(hosts, era, observer_.of_messages.on_stray_reply),
        identity_(hosts, host_links_, observer_.on_withdrawal) {}

  /// `host` is `nobody` on a modem line.
  void add(HostId host, const Sighting& now, const Record& record, const Decoded& decoded);
  void finish();
  Hosts& hosts() noexcept { return hosts_; }
  HostLinks& host_links() noexcept { return host_links_; }

 private:
  void review(std::uint64_t due_until);
  void list_held_records();
  bool join_all();
  bool join(Conversation& conversation, Conversation& mirror);
  [[nodiscard]] bool must_wait(const HeldRecord& record) const;
  void release(bool is_forced);
  void conclude(HeldRecord& first, bool is_forced);

  Hosts& hosts_;
  Observer observer_;
  HostLinks host_links_;
  Identity identity_;
  Comparison comparison_;
  std::vector<Conversation*> active_;
  Sighting now_;
  Sighting reviewed_;
  std::uint64_t due_until_ = 0;
  std::size_t left_by_review_ = 0;
  std::size_t added_since_review_ = 0;
};

}  // namespace imp::analysis::detail
