// An NCP transfer between two simulated hosts, whose every bit is checked.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "imp/host/host.hpp"
#include "imp/link/host_spec.hpp"
#include "imp/link/network.hpp"

namespace imp::link {

inline constexpr std::size_t max_streams = 1024;
/// Each needs up to two of the 70 links that lead from one host to another.
inline constexpr std::size_t max_streams_per_pair = 32;

struct StreamOutcome {
  std::uint64_t received_bits = 0;
  /// The first bit that is not the one that was sent.
  std::optional<std::uint64_t> wrong_bit{};
  /// All came, and then the sender's CLS.
  bool is_whole = false;
  host::Failure failure = host::Failure::none;
  /// When the sender's session opened, and when the last data came. If another process runs the
  /// sender, the first is when the receiver's opened.
  Time opened{};
  Time ended{};

  [[nodiscard]] double bits_per_second() const noexcept {
    const std::chrono::duration<double> taken = ended - opened;
    return taken.count() > 0 ? static_cast<double>(received_bits) / taken.count() : 0;
  }
};

/// For a simulated host: it sends the longest messages, and waits as long as lost ones take.
host::Options ncp_options(const HostSpec& spec);
/// The same for a host on this network, whose outages may lose an RFNM or leave a peer dead.
host::Options ncp_options(const HostSpec& spec, const NetworkOptions& network);

/// Both ends' programs. Call each after anything has happened to its host.
class Transfer {
 public:
  /// The receiver listens at socket 2 * `number` + 101. The data is made from `seed`.
  Transfer(std::uint32_t number, HostAddress receiver, unsigned byte_size, std::uint64_t bytes,
           std::uint64_t seed) noexcept;

  /// The first call connects.
  void send(Time now, host::Host& sender);
  /// The first call listens.
  void receive(Time now, host::Host& receiver);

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

/// One host's ends of many transfers. It runs only those that can go on, so their number costs
/// nothing. It takes the host's `next_changed` for itself.
class Streams {
 public:
  /// The transfers must outlive it.
  void add_sending(Transfer& transfer, HostAddress receiver, Time start = {});
  void add_receiving(Transfer& transfer, HostAddress sender);

  [[nodiscard]] bool has_peer(HostAddress peer) const { return by_peer_.contains(peer); }

  /// Call it after anything has happened to the host. Returns when the next transfer starts.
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
  /// Those that have started.
  std::map<HostAddress, std::vector<End>> by_peer_;
};

}  // namespace imp::link
