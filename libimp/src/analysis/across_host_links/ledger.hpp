// Lists each connection once, however many host links show it, and hands out its data.
#pragma once

#include <map>
#include <set>

#include "imp/analysis/analyzer.hpp"
#include "services.hpp"

namespace imp::analysis::detail {

struct HeldRecord;

/// A `Connection` that has not ended, with what is needed to merge two host links' accounts of it.
struct LedgerEntry : Connection {
  /// The key of the `HostPair` whose records give its data.
  std::uint64_t data_source = 0;
  /// How many host pairs still track it.
  unsigned host_pair_count = 1;
  /// `data_source` is on its sender's host link.
  bool is_from_sender = false;
  /// Its ends as the host pair that listed it has them, which no inference changes.
  HostId named_from{};
  HostId named_to{};
  /// Either host link has shown that request.
  bool has_rts = false;
  bool has_str = false;
  /// A host pair has released it, and set `ending`.
  bool has_ending = false;
  /// It is only data that no request explains; see `Start::never`.
  bool is_stray = false;

  /// The number of the later record of the latest data that both host links show.
  std::uint64_t shared_until = 0;
  /// The first 32 bits of data, which may be ICP's socket.
  std::uint32_t first_word = 0;
  /// A message that the subnet lost, and that its sender may send again.
  struct Lost {
    Sighting where;
    std::uint64_t fingerprint;
    std::size_t bit_count;
  };
  std::optional<Lost> lost{};

  [[nodiscard]] bool was_opened() const noexcept { return (has_rts && has_str) || may_lack_data; }
};

/// Owns the entries, numbers them, and calls the user's `Observer` with their data and their ends.
class Ledger {
 public:
  Ledger(const Hosts& hosts, Era era, Findings& findings, const Observer& observer)
      : hosts_(hosts), era_(era), findings_(findings), observer_(observer) {}

  /// Lists a new connection. The entry stays in place until its last `release`.
  LedgerEntry& begin(HostId from, HostId to, bool has_direction, std::uint64_t data_source,
                     const Sighting& first);
  /// Counts one more host pair that tracks the entry, and that must `release` it.
  static LedgerEntry& share(LedgerEntry& entry) noexcept {
    ++entry.host_pair_count;
    return entry;
  }
  /// Fills in what a host pair knows of the connection and the entry still lacks.
  void update(LedgerEntry& entry, const host::Connection& rules,
              const std::optional<host::Sockets>& sockets, std::optional<std::uint8_t> link);
  /// Takes a record of the connection's data, from either host link.
  void add_data(LedgerEntry& entry, const HeldRecord& record, std::uint64_t host_pair_key);
  /// Tells the observer that this message is not in the connection's data, and why.
  void leave_out(LedgerEntry& entry, const Passage& passage, std::string why);
  /// Tells the observer that this message concerns the connection.
  void mention(const LedgerEntry& entry, const Passage& passage) const {
    if (observer_.on_mention) observer_.on_mention(entry, passage);
  }
  /// Says that a host pair is done with the entry, and how it saw the connection end, if it did.
  /// The last release ends the connection, with the most telling of those endings.
  void release(LedgerEntry& entry, std::optional<Ending> ending);

  [[nodiscard]] std::uint64_t count() const noexcept { return count_; }
  [[nodiscard]] std::size_t open_count() const noexcept { return open_.size(); }

 private:
  /// Makes the message the next piece of the connection's data.
  void pass_on(LedgerEntry& entry, const Passage& passage);
  /// Puts zeros in the place of a lost message that was not sent again.
  void fill_loss(LedgerEntry& entry);
  /// Notes what the message shows of whether its sender drops the last 4 bits; see `LastBits`.
  void weigh_last_bits(LedgerEntry& entry, const Passage& passage);
  void report_last_bits(LedgerEntry& entry);
  void emit(LedgerEntry& entry, const Piece& piece) const;
  /// The host on the host link that has this host's address, if one is known to; or else `host`.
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
  /// Those that have ended, and wait for an older one so as to be given in order.
  std::map<std::uint64_t, Connection> ended_;
};

}  // namespace imp::analysis::detail
