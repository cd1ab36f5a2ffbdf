// Lists each connection once, however many links show it, and hands out its data.
#pragma once

#include <map>
#include <set>

#include "imp/analysis/analyzer.hpp"
#include "services.hpp"

namespace imp::analysis::detail {

struct HeldRecord;

struct LedgerEntry : Connection {
  /// The key of the view that gives its data, and how many views still follow it.
  std::uint64_t data_source = 0;
  unsigned host_pair_count = 1;
  bool is_from_sender = false;
  /// Its ends as that view has them, which no inference changes.
  HostId named_from{};
  HostId named_to{};
  bool has_rts = false;
  bool has_str = false;
  bool has_ending = false;
  bool is_stray = false;

  /// The last record of the latest message that both links show.
  std::uint64_t shared_until = 0;
  /// The first 32 bits of data, which may be ICP's socket.
  std::uint32_t first_word = 0;
  /// A message that was lost, and may be sent again.
  struct Lost {
    Sighting where;
    std::uint64_t fingerprint;
    std::size_t bit_count;
  };
  std::optional<Lost> lost{};

  [[nodiscard]] bool was_opened() const noexcept { return (has_rts && has_str) || may_lack_data; }
};

class Ledger {
 public:
  Ledger(const Hosts& hosts, Era era, Findings& findings, const Observer& observer)
      : hosts_(hosts), era_(era), findings_(findings), observer_(observer) {}

  LedgerEntry& begin(HostId from, HostId to, bool has_direction, std::uint64_t data_source,
                     const Sighting& first);
  static LedgerEntry& share(LedgerEntry& entry) noexcept {
    ++entry.host_pair_count;
    return entry;
  }
  /// Adds what a view knows, and the listing does not.
  void update(LedgerEntry& entry, const host::Connection& rules,
              const std::optional<host::Sockets>& sockets, std::optional<std::uint8_t> link);
  void add_data(LedgerEntry& entry, const HeldRecord& record, std::uint64_t host_pair_key);
  void leave_out(LedgerEntry& entry, const Passage& passage, std::string why);
  void mention(const LedgerEntry& entry, const Passage& passage) const {
    if (observer_.on_mention) observer_.on_mention(entry, passage);
  }
  /// A view is done with it. It ends with the last, as the best informed one saw it end.
  void release(LedgerEntry& entry, std::optional<Ending> ending);

  [[nodiscard]] std::uint64_t count() const noexcept { return count_; }
  [[nodiscard]] std::size_t open_count() const noexcept { return open_.size(); }

 private:
  void pass_on(LedgerEntry& entry, const Passage& passage);
  void fill_loss(LedgerEntry& entry);
  void weigh_last_bits(LedgerEntry& entry, const Passage& passage);
  void report_last_bits(LedgerEntry& entry);
  void emit(LedgerEntry& entry, const Piece& piece) const;
  [[nodiscard]] HostId known_as(HostId host) const noexcept;

  const Hosts& hosts_;
  Era era_;
  Findings& findings_;
  const Observer& observer_;
  Services services_;
  /// Senders that have shown that they do not run on the KA10 emulator.
  std::set<HostId> senders_keeping_last_bits_;
  std::uint64_t count_ = 0;
  std::map<std::uint64_t, LedgerEntry> open_;
  std::map<std::uint64_t, Connection> ended_;
};

}  // namespace imp::analysis::detail
