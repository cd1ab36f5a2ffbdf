/// @file
/// Transfers by NCP between simulated hosts, in which every bit is checked.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "imp/host/host.hpp"
#include "imp/link/host_spec.hpp"
#include "imp/link/network.hpp"

namespace imp::link {

/// The most streams that one scenario may have.
inline constexpr std::size_t max_streams = 1024;
/// The most streams between two hosts, in both directions together. Each needs up to two of the 70
/// links that NCP has from one host to another.
inline constexpr std::size_t max_streams_per_pair = 32;

/// How far a transfer has come, and whether its data was right.
struct StreamOutcome {
  /// How much data the receiver has read.
  std::uint64_t received_bits = 0;
  /// The position, from 0, of the first bit that differs from what was sent. Nothing if all were
  /// right.
  std::optional<std::uint64_t> wrong_bit{};
  /// Whether all the data has come, and the sender has then closed its connection properly.
  bool is_whole = false;
  /// The first failure that either end met, if any.
  host::Failure failure = host::Failure::none;
  /// When the sender's session opened. If another process runs the sender, it is when the
  /// receiver's opened.
  Time opened{};
  /// When the last data came.
  Time ended{};

  /// The rate of the data from `opened` to `ended`, or 0 if no time lies between them.
  [[nodiscard]] double bits_per_second() const noexcept {
    const std::chrono::duration<double> taken = ended - opened;
    return taken.count() > 0 ? static_cast<double>(received_bits) / taken.count() : 0;
  }
};

/// The NCP options of a simulated host. It sends messages as long as an IMP takes, and waits a day
/// for an answer, so that neither a busy network nor lost messages make it give up.
host::Options ncp_options(const HostSpec& spec);
/// The NCP options of a simulated host on a given network. If that has outages, a message that is
/// reported lost is not sent again, since only its RFNM may have been lost; and a peer that is
/// silent for a minute is asked whether it is still there.
host::Options ncp_options(const HostSpec& spec, const NetworkOptions& network);

/// The programs at both ends of one transfer. The sender connects, writes pseudo-random data and
/// closes, and the receiver compares each bit with what it should be. `Streams` runs them for a
/// host, and has an example.
class Transfer {
 public:
  /// Prepares a transfer of `bytes` bytes, of `byte_size` bits each, whose data is made from
  /// `seed`. The receiver listens at socket `2 * number + 101`, so each transfer to one host needs
  /// its own `number`.
  Transfer(std::uint32_t number, HostAddress receiver, unsigned byte_size, std::uint64_t bytes,
           std::uint64_t seed) noexcept;

  /// Runs the sender's program, which connects at the first call. Call it after anything has
  /// happened to the sending host.
  void send(Time now, host::Host& sender);
  /// Runs the receiver's program, which starts to listen at the first call. Call it after anything
  /// has happened to the receiving host.
  void receive(Time now, host::Host& receiver);

  /// How the transfer has gone so far.
  [[nodiscard]] const StreamOutcome& outcome() const noexcept { return outcome_; }

 private:
  struct End {
    std::optional<host::SessionId> session{};
    bool has_begun = false;
  };

  [[nodiscard]] BitString data(std::uint64_t start, std::size_t bit_count) const;
  void end(Time now, host::Host& host, End& which, host::Failure failure);

  std::uint32_t socket_;
  HostAddress receiver_address_;
  unsigned byte_size_;
  std::uint64_t bit_count_;
  std::uint64_t seed_;
  End sender_;
  End receiver_;
  bool is_open_ = false;
  StreamOutcome outcome_;
};

/// Runs one host's ends of many transfers. It calls only those whose peer has a session that has
/// changed, so idle ones cost nothing. For that it uses `host::Host::next_changed`, which no other
/// program of the host may then call.
///
/// ```cpp
/// // sender and receiver are the NcpHost objects of hosts {0, 1} and {0, 2}.
/// Transfer transfer(0, {0, 2}, 36, 1000, 1);  // 1,000 bytes of 36 bits.
/// Streams out;
/// Streams in;
/// out.add_sending(transfer, {0, 2});
/// in.add_receiving(transfer, {0, 1});
/// sender.set_program([&](Time time, host::Host& ncp) { return out.work(time, ncp); });
/// receiver.set_program([&](Time time, host::Host& ncp) { return in.work(time, ncp); });
/// // Run the simulation, and then look at transfer.outcome().
/// ```
class Streams {
 public:
  /// Makes this host the sender of a transfer, which connects at `start`. The transfer must outlive
  /// this object.
  void add_sending(Transfer& transfer, HostAddress receiver, Time start = {});
  /// Makes this host the receiver of a transfer, which listens from the next `work` on. The
  /// transfer must outlive this object.
  void add_receiving(Transfer& transfer, HostAddress sender);

  /// Whether any transfer that was added is to or from that host.
  [[nodiscard]] bool has_peer(HostAddress peer) const { return by_peer_.contains(peer); }

  /// Runs the transfers that can go on, and returns when the next one starts, if any is still to
  /// start. Call it after anything has happened to the host.
  std::optional<Time> work(Time now, host::Host& host);

 private:
  struct End {
    Transfer* transfer;
    HostAddress peer;
    host::Side side;
  };

  void add(const End& end, Time start);
  static void run(const End& end, Time now, host::Host& host);

  std::multimap<Time, End> to_start_;
  /// The ends that have started, by the host at the other end. Every peer has an entry.
  std::map<HostAddress, std::vector<End>> by_peer_;
};

}  // namespace imp::link
